package diffusion

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

const (
	defaultTolerance = 1e-4
	maxTimeNodes     = 1 << 14
)

// DiscountedBound returns the bound (4.9) of Theorem 4.3 on ultimate ruin,
//
//	min over δ of exp(−δu + sup K^δ),
//
// with the best δ for each capital. Without interest it is the Lundberg bound.
// Where Loading or a Feedback portfolio makes K^δ random, it takes the largest
// drift over reserves up to 1e9 typical claims: a deterministic upper bound,
// with which the theorem is valid. A proportional portfolio has none; see
// [PowerRate]. A model that varies with time needs interest that discounts the
// far future away. The tolerance is relative, 1e-4 by default.
func (m Model) DiscountedBound(us []float64, opts ...estimate.Option) (bound estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(defaultTolerance, us, opts)
	if !d.undiscounted() {
		return d.discountedBound(math.Inf(1), us, settings)
	}
	exponent, err := d.lundberg()
	if err != nil {
		return bound, err
	}
	return curve.Of(us, "Lundberg bound", func(u float64) (float64, float64) {
		fall := min(min(exponent, math.MaxFloat64)*u, 1e3)
		return exponential(-fall, 1e-10*fall)
	}), nil
}

// DiscountedBoundBefore is [Model.DiscountedBound] for ruin before the horizon:
// the bound (4.8). With a ShortRate it returns [Model.SimulateBound] for the δ
// that a pilot run finds best at each capital.
func (m Model) DiscountedBoundBefore(horizon float64, us []float64, opts ...estimate.Option) (bound estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(defaultTolerance, us, opts)
	if err := guard.Positive("horizon", horizon); err != nil {
		return bound, err
	}
	if d.ShortRate != nil {
		return d.bestRandomBound(horizon, us, opts)
	}
	return d.discountedBound(horizon, us, settings)
}

// Exponent returns δ̃ of (4.11), the least upper bound of the δ for which K^δ
// stays bounded: ψ(u) falls faster than exp(−δu) for every smaller δ. Without
// interest it is the Lundberg exponent of Examples 5.1 and 5.3; with interest
// it is the edge of the claims' generating function, +Inf for bounded claims.
// If holdings or expenses grow without limit, no δ > 0 keeps K^δ bounded and the
// error wraps [estimate.ErrUnsupported].
func (m Model) Exponent() (exponent float64, err error) {
	defer catch(&err)
	d := must(m.compile())
	if d.undiscounted() {
		d.needBoundedChoices(moment{})
		return d.lundberg()
	}
	if !d.steadyPayment() {
		return 0, unsupported("Exponent needs a Payment that ignores time, in a Homogeneous model; use DiscountedBound")
	}
	e := d.envelope(math.Inf(1), 256)
	largest := 0.0
	for _, n := range e.nodes {
		d.needBoundedChoices(n.moment)
		largest = max(largest, n.discount)
	}
	exponent = math.Inf(1)
	if claims := d.paid(); claims != nil {
		exponent = law.MGFLimit(claims) / largest
	}
	if math.IsInf(e.sup(min(exponent/2, 0.1/d.money)), 1) {
		return 0, unsupported("holdings or expenses outgrow the interest, so K^δ has no bound; use DiscountedBoundBefore")
	}
	return exponent, nil
}

// needBoundedChoices fails if the drift of K^δ is still rising at the envelope's largest reserve.
func (d *dynamics) needBoundedChoices(now moment) {
	near, far := d.choice(now, envelopeReserve*d.money), d.choice(now, farReserve*d.money)
	if far.variance > 1.01*near.variance || far.income < min(0, 1.01*near.income) {
		fail(unsupported("holdings or expenses grow without limit with the reserve, so K^δ has no bound; use RateBound with PowerRate"))
	}
}

// undiscounted reports whether K^δ grows at a constant rate.
func (d *dynamics) undiscounted() bool { return d.homogeneous() && d.Interest == 0 }

// lundberg returns the positive root of the drift of K^δ when that is constant.
func (d *dynamics) lundberg() (float64, error) {
	e := d.envelope(d.time, 2)
	income := slices.MinFunc(e.nodes[0].choices, func(a, b choice) int { return cmp.Compare(a.income, b.income) }).income
	noisy := slices.ContainsFunc(e.nodes[0].choices, func(c choice) bool { return c.variance > 0 })
	claims, outgo := d.paid(), 0.0
	if claims != nil {
		outgo = d.Rate * law.Mean(claims)
	} else if !noisy && income >= 0 {
		return math.Inf(1), nil
	}
	if income <= outgo*(1+4*num.Eps) {
		return 0, fmt.Errorf("%w: the least income, %g, does not exceed the expected claims, %g", estimate.ErrNoProfit, income, outgo)
	}
	root, err := num.PositiveRoot(func(delta float64) float64 { return e.drift(d.bind(Discounted(delta)), e.nodes[0]) / delta }, 0.1/d.money, math.Inf(1))
	if err != nil {
		return 0, fmt.Errorf("%w: the Lundberg equation has no root: %w", estimate.ErrHeavyTail, err)
	}
	return root, nil
}

func (d *dynamics) discountedBound(horizon float64, us []float64, settings config.Settings) (estimate.Curve, error) {
	bound := curve.New(us, "Theorem 4.3, minimised over δ")
	done := make([]bool, len(us))
	intervals := 128
	if !d.steadyPayment() {
		intervals = 32 // each node costs a quadrature
	}
	coarse := remember(d.envelope(horizon, intervals).sup)
	for intervals *= 2; intervals <= maxTimeNodes; intervals *= 2 {
		fine := remember(d.envelope(horizon, intervals).sup)
		for i, u := range us {
			if err := settings.Context.Err(); err != nil {
				return estimate.Curve{}, err
			}
			if done[i] {
				continue
			}
			delta, rough, gap := bestDelta(func(delta float64) float64 { return coarse(delta) - delta*u }, 0.1/d.money, settings.Tolerance/4)
			exponent := fine(delta) - delta*u
			bound.P[i], bound.Err[i] = exponential(exponent, min(math.Abs(exponent-rough), 1e3)+gap+1e-13*delta*u)
			done[i] = bound.Err[i] <= settings.Tolerance*bound.P[i] || bound.Err[i] < 1e-300
		}
		if !slices.Contains(done, false) {
			return bound, nil
		}
		coarse = fine
	}
	return bound, fmt.Errorf("%w: the integral of K over time has not settled at the capital %g", estimate.ErrTolerance, us[slices.Index(done, false)])
}

// bestDelta minimises the logarithm of a bound: a convex function of δ ≥ 0 that
// is 0 at 0 and may be +Inf. The minimum is at most gap below the value. Every
// trial is a dyadic multiple of the guess, so that capitals can share them.
func bestDelta(f func(delta float64) float64, guess, tolerance float64) (delta, value, gap float64) {
	type trial struct{ at, value float64 }
	try := func(at float64) trial { return trial{at, f(at * guess)} }
	low, best, high := trial{}, try(1), try(2)
	for !(best.value < 0) {
		if best.at < 1e-15 {
			return 0, 0, 0
		}
		best, high = try(best.at/2), best
	}
	for high.value < best.value {
		if high.value < -800 {
			return high.at * guess, high.value, 0
		}
		low, best, high = best, high, try(2*high.at)
	}
	for {
		// A convex function stays above the extensions of its chords.
		left, right := best.at-low.at, high.at-best.at
		gap = max((low.value-best.value)*right/left, (high.value-best.value)*left/right)
		if gap <= tolerance {
			return best.at * guess, best.value, gap
		}
		if left+right < 1e-13*best.at {
			return best.at * guess, best.value, low.value - best.value // at the edge of the domain
		}
		if left > right {
			if next := try(best.at - left/2); next.value < best.value {
				best, high = next, best
			} else {
				low = next
			}
		} else if next := try(best.at + right/2); next.value < best.value {
			low, best = best, next
		} else {
			high = next
		}
	}
}

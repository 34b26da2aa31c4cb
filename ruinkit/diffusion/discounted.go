package diffusion

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

const (
	defaultTolerance = 1e-4
	fullDiscount     = 28 // the ∫r after which money is worthless: exp(−28) < 1e-12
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
	bound = newCurve(us, "Lundberg bound")
	for i, u := range us {
		fall := min(min(exponent, math.MaxFloat64)*u, 1e3)
		bound.P[i], bound.Err[i] = exponential(-fall, 1e-10*fall)
	}
	return bound, nil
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
func (m Model) Exponent() (exponent float64, err error) {
	defer catch(&err)
	d := must(m.compile())
	if d.undiscounted() {
		return d.lundberg()
	}
	if !d.steadyPayment() {
		return 0, unsupported("Exponent needs a Payment that is declared Homogeneous")
	}
	e := d.envelope(math.Inf(1), 256)
	if d.paid() == nil {
		return math.Inf(1), nil
	}
	largest := slices.MaxFunc(e.nodes, func(a, b node) int { return cmp.Compare(a.discount, b.discount) })
	return law.MGFLimit(d.paid()) / largest.discount, nil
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

// An envelope is the deterministic upper bound on K^δ over a grid of times.
type envelope struct {
	*dynamics
	nodes   []node
	endless bool
}

// A node is a time of the grid, with the states that the reserve may then be in.
type node struct {
	moment
	stretch float64 // dt/ds, for s evenly spaced in [0, 1]
	choices []choice
}

// A choice is the drift of the reserve without interest on it, and its variance.
type choice struct{ income, variance float64 }

func (d *dynamics) envelope(horizon float64, intervals int) envelope {
	if d.ShortRate != nil {
		fail(unsupported("with a ShortRate only a finite horizon can be bounded; use DiscountedBoundBefore"))
	}
	d.needExponentialBound()
	e := envelope{dynamics: d, nodes: make([]node, intervals+1), endless: math.IsInf(horizon, 1)}
	unit := horizon / 10
	if e.endless {
		horizon = d.farFuture()
		unit = horizon / 1e4
	}
	reserves := []float64{0}
	if d.Loading != nil || d.Portfolio.kind == feedback {
		reserves = graded(1e9*d.money, d.money/4, reservePoints)
	}
	accrued, last := 0.0, 0.0
	for i, t := range graded(horizon, unit, intervals) {
		accrued += d.accrued(last, t)
		last = t
		n := node{moment: moment{t, d.interest(t), math.Exp(-accrued)}, stretch: (t + unit) * math.Log1p(horizon/unit)}
		for _, x := range reserves {
			// Interest on the reserve drops out of K^δ; asking for none avoids the cancellation.
			income, s, _ := d.coefficients(t, x, 0)
			n.choices = append(n.choices, choice{income - n.r*d.holding(t, x).total, s * s})
		}
		n.choices = worstChoices(n.choices)
		e.nodes[i] = n
	}
	return e
}

// needExponentialBound fails if K^δ is infinite or unbounded for every δ > 0.
func (d *dynamics) needExponentialBound() {
	if d.Portfolio.kind == proportional && d.unit.sigma > 0 {
		fail(unsupported("under a proportional portfolio K^δ has no bound and ψ has a power tail; use RateBound with PowerRate"))
	}
	if claims := d.paid(); claims != nil && law.MGFLimit(claims) == 0 {
		fail(fmt.Errorf("%w: the claims have a heavy tail, so no δ > 0 meets Hypothesis A", estimate.ErrHeavyTail))
	}
}

// worstChoices drops the choices that have both more income and less variance than another.
func worstChoices(choices []choice) []choice {
	slices.SortFunc(choices, func(a, b choice) int {
		return cmp.Or(cmp.Compare(a.income, b.income), cmp.Compare(b.variance, a.variance))
	})
	var worst []choice
	for _, c := range choices {
		if len(worst) == 0 || c.variance > worst[len(worst)-1].variance {
			worst = append(worst, c)
		}
	}
	return worst
}

// farFuture returns a time by which the interest has discounted money away.
func (d *dynamics) farFuture() float64 {
	accrued := d.accrued(0, d.time)
	for t := d.time; t < 1e15*d.time; t *= 1.25 {
		if accrued >= fullDiscount {
			return t
		}
		accrued += d.accrued(t, 1.25*t)
	}
	fail(unsupported("over an infinite horizon this model needs interest that discounts the far future away; use DiscountedBoundBefore"))
	return 0
}

// drift returns the largest drift of K^δ at a node, for the δ of g.
func (e envelope) drift(g *generator, n node) float64 {
	a := g.rate.slope * n.discount
	largest := math.Inf(-1)
	for _, c := range n.choices {
		largest = max(largest, a*(a*c.variance/2-c.income))
	}
	if e.steadyPayment() && !e.undiscounted() {
		return largest + e.linearTerm(a)
	}
	return largest + g.claimTerm(n.moment, 0)
}

// sup returns the largest value over time of the bound on K^δ, which may be +Inf.
func (e envelope) sup(delta float64) float64 {
	g := e.bind(Discounted(delta))
	last := e.nodes[len(e.nodes)-1]
	if e.undiscounted() {
		return max(0, e.drift(g, last)*last.t)
	}
	slopes := make([]float64, len(e.nodes))
	for i, n := range e.nodes {
		if slopes[i] = e.drift(g, n) * n.stretch; !finite(slopes[i]) {
			return math.Inf(1)
		}
	}
	k := highestIntegral(slopes)
	if e.endless && slopes[len(slopes)-1] > 1e-6*(1+k) {
		return math.Inf(1) // still rising
	}
	return k
}

// highestIntegral returns the largest value over s in [0, 1] of the integral
// from 0 to s of a function, from its values at an odd number of evenly spaced
// points. It is Simpson's rule, with the peaks of each parabola's integral.
func highestIntegral(ys []float64) float64 {
	width := 2 / float64(len(ys)-1)
	sum, top := 0.0, 0.0
	for i := 0; i+2 < len(ys); i += 2 {
		c, b, a := ys[i], 4*ys[i+1]-3*ys[i]-ys[i+2], 2*(ys[i]+ys[i+2])-4*ys[i+1]
		upTo := func(s float64) float64 { return sum + width*s*(c+s*(b/2+s*a/3)) }
		if s := 2 * c / (math.Sqrt(b*b-4*a*c) - b); s > 0 && s < 1 { // where the parabola falls through 0
			top = max(top, upTo(s))
		}
		sum = upTo(1)
		top = max(top, sum)
	}
	return top
}

func (d *dynamics) discountedBound(horizon float64, us []float64, settings config.Settings) (estimate.Curve, error) {
	curve := newCurve(us, "Theorem 4.3, minimised over δ")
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
			curve.P[i], curve.Err[i] = exponential(exponent, min(math.Abs(exponent-rough), 1e3)+gap+1e-13*delta*u)
			done[i] = curve.Err[i] <= settings.Tolerance*curve.P[i] || curve.Err[i] < 1e-300
		}
		if !slices.Contains(done, false) {
			return curve, nil
		}
		coarse = fine
	}
	return curve, fmt.Errorf("%w: the integral of K over time has not settled at the capital %g", estimate.ErrTolerance, us[slices.Index(done, false)])
}

// remember returns f with a memory of its values.
func remember(f func(float64) float64) func(float64) float64 {
	known := map[float64]float64{}
	return func(x float64) float64 {
		y, ok := known[x]
		if !ok {
			y = f(x)
			known[x] = y
		}
		return y
	}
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

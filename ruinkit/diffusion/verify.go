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
)

const (
	driftTolerance = 1e-7 // of the terms that cancel in the drift
	reservePoints  = 256  // in a scan at one time
	timePoints     = 32   // in a scan over time, with a quarter of the reserves at each
)

// Region is the range of reserves and times over which a rate function is checked.
type Region struct {
	// MinReserve is 0 for Corollary 4.2. Theorem 4.1 itself also looks below 0.
	MinReserve, MaxReserve float64
	// MaxTime is needed only if the model or the rate function depends on time.
	MaxTime float64
}

// Condition is a requirement on a rate function.
type Condition string

// The conditions that [Model.Verify] checks, besides Hypothesis A.
const (
	DriftCondition  Condition = "the drift of K must be at most 0"
	SignCondition   Condition = "I must be at most 0 where ruin occurs"
	SmoothCondition Condition = "I and its slope must be continuous, and agree with Dt, Dx and Dxx"
)

// Violation is the error that says where a rate function fails. It wraps
// [estimate.ErrInvalid].
type Violation struct {
	Condition     Condition
	Time, Reserve float64
	Excess        float64 // the drift, the value of I, or the size of the mismatch
}

func (v *Violation) Error() string {
	return fmt.Sprintf("the rate function fails at t = %g, x = %g, by %.3g: %s", v.Time, v.Reserve, v.Excess, v.Condition)
}

// Unwrap returns [estimate.ErrInvalid].
func (v *Violation) Unwrap() error { return estimate.ErrInvalid }

// Verify checks that rate gives the bound ψ(x) ≤ exp(−I(0, x)): that it meets
// Hypothesis A, that I ≤ 0 below 0 (and at 0, if the reserve can diffuse
// across it), that I is smooth, and that the drift of K is at most 0. It
// returns nil, a [*Violation] with the place of the failure, or another error.
//
// This is a numerical verification, not a proof. The drift is evaluated on a
// graded grid and refined around its highest peaks, it may exceed 0 by the
// tolerance (default 1e-7) times the size of its terms, and nothing is known
// outside the region.
func (m Model) Verify(rate RateFunction, region Region, opts ...estimate.Option) error {
	_, err := m.RateBound(rate, region, []float64{0}, opts...)
	return err
}

// RateBound returns the bound exp(−I(0, u)) of Theorem 4.1 and Corollary 4.2,
// or the error of [Model.Verify]. The capitals must lie in the region. Strictly
// it bounds the probability of ruin before the reserve and the time leave the
// region, and it bounds ψ if the conditions hold beyond it too.
func (m Model) RateBound(rate RateFunction, region Region, us []float64, opts ...estimate.Option) (bound estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(driftTolerance, us, opts)
	g := d.bind(rate)
	for _, p := range g.scan(region, us, settings, terms.share) {
		if p.share() > settings.Tolerance {
			return bound, &Violation{DriftCondition, p.t, p.x, p.drift()}
		}
	}
	return g.bound(0, 0, us, "exp(−I), verified numerically for "+g.describe(region)), nil
}

// RateBoundBefore returns the bound (4.5) on ruin before the horizon for a rate
// function whose drift G may be positive. In place of K it takes the
// deterministic upper bound ∫ max G(s, x) ds, the maximum over the region's
// reserves, with which the theorem is valid. The horizon replaces
// region.MaxTime, and the other conditions are checked as in [Model.Verify].
func (m Model) RateBoundBefore(rate RateFunction, region Region, horizon float64, us []float64, opts ...estimate.Option) (bound estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(driftTolerance, us, opts)
	if err := guard.Positive("horizon", horizon); err != nil {
		return bound, err
	}
	g := d.bind(rate)
	region.MaxTime = horizon
	peaks := g.scan(region, us, settings, terms.drift)
	method := "exp(−I + sup K), K bounded numerically for " + g.describe(region)
	if g.steady() {
		return g.bound(horizon*max(0, peaks[0].drift()), 0, us, method), nil
	}
	slopes, halved := make([]float64, len(peaks)), make([]float64, 0, len(peaks))
	for i, p := range peaks {
		slopes[i] = p.drift() * horizon
		if i%2 == 0 {
			halved = append(halved, slopes[i])
		}
	}
	k := highestIntegral(slopes)
	return g.bound(k, math.Abs(k-highestIntegral(halved)), us, method), nil
}

func (g *generator) describe(region Region) string {
	text := fmt.Sprintf("%g ≤ x ≤ %g", region.MinReserve, region.MaxReserve)
	if !g.steady() {
		text += fmt.Sprintf(", t ≤ %g", region.MaxTime)
	}
	return text
}

// bound returns exp(k − I(0, u)), where k is known to within slack.
func (g *generator) bound(k, slack float64, us []float64, method string) estimate.Curve {
	return curve.Of(us, method, func(u float64) (float64, float64) { return exponential(k-g.value(0, u), slack) })
}

// exponential returns min(1, exp(x)) and its error, for an x known to within slack.
func exponential(x, slack float64) (p, err float64) {
	slack += 4 * num.Eps * min(1+math.Abs(x), 1e3)
	p = math.Exp(min(0, x))
	return p, max(math.Exp(min(0, x+slack))-p, p-math.Exp(min(0, x-slack)))
}

// share returns the drift as a fraction of the terms that make it up.
func (k terms) share() float64 {
	if k.size == 0 {
		return 0
	}
	return k.drift() / k.size
}

// A peak is the place at which the drift is worst at one time.
type peak struct {
	t, x float64
	terms
}

// scan checks the region, the sign and the smoothness, and returns the peaks of
// height at evenly spaced times.
func (g *generator) scan(region Region, us []float64, settings config.Settings, height func(terms) float64) []peak {
	if err := guard.First(g.deterministic(), g.validateRegion(region, us)); err != nil {
		fail(err)
	}
	times, points := 1, reservePoints
	if !g.steady() {
		times, points = 2*timePoints+1, reservePoints/4
	}
	peaks := make([]peak, times)
	err := num.Parallel(settings.Context, settings.Workers, times, func(_, i int) (err error) {
		defer catch(&err)
		now := g.at(region.MaxTime * float64(i) / (2 * timePoints))
		xs := g.reserves(region, g.factor(now), points)
		g.checkSign(now)
		if i == 0 || !g.rate.Homogeneous && i%8 == 0 {
			g.checkSmooth(now, xs)
		}
		x, _ := highest(func(x float64) float64 {
			if err := settings.Context.Err(); err != nil {
				fail(err)
			}
			return height(g.terms(now, x))
		}, xs)
		peaks[i] = peak{now.t, x, g.terms(now, x)}
		return nil
	})
	return must(peaks, err)
}

func (g *generator) validateRegion(region Region, us []float64) error {
	if err := guard.First(
		guard.Positive("Region.MaxReserve", region.MaxReserve),
		guard.NonNegative("Region.MaxTime", region.MaxTime),
	); err != nil {
		return err
	}
	switch {
	case !(region.MinReserve <= 0) || !finite(region.MinReserve):
		return guard.Invalid("Region.MinReserve is %v; it must be finite and at most 0", region.MinReserve)
	case region.MaxTime == 0 && !g.steady():
		return guard.Invalid("Region.MaxTime is needed, as the model or the rate function is not Homogeneous")
	case slices.Max(us) > region.MaxReserve:
		return guard.Invalid("the capital %g lies beyond Region.MaxReserve, %g", slices.Max(us), region.MaxReserve)
	}
	return nil
}

// reserves returns a rising grid over the region, graded away from 0 and from
// each break of I, with points of its own in each piece between breaks.
func (g *generator) reserves(region Region, factor float64, points int) []float64 {
	unit := min(g.money, region.MaxReserve) / 4
	xs := graded(region.MaxReserve, unit, points)
	if region.MinReserve < 0 {
		xs = append(xs, graded(region.MinReserve, unit, points/4)...)
	}
	for i, b := range g.breaks {
		end := region.MaxReserve
		if i+1 < len(g.breaks) {
			end = g.breaks[i+1] / factor
		}
		if b /= factor; b != 0 && b < end {
			for _, x := range graded(end-b, unit, points/8) {
				xs = append(xs, b+x)
			}
		}
	}
	xs = slices.DeleteFunc(xs, func(x float64) bool { return !(x >= region.MinReserve && x <= region.MaxReserve) })
	slices.Sort(xs)
	return slices.CompactFunc(xs, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(a) })
}

// highest returns the maximum of f over the grid, refined around its three highest peaks.
func highest(f func(float64) float64, xs []float64) (x, top float64) {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	var peaks []int
	for i, y := range ys {
		if y >= ys[max(i-1, 0)] && y >= ys[min(i+1, len(ys)-1)] {
			peaks = append(peaks, i)
		}
	}
	if len(peaks) == 0 || slices.ContainsFunc(ys, math.IsNaN) {
		fail(guard.Invalid("the drift of K overflows between x = %g and x = %g", xs[0], xs[len(xs)-1]))
	}
	slices.SortStableFunc(peaks, func(i, j int) int { return cmp.Compare(ys[j], ys[i]) })
	x, top = xs[peaks[0]], ys[peaks[0]]
	for _, i := range peaks[:min(3, len(peaks))] {
		at, low := num.Minimize(func(x float64) float64 { return -f(x) }, xs[max(i-1, 0)], xs[min(i+1, len(xs)-1)])
		if -low > top {
			x, top = at, -low
		}
	}
	return x, top
}

// creeps reports whether the reserve can pass 0 without a claim.
func (d *dynamics) creeps(now moment) bool {
	b, s, _ := d.coefficients(now.t, 0, now.r)
	return s > 0 || b < 0
}

func (g *generator) checkSign(now moment) {
	xs := graded(-1e9*g.money, 1e-9*g.money, reservePoints)
	if !g.creeps(now) {
		xs = xs[1:]
	}
	for _, x := range xs {
		if value := g.value(now.t, x); value > 1e-12 {
			fail(&Violation{SignCondition, now.t, x, value})
		}
	}
}

// checkSmooth compares the changes of I and of its slope with the integrals of
// their derivatives. That finds jumps and kinks, which add to K between the
// points of any grid, and wrong derivatives.
func (g *generator) checkSmooth(now moment, xs []float64) {
	t, a := now.t, g.factor(now)
	compare := func(x float64, f, derivative func(float64) float64, lo, hi, floor float64) {
		integral := num.Legendre(6).Apply(derivative, lo, hi)
		change := f(hi) - f(lo)
		agree := func() bool { return math.Abs(integral-change) <= 1e-4*math.Abs(change)+floor }
		if !agree() {
			integral, _ = num.Integrate(derivative, lo, hi, 1e-6)
		}
		if !agree() {
			fail(&Violation{SmoothCondition, t, x, math.Abs(integral - change)})
		}
	}
	value := func(x float64) float64 { return g.value(t, x) }
	slope := func(x float64) float64 { dx, _ := g.slopes(t, x); return dx }
	bend := func(x float64) float64 { _, dxx := g.slopes(t, x); return dxx }
	for i, x := range xs[:len(xs)-1] {
		lo, hi := a*x, a*xs[i+1]
		floor := 1e-8 * (1 + math.Abs(value(lo)))
		compare(x, value, slope, lo, hi, floor)
		if _, s, _ := g.coefficients(t, xs[i+1], now.r); s > 0 {
			compare(x, slope, bend, lo, hi, 1e-6*math.Abs(slope(lo))+floor/(hi-lo))
		}
		if !g.rate.Homogeneous && t > 0 && i%8 == 0 {
			compare(x, func(t float64) float64 { return g.value(t, lo) }, func(t float64) float64 { return g.timeSlope(t, lo) }, 0, t, floor)
		}
	}
}

package diffusion

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/sim"
)

const (
	deltaPaths      = 400  // in the pilot that chooses δ
	largestExponent = 300  // keeps the squares of scores finite
	maxDeltaGrid    = 1000 // capitals for which δ is chosen by simulation
)

// SimulateBound estimates a valid bound on ruin before the horizon for a rate
// function whose K is random. Write M = exp(−I(0, u) + sup K), the supremum
// over time.
//
// If K depends only on a short rate that is independent of the reserve's noise,
// the bound is E min(1, M). That is so for a [Discounted] rate function with no
// Loading and a constant portfolio orthogonal to the short rate's Weights.
// Otherwise it is √(E M), by the Cauchy-Schwarz inequality, with K stopped at
// ruin. The curve's Method says which.
//
// The second mean may rest on rare paths, or be infinite, and a sample cannot
// rule that out; where it shows signs of it the error is
// [estimate.ErrTolerance]. Prefer [Model.RateBoundBefore] where it applies.
// There are 10,000 paths by default.
func (m Model) SimulateBound(rate RateFunction, horizon float64, us []float64, opts ...estimate.Option) (bound estimate.Curve, err error) {
	defer catch(&err)
	return m.simulateBound(rate, horizon, us, false, opts)
}

// PrintedBound estimates the right side of (4.1) as it is printed, E M in the
// notation of [Model.SimulateBound], cut off at 1. For a random K it is not a
// bound on ψ: step (4.4) of the proof drops the conditioning on ruin.
func (m Model) PrintedBound(rate RateFunction, horizon float64, us []float64, opts ...estimate.Option) (printed estimate.Curve, err error) {
	defer catch(&err)
	return m.simulateBound(rate, horizon, us, true, opts)
}

func (m Model) simulateBound(rate RateFunction, horizon float64, us []float64, printed bool, opts []estimate.Option) (estimate.Curve, error) {
	opts = withMeteredPaths(opts)
	d, settings := m.start(defaultTolerance, us, opts)
	if err := guard.Positive("horizon", horizon); err != nil {
		return estimate.Curve{}, err
	}
	g := d.bind(rate)
	for _, t := range graded(horizon, horizon, 8) {
		now := moment{t, d.interest(t), 1}
		g.checkSign(now)
		if t == 0 || !rate.Homogeneous {
			g.checkSmooth(now, g.reserves(Region{MaxReserve: 10 * (d.money + slices.Max(us))}, 1, reservePoints/4))
		}
	}
	g.terms(g.at(0), us[0]) // fails unless Hypothesis A holds
	e, power, method := g.boundExperiment(horizon, us, printed)
	bound := curve.New(us, method)
	var err error
	for i, mean := range e.means(settings, opts) {
		root := func(x float64) float64 { return math.Pow(min(1, max(0, x)), power) }
		bound.P[i] = root(mean.X)
		bound.Err[i] = max(root(mean.X+mean.Err)-bound.P[i], bound.P[i]-root(mean.X-mean.Err))
		if mean.X < 1 && mean.Err > mean.X/2 {
			err = fmt.Errorf("%w: at the capital %g the mean of exp(sup K) rests on a few paths, and may be infinite", estimate.ErrTolerance, us[i])
		}
	}
	return bound, err
}

// boundExperiment returns the experiment whose mean, raised to the power, is the bound.
func (g *generator) boundExperiment(horizon float64, us []float64, printed bool) (e *experiment, power float64, method string) {
	e = &experiment{dynamics: g.dynamics, us: us, times: []float64{horizon}, rule: neverStop, meter: newMeter(g, horizon)}
	e.meter.lenient = true
	ceiling := float64(largestExponent)
	switch {
	case printed:
		power, method = 1, "(4.1) as printed, by simulation: not a bound for a random K"
	case g.independent():
		power, method = 1, "(4.1) given the independent environment, by simulation"
		ceiling, e.noClaims = 0, true
	default:
		power, method = 0.5, "square root of (4.1), by simulation"
		e.rule = stopAtRuin
	}
	e.score = func(w *walker, u float64) float64 { return math.Exp(min(ceiling, w.sup-g.value(0, u))) }
	return e, power, method
}

// independent reports whether K is free of the reserve, and of all that moves it but the interest.
func (g *generator) independent() bool {
	fixed := g.Portfolio.kind == empty || g.Portfolio.kind == constant && math.Abs(g.unit.covariance) <= 4*num.Eps*g.unit.sigma
	return fixed && g.linear && g.Loading == nil && (g.rate.Discounted || !g.hasInterest())
}

// bestRandomBound returns SimulateBound for the discounted rate function, with
// δ chosen on paths of its own so that the choice does not bias the estimate.
func (d *dynamics) bestRandomBound(horizon float64, us []float64, opts []estimate.Option) (estimate.Curve, error) {
	if len(us) > maxDeltaGrid {
		return estimate.Curve{}, fmt.Errorf("%w: %d capitals with a ShortRate, at most %d", estimate.ErrLimit, len(us), maxDeltaGrid)
	}
	d.needExponentialBound()
	settings := must(guard.Options(defaultTolerance, opts))
	bound := curve.New(us, "")
	var missed error
	for i := range us {
		delta, _, _ := bestDelta(func(delta float64) float64 {
			e, _, _ := d.bind(Discounted(delta)).boundExperiment(horizon, us[i:i+1], false)
			path, score, sum := e.paths(e.prepare(deltaPaths), false)(sim.NewRand(^settings.Seed)), []float64{0}, 0.0
			for range deltaPaths {
				if err := guard.First(settings.Context.Err(), path(score)); err != nil {
					fail(err)
				}
				sum += score[0]
			}
			return math.Log(sum / deltaPaths)
		}, 0.1/d.money, 0.02)
		one, err := d.simulateBound(Discounted(delta), horizon, us[i:i+1], false, opts)
		if one.P == nil {
			return one, err
		}
		missed = guard.First(missed, err)
		bound.P[i], bound.Err[i], bound.Method = one.P[0], one.Err[0], one.Method
	}
	return bound, missed
}

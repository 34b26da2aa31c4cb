package diffusion_test

import (
	"errors"
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var upTo60 = diffusion.Region{MaxReserve: 60}

func TestExponents(t *testing.T) {
	near(t, "Example 5.1", ok(plain.Exponent()), 1./6, 1e-12)
	near(t, "Example 5.2", ok(segerdahl.Exponent()), 1, 1e-12)
	near(t, "Example 5.3", ok(perturbed.Exponent()), ok(classical.Model{Rate: 1, Premium: 1.2, Claims: unitClaims, Sigma: 0.5}.Adjustment()), 1e-12)
	near(t, "Example 5.4", ok(segerdahl.LocalAdjustment(10)), 1-1/1.7, 1e-12)
	near(t, "Example 5.6", ok(proportional.TailExponent()), 1.5, 1e-12)
	near(t, "Brownian motion", ok(brownian.Exponent()), 2, 1e-12)
}

func TestNoExponentWhereKIsUnbounded(t *testing.T) {
	holding := func(amount func(t, x float64) float64) diffusion.Model {
		return with(proportional, func(m *diffusion.Model) {
			m.Portfolio = diffusion.Feedback(func(t, x float64) []float64 { return []float64{amount(t, x)} })
		})
	}
	for _, m := range []diffusion.Model{
		proportional,
		holding(func(_, x float64) float64 { return x }),
		holding(func(t, _ float64) float64 { return math.Exp(0.06 * t) }),
		with(segerdahl, func(m *diffusion.Model) { m.Loading = func(_, x float64) float64 { return -x / 10 } }),
	} {
		refuses(t, failure(m.Exponent()), estimate.ErrUnsupported, "no bound")
	}
	near(t, "a capped holding", ok(holding(func(_, x float64) float64 { return min(x, 10) }).Exponent()), 1, 1e-12)
}

func TestExamples(t *testing.T) {
	us := []float64{0, 2, 10, 30}
	local := each(us, func(u float64) float64 { return math.Exp(-u) * math.Pow(1+u/24, 20) })
	covers(t, "Example 5.1", ok(plain.DiscountedBound(us)), each(us, func(u float64) float64 { return math.Exp(-u / 6) }), 1e-12)
	covers(t, "Example 5.2", ok(segerdahl.DiscountedBound(us)), local, 1e-12)
	covers(t, "Example 5.2, finely", ok(segerdahl.DiscountedBound(us, estimate.Tolerance(1e-9))), local, 1e-12)
	covers(t, "Example 5.4", ok(segerdahl.RateBound(ok(segerdahl.LocalRate(60)), upTo60, us)), local, 1e-7)
	exact := ok(segerdahl.SegerdahlRate())
	covers(t, "Example 5.5", ok(segerdahl.RateBound(exact, upTo60, us)), []float64{0.74291745, 0.39903303, 0.015451004, 1.4985571e-07}, 1e-6)
	for _, x := range us {
		if drift := ok(segerdahl.Drift(exact, 0, x)); math.Abs(drift) > 1e-10 {
			t.Errorf("(5.13) leaves %g at %g", drift, x)
		}
	}
	faint := with(segerdahl, func(m *diffusion.Model) { m.Interest = 1e-6 })
	rate := ok(faint.SegerdahlRate())
	covers(t, "faint interest", ok(faint.Ruin(us)), each(us, func(u float64) float64 { return math.Exp(-rate.Value(0, u)) }), 1e-9)

	us = []float64{10, 1e3, 1e4}
	for _, beta := range []float64{3, 30, 1000} {
		atMost(t, "Example 5.6", ok(proportional.Ruin(us)), ok(proportional.RateBound(diffusion.PowerRate(1.5, beta, 1), diffusion.Region{MaxReserve: 1e6}, us)))
	}
}

// In the classical model the best δ for a short horizon solves λ/(1 − δ)² = c + u/T.
func TestFiniteHorizon(t *testing.T) {
	const horizon = 10
	us := []float64{0, 1, 5, 20}
	want := each(us, func(u float64) float64 {
		delta := max(1./6, 1-math.Sqrt(1/(1.2+u/horizon)))
		return math.Exp(-delta*u + horizon*(delta/(1-delta)-1.2*delta))
	})
	covers(t, "classical", ok(plain.DiscountedBoundBefore(horizon, us)), want, 1e-12)
	covers(t, "one δ", ok(plain.RateBoundBefore(diffusion.Linear(0.5), upTo60, horizon, []float64{20})), []float64{math.Exp(-6)}, 1e-12)

	still := diffusion.Model{Rate: 5, Premium: 32.5, Claims: law.Exponential{Rate: 0.2}}
	agree(t, "indexed", ok(indexed().DiscountedBoundBefore(2, []float64{60})), ok(still.DiscountedBoundBefore(2, []float64{60})))

	// With δ = 0.6 the drift is positive until the discount brings it down to 1/6.
	k := 20*math.Log((5./6)/0.4) - 24*(0.6-1./6)
	covers(t, "discounted", ok(segerdahl.RateBoundBefore(diffusion.Discounted(0.6), upTo60, 40, []float64{20})), []float64{math.Exp(k - 12)}, 1e-9)
}

func TestBoundsWithFunctions(t *testing.T) {
	us := []float64{1, 5, 15}
	m := with(twoStocks, func(m *diffusion.Model) {
		m.Homogeneous = true
		m.Loading = func(_, x float64) float64 { return 0.3 / (1 + x*x) }
		m.Portfolio = diffusion.Feedback(func(_, x float64) []float64 { return []float64{3 * math.Tanh(x/3), 1} })
	})
	bound := ok(m.DiscountedBound(us))
	atMost(t, "loading and feedback", ok(m.Ruin(us)), bound)
	if bound.P[2] > 0.05 {
		t.Errorf("the bound is %v", bound.P)
	}
	cut := with(plain, func(m *diffusion.Model) {
		m.Claims, m.Homogeneous, m.Payment = law.Lomax{Shape: 2, Scale: 1}, true, func(_, y float64) float64 { return min(y, 5) }
	})
	near(t, "reinsured heavy tail", ok(cut.Exponent()), ok(classical.Model{Rate: 1, Premium: 1.2, Claims: law.Limited{Law: cut.Claims, Limit: 5}}.Adjustment()), 1e-9)
}

func TestDerivativesAreOptional(t *testing.T) {
	for _, full := range []diffusion.RateFunction{ok(segerdahl.SegerdahlRate()), diffusion.PowerRate(1.5, 3, 0.5)} {
		bare := full
		bare.Dx, bare.Dxx = nil, nil
		for _, x := range []float64{0, 0.01, 3.2, 3.5, 10, 50} {
			if a, b := ok(twoStocks.Drift(bare, 0, x)), ok(twoStocks.Drift(full, 0, x)); math.Abs(a-b) > 1e-8 {
				t.Errorf("the drift at %g is %g by differences, and %g", x, a, b)
			}
		}
	}
}

func TestViolationsSayWhere(t *testing.T) {
	wrongSlope := diffusion.Linear(0.1)
	wrongSlope.Dx = func(_, _ float64) float64 { return 0.2 }
	raised := diffusion.OfReserve(func(x float64) float64 { return 0.01 + x/10 })
	lateFall := diffusion.RateFunction{Value: func(t, x float64) float64 { return x / 10 * (1 - math.Pow(max(0, t-5), 3)/1000) }}
	for name, c := range map[string]struct {
		m         diffusion.Model
		rate      diffusion.RateFunction
		condition diffusion.Condition
		from, to  float64
	}{
		"δ just too large": {plain, diffusion.Linear(1.0001 / 6), diffusion.DriftCondition, 0, 60},
		"β too small":      {proportional, diffusion.PowerRate(1.5, 2, 1), diffusion.DriftCondition, 5, 8},
		"late in time":     {brownian, lateFall, diffusion.DriftCondition, 10, 60},
		"positive below 0": {plain, diffusion.RateFunction{Value: func(_, x float64) float64 { return 0.1 + x/10 }, Homogeneous: true}, diffusion.SignCondition, -1, 0},
		"positive at 0":    {perturbed, raised, diffusion.SignCondition, 0, 0},
		"wrong derivative": {plain, wrongSlope, diffusion.SmoothCondition, 0, 60},
		"a jump":           {plain, diffusion.OfReserve(func(x float64) float64 { return x/10 - 0.01*math.Floor(x/41.3) }), diffusion.SmoothCondition, 39, 42},
		"a kink":           {perturbed, diffusion.OfReserve(func(x float64) float64 { return min(x/10, x/20+0.365) }), diffusion.SmoothCondition, 7, 7.5},
	} {
		var v *diffusion.Violation
		err := c.m.Verify(c.rate, diffusion.Region{MaxReserve: 60, MaxTime: 10})
		if !errors.As(err, &v) || v.Condition != c.condition || v.Reserve < c.from || v.Reserve > c.to {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := plain.Verify(raised, upTo60); err != nil {
		t.Errorf("without a diffusion I(0) may be positive: %v", err)
	}
	// Theorem 4.1 itself looks below 0, where the debt's interest outweighs the premium.
	if segerdahl.Verify(diffusion.Linear(1./6), upTo60) != nil || segerdahl.Verify(diffusion.Linear(1./6), diffusion.Region{MinReserve: -5, MaxReserve: 60}) == nil {
		t.Error("I = x/6 should pass from 0 on, and only there")
	}
}

func TestHypothesisA(t *testing.T) {
	own := func(delta float64) diffusion.RateFunction {
		return diffusion.RateFunction{Value: func(_, x float64) float64 { return delta * x }, Homogeneous: true}
	}
	for _, rate := range []diffusion.RateFunction{diffusion.Linear(1), own(1), own(1.5)} {
		refuses(t, plain.Verify(rate, upTo60), estimate.ErrHeavyTail, "Hypothesis A")
		refuses(t, failure(plain.SamplePath(rate, 1, 1)), estimate.ErrHeavyTail, "Hypothesis A")
		refuses(t, failure(plain.SimulateBound(rate, 1, []float64{1})), estimate.ErrHeavyTail, "Hypothesis A")
	}
	heavy := with(segerdahl, func(m *diffusion.Model) { m.Claims = law.Lomax{Shape: 3, Scale: 2} })
	refuses(t, heavy.Verify(own(1e-3), upTo60), estimate.ErrHeavyTail, "Hypothesis A")
	us := []float64{30, 1e3}
	atMost(t, "a power for a heavy tail", ok(heavy.Ruin(us)), ok(heavy.RateBound(diffusion.PowerRate(2, 20, 1), diffusion.Region{MaxReserve: 1e6}, us)))
}

// Below the reserve 1 the insurer buys a stock that only falls, and it sells everything once ruined.
var trap = diffusion.Model{
	Market: diffusion.Market{Drifts: []float64{1, -1}, Volatility: [][]float64{{1}, {0}}}, Homogeneous: true, Step: 0.004,
	Portfolio: diffusion.Feedback(func(_, x float64) []float64 {
		if x < -0.1 {
			return []float64{0, 0}
		}
		return []float64{1, 21 * min(1, max(0, 2*(1-x)))}
	}),
}

func TestPrintedBoundFailsForRandomK(t *testing.T) {
	us, paths := []float64{1.75}, estimate.Paths(3000)
	psi := ok(trap.SimulateBefore(1, us, paths))
	if printed := ok(trap.PrintedBound(diffusion.Linear(2), 1, us, paths)); printed.P[0]+printed.Err[0] >= psi.Low[0] {
		t.Errorf("the printed form, %v ± %v, is not below ψ = %v", printed.P, printed.Err, psi.P)
	}
	atMost(t, "the valid form", psi.Curve, ok(trap.SimulateBound(diffusion.Linear(2), 1, us, paths)))
}

func TestBoundsWithAShortRate(t *testing.T) {
	us, paths := []float64{8}, estimate.Paths(2000)
	driven := func(sigmas ...float64) diffusion.Model {
		return with(twoStocks, func(m *diffusion.Model) { m.Interest, m.ShortRate = 0, diffusion.Vasicek(0.05, 0.05, 0.5, sigmas...) })
	}
	// A rate that barely moves gives the deterministic bound if it is independent, and its root if not.
	fixed := ok(twoStocks.DiscountedBoundBefore(10, us)).P[0]
	near(t, "independent", ok(driven(0, 0, 1e-6).DiscountedBoundBefore(10, us, paths)).P[0], fixed, 0.02)
	near(t, "correlated", ok(driven(1e-6, 0, 0).DiscountedBoundBefore(10, us, paths)).P[0], math.Sqrt(fixed), 0.05)
	m := driven(0, 0, 0.05)
	atMost(t, "a lively rate", ok(m.SimulateBefore(10, us, paths)).Curve, ok(m.DiscountedBoundBefore(10, us, paths)))
}

func TestTighten(t *testing.T) {
	us := []float64{2, 10, 30}
	line := diffusion.Family{Shape: func(p []float64, x float64) float64 { return p[0] * x / 10 }, Start: []float64{3}}
	best := ok(plain.Tighten(line, diffusion.Region{MaxReserve: 300}, us))
	gap := 0.0
	for i, p := range ok(plain.Ruin(us)).P {
		gap += (-best.Rate.Value(0, us[i]) - math.Log(p)) / 3
	}
	if gap < 0 || gap > 0.01 {
		t.Errorf("the family holds ψ itself, but the search leaves a gap of %g", gap)
	}

	us, region := []float64{10, 100, 1e3}, diffusion.Region{MaxReserve: 1e6}
	from := func(start ...float64) estimate.Curve {
		best := ok(proportional.Tighten(diffusion.Family{Start: start, Shape: func(p []float64, x float64) float64 {
			w := x / (x + 10)
			return 1.5*math.Log1p(x/10) + w*(p[0]+w*(p[1]+w*p[2]))
		}}, region, us))
		return ok(proportional.RateBound(best.Rate, region, us))
	}
	bound := from(0, 0, 0)
	atMost(t, "ψ", ok(proportional.Ruin(us)), bound)
	atMost(t, "the paper's", bound, ok(proportional.RateBound(diffusion.PowerRate(1.5, 3, 1), region, us)))
	covers(t, "from a start that fails", from(5, -3, 2), bound.P, 0.01)

	steep := diffusion.Family{Shape: func(_ []float64, x float64) float64 { return x / 2 }}
	refuses(t, failure(plain.Tighten(steep, upTo60, []float64{1})), estimate.ErrInvalid, "no rate function in the family")
}

func TestTightenANonlinearFamily(t *testing.T) {
	m := with(segerdahl, func(m *diffusion.Model) {
		m.Claims = law.NewMixture([]float64{2, 1}, law.Exponential{Rate: 2}, law.Exponential{Rate: 0.5})
	})
	local, us := ok(m.LocalRate(100)), []float64{2, 10, 30}
	best := ok(m.Tighten(diffusion.Family{Start: []float64{0, 0}, Shape: func(p []float64, x float64) float64 {
		return local.Value(0, x) + p[0]*math.Log1p(x/(10*math.Exp(p[1])))
	}}, diffusion.Region{MaxReserve: 100}, us))
	for i, p := range ok(m.Ruin(us)).P {
		before, after := -local.Value(0, us[i])-math.Log(p), -best.Rate.Value(0, us[i])-math.Log(p)
		if after < 0 || after > before/4 {
			t.Errorf("at %g the search takes the gap from %g to %g", us[i], before, after)
		}
	}
}

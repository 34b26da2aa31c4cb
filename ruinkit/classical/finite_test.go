package classical_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// near checks that c's errors cover its distance from values known to within slack.
func near(t *testing.T, c estimate.Curve, want []float64, slack float64) {
	t.Helper()
	for i, p := range want {
		if !(math.Abs(c.P[i]-p) <= c.Err[i]+slack) {
			t.Fatalf("%s at %g: %.12g ± %.2g, want %.12g", c.Method, c.U[i], c.P[i], c.Err[i], p)
		}
	}
}

func TestRuinBeforeAgainstKnownValues(t *testing.T) {
	unit := func(premium float64) classical.Model {
		return classical.Model{Rate: 1, Premium: premium, Claims: unitClaims}
	}
	for _, c := range []struct {
		model          classical.Model
		horizon, slack float64
		us, want       []float64
	}{
		// From Seal's formulas.
		{unit(1.1), 10, 1e-9, []float64{0, 1, 10, 20}, []float64{0.785426844, 0.6125757476, 0.03190302409, 0.0004041269927}},
		{unit(0.9), 20, 1e-9, []float64{0, 5, 20}, []float64{0.9122761065, 0.4591346553, 0.01051296455}},
		{erlangModel, 50, 1e-9, []float64{0, 10, 40}, []float64{0.8231817333, 0.2391955969, 0.002716490531}},
		// Mista, XploRe help pages (2003).
		{classical.Model{Rate: 5, Premium: 32.5, Claims: law.Exponential{Rate: 0.2}}, 2, 6e-6, []float64{1, 3, 5}, []float64{0.66798, 0.58956, 0.51928}},
		// Thorin and Wikstad (1973).
		{unit(0.9), 1000, 1e-5, []float64{100}, []float64{0.57207}},
		{unit(1.05), 1000, 1e-5, []float64{100}, []float64{0.00186}},
	} {
		near(t, ok(c.model.RuinBefore(c.horizon, c.us)), c.want, c.slack)
		for i, u := range c.us {
			near(t, ok(c.model.RuinTime(u, []float64{c.horizon, 0.8 * c.horizon})), c.want[i:i+1], c.slack)
		}
	}
}

// unitRuin follows the number of claims of size 1 from one deadline to the next:
// the k-th claim ruins if it comes before the time (k − u)/c.
func unitRuin(rate, premium, u, horizon float64) float64 {
	alive, now := []float64{1}, 0.0
	for k := int(u) + 1; now < horizon; k++ {
		next := min(horizon, (float64(k)-u)/premium)
		arrivals, after := distuv.Poisson{Lambda: rate * (next - now)}, make([]float64, k)
		for more := range min(k, 30+int(8*arrivals.Lambda)) {
			n := min(len(alive), k-more)
			floats.AddScaled(after[more:more+n], arrivals.Prob(float64(more)), alive[:n])
		}
		alive, now = after, next
	}
	return 1 - floats.Sum(alive)
}

func TestRuinBeforeAtTheKinksOfConstantClaims(t *testing.T) {
	us := floats.Span(make([]float64, 81), 0, 10)
	for _, c := range [][2]float64{{1.25, 4}, {0.1, 6.3}, {1, 300}} {
		m := classical.Model{Rate: 1, Premium: c[0], Claims: law.NewDiscrete([]float64{1}, nil)}
		near(t, ok(m.RuinBefore(c[1], us)), tabulated(us, func(u float64) float64 { return unitRuin(1, c[0], u, c[1]) }), 1e-12)
	}
}

// With little premium, ψ has a ripple that a short series does not see.
func TestRuinBeforeOwnsUpToARipple(t *testing.T) {
	m := classical.Model{Rate: 1, Premium: 0.05, Claims: law.NewDiscrete([]float64{1}, nil)}
	us := []float64{855.1, 855.4, 855.8}
	c, _ := m.RuinBefore(900, us, estimate.Tolerance(1e-2))
	near(t, c, tabulated(us, func(u float64) float64 { return unitRuin(1, 0.05, u, 900) }), 1e-10)
}

func TestRuinBeforeWithOnlyADiffusion(t *testing.T) {
	m := classical.Model{Rate: 1e-12, Premium: 0.3, Claims: unitClaims, Sigma: 2}
	us, normal := []float64{0, 0.01, 1, 5, 20}, distuv.Normal{Sigma: 2 * math.Sqrt(7)}
	near(t, ok(m.RuinBefore(7, us)), tabulated(us, func(u float64) float64 {
		return normal.Survival(u+0.3*7) + math.Exp(-2*0.3*u/4)*normal.Survival(u-0.3*7)
	}), 1e-11)
}

func TestRuinBeforeAgainstSimulation(t *testing.T) {
	danish := danishModel()
	capped := danish
	capped.Claims = law.Limited{Law: law.Pareto{Shape: 1.3, Scale: 1}, Limit: 20}
	for name, c := range map[string]struct {
		model   classical.Model
		horizon float64
		us      []float64
	}{
		"infinite mean": {classical.Model{Rate: 1, Premium: 3, Claims: law.Pareto{Shape: 0.5, Scale: 1}}, 5, []float64{0, 1, 30, 1e4}},
		"perturbed":     {perturbedModel, 6, []float64{0.1, 2, 15}},
		"Danish":        {danish, 1, []float64{0, 1, 10, 263.25, 500}},
		"capped":        {capped, 1, []float64{0, 20, 40, 100}},
		"capped, short": {classical.Model{Rate: 1, Premium: 1, Claims: law.Limited{Law: unitClaims, Limit: 1.5}}, 1, []float64{0.5, 1.5, 2, 3}},
	} {
		t.Run(name, func(t *testing.T) {
			simulated := ok(c.model.SimulateBefore(c.horizon, c.us, estimate.Paths(50_000), estimate.Confidence(1-1e-5)))
			near(t, simulated.Curve, ok(c.model.RuinBefore(c.horizon, c.us)).P, 1e-6)
		})
	}
}

func TestRuinBeforeAtExtremeSizes(t *testing.T) {
	us := []float64{0, 1e-200, 3, 40}
	near(t, ok(erlangModel.RuinBefore(1e9, us)), ok(erlangModel.Ruin(us)).P, 1e-8)
	near(t, ok(erlangModel.RuinBefore(0, us)), []float64{0, 0, 0, 0}, 0)
	near(t, ok(erlangModel.RuinBefore(10, []float64{1e6, 1e15, math.MaxFloat64})), []float64{0, 0, 0}, 0)

	// One claim beyond a huge capital is then the only way to ruin.
	wild := classical.Model{Rate: 2, Premium: 1, Claims: law.Pareto{Shape: 0.5, Scale: 1}}
	within(t, "ψ(1e10, 5)", ok(wild.RuinBefore(5, []float64{1e10})).P[0], 10*1e-5, 1e-4)

	// Without profit, ruin from far away comes at a nearly normal time, of mean
	// (u + 1)/0.1 and variance 2u/0.1³.
	losing, u := classical.Model{Rate: 1, Premium: 0.9, Claims: unitClaims}, 1e6
	near(t, ok(losing.RuinTime(u, []float64{10 * u, 10*u + math.Sqrt(2000*u)})), []float64{0.5, distuv.UnitNormal.CDF(1)}, 1e-3)

	busy := classical.Model{Rate: 1000, Premium: 2400, Claims: erlangModel.Claims}
	near(t, ok(busy.RuinBefore(0.05, us)), ok(erlangModel.RuinBefore(50, us)).P, 1e-8)
}

func TestCapitalBefore(t *testing.T) {
	within(t, "capital", ok(erlangModel.CapitalBefore(50, 0.002716490531)), 40, 1e-6)
	if u := ok(erlangModel.CapitalBefore(50, 0.9)); u != 0 {
		t.Errorf("capital %v where none is needed", u)
	}
	for _, m := range []classical.Model{danishModel(), perturbedModel, {Rate: 1, Premium: 1, Claims: law.Pareto{Shape: 0.5, Scale: 1}}} {
		near(t, ok(m.RuinBefore(1, []float64{ok(m.CapitalBefore(1, 0.005))})), []float64{0.005}, 1e-6)
	}
}

func TestFiniteHorizonRefusals(t *testing.T) {
	us := []float64{1}
	for _, x := range []float64{math.NaN(), math.Inf(1), -1} {
		refuses(t, failure(erlangModel.RuinBefore(x, us)), estimate.ErrInvalid, "horizon")
		refuses(t, failure(erlangModel.RuinTime(1, []float64{x})), estimate.ErrInvalid, "time [0]")
		refuses(t, failure(erlangModel.CapitalBefore(1, x)), estimate.ErrInvalid, "probability")
	}
	refuses(t, failure(erlangModel.RuinTime(1, nil)), estimate.ErrInvalid, "empty")
	refuses(t, failure(classical.Model{Rate: 1, Premium: 1}.RuinBefore(1, us)), estimate.ErrInvalid, "Claims")
	refuses(t, failure(erlangModel.RuinBefore(1e13, us)), estimate.ErrLimit, "expected claims")
	refuses(t, failure(erlangModel.RuinBefore(1, us, estimate.Tolerance(1e-15))), estimate.ErrTolerance, "1e-15")
	holed := classical.Model{Rate: 1, Premium: 1, Claims: law.Custom{SurvivalFunc: func(x float64) float64 {
		if x > 2.1 && x < 2.6 {
			return math.NaN()
		}
		return math.Exp(-x)
	}}}
	refuses(t, failure(holed.RuinBefore(1, us)), estimate.ErrInvalid, "not a number")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	refuses(t, failure(erlangModel.RuinBefore(1, []float64{1, 10}, estimate.Context(ctx), estimate.Progress(func(int, int) { cancel() }))), context.Canceled, "")
}

func BenchmarkRuinBefore(b *testing.B) {
	for _, n := range []int{1000, 10_000} {
		us := floats.Span(make([]float64, n), 0, 1000)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				ok(lognormalModel.RuinBefore(100, us))
			}
		})
	}
}

func ExampleModel_RuinBefore() {
	m := classical.Model{Rate: 1, Premium: 0.9, Claims: law.Exponential{Rate: 1}}
	psi, _ := m.RuinBefore(20, []float64{0, 5, 20})
	capital, _ := m.CapitalBefore(20, 0.005)
	fmt.Printf("%.6f, capital %.2f\n", psi.P, capital)
	// Output: [0.912276 0.459135 0.010513], capital 22.26
}

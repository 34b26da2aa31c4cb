package invest_test

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// agree checks that two curves differ by no more than their errors.
func agree(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	for i, u := range a.U {
		if !(math.Abs(a.P[i]-b.P[i]) <= a.Err[i]+b.Err[i]) {
			t.Errorf("%s at %g: %.10g ± %.2g by %s, but %.10g ± %.2g by %s", name, u, a.P[i], a.Err[i], a.Method, b.P[i], b.Err[i], b.Method)
		}
	}
}

// below checks that a lies under b, within their errors and a relative slack.
func below(t *testing.T, name string, a, b estimate.Curve, slack float64) {
	t.Helper()
	for i, u := range a.U {
		if !(a.P[i] <= b.P[i]*(1+slack)+a.Err[i]+b.Err[i]) {
			t.Errorf("%s at %g: %.10g ± %.2g exceeds %.10g ± %.2g", name, u, a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

func withClaims(claims law.Law, loading float64) invest.Model {
	return with(exponentialDrift, func(m *invest.Model) { m.Claims, m.Premium = claims, (1+loading)*law.Mean(claims) })
}

func withCredit(m invest.Model, credit float64) invest.Model {
	m.Credit = credit
	return m
}

// empirical is the law of n heavy-tailed observations.
func empirical(n int) law.Law {
	r, values := sim.NewRand(3), make([]float64, n)
	for i := range values {
		values[i] = law.Pareto{Shape: 1.8, Scale: 1}.Rand(r.Std())
	}
	return law.NewDiscrete(values, nil)
}

func TestNeverIsClassical(t *testing.T) {
	us := []float64{0, 0.01, 0.7, 1, 3, 20, 100}
	for name, claims := range map[string]law.Law{
		"Erlang-20":  law.Gamma{Shape: 20, Rate: 10},
		"singular":   law.Gamma{Shape: 0.3, Rate: 0.3},
		"Lomax":      law.Lomax{Shape: 1.5, Scale: 1},
		"lognormal":  law.LogNormal{Mu: -1.62, Sigma: 1.8},
		"Weibull":    law.Weibull{Shape: 0.5, Scale: 1},
		"uniform":    law.Uniform{Min: 0.5, Max: 2},
		"one size":   law.NewDiscrete([]float64{1}, nil),
		"zero claim": law.NewDiscrete([]float64{0, 3}, []float64{9, 1}),
		"empirical":  empirical(300),
		"limited":    law.Limited{Law: law.Lomax{Shape: 2, Scale: 1}, Limit: 3},
		"own":        law.Custom{SurvivalFunc: law.Pareto{Shape: 2.5, Scale: 0.7}.Survival},
		"rare giant": law.NewMixture([]float64{1, 1e-9}, law.Exponential{Rate: 1}, law.Uniform{Min: 1e6, Max: 2e6}),
	} {
		m := withClaims(claims, 0.2)
		want := must(classical.Model{Rate: m.Rate, Premium: m.Premium, Claims: claims}.Ruin(us))
		agree(t, name, must(m.Ruin(invest.Never, us)), want)
	}
}

func TestErlangMixture(t *testing.T) {
	mixture := law.NewMixture([]float64{3, 4, 1}, law.Gamma{Shape: 1, Rate: 1. / 3}, law.Gamma{Shape: 2, Rate: 0.5}, law.Gamma{Shape: 3, Rate: 1})
	psi := must(withClaims(mixture, 1./7).Ruin(invest.Never, []float64{0, 5, 10}))
	for i, want := range []float64{0.875, 0.7100289, 0.5709893} {
		near(t, fmt.Sprint("ψ at ", psi.U[i]), psi.P[i], want, 1e-5)
	}
}

func TestRuinFarOut(t *testing.T) {
	us := []float64{300, 0, 250, 1e4, 1e300}
	psi := must(erlangDrift.Ruin(invest.Never, us))
	exact := must(must(erlangDrift.ClosedForm()).Ruin(us))
	agree(t, "light tail", psi, exact)
	near(t, "ψ(300)", psi.P[0], exact.P[0], 1e-5)

	m, far := withClaims(law.Lomax{Shape: 2, Scale: 1}, 0.1), []float64{1e6}
	agree(t, "power tail", must(m.Ruin(invest.Never, far)), must(classical.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims}.Ruin(far)))
}

// The decay is exp(−rx) under a constant amount, and x^−κ with E(1 + R)^−κ = 1
// under full investment.
func TestDecay(t *testing.T) {
	m := withCredit(blackScholes(50), 4)
	psi := must(m.Ruin(invest.Constant(4), []float64{60, 100}))
	near(t, "exponential rate", math.Log(psi.P[0]/psi.P[1])/40, must(m.Adjustment(4)), 1e-5)
	psi = must(m.Ruin(invest.Proportional(1), []float64{1e6, 1e7}))
	near(t, "power", math.Log10(psi.P[0]/psi.P[1]), 2*0.04/(0.2*0.2), 1e-4)
}

func TestSimulationAgrees(t *testing.T) {
	crash := law.NewMixture([]float64{0.99, 0.01}, law.Uniform{Min: -0.15, Max: 0.2}, law.NewDiscrete([]float64{-1}, nil))
	floor := with(erlangDrift, func(m *invest.Model) { m.Fraction, m.Credit, m.CreditAsFloor = 0.3, 2, true })
	strong := with(exponentialDrift, func(m *invest.Model) { m.MarketRate, m.Returns = 3, law.NewDiscrete([]float64{0.4, -0.2}, nil) })
	heavy := with(strong, func(m *invest.Model) { m.Claims = law.Lomax{Shape: 2, Scale: 1} })
	steps := invest.PlanFunc(func(x float64) float64 { return min(math.Floor(x), 3) })
	for name, c := range map[string]struct {
		model invest.Model
		plan  invest.Plan
	}{
		"credit":        {withCredit(strong, 8), invest.Constant(8)},
		"floor":         {floor, floor.Capped(4)},
		"hidden jumps":  {strong, steps},
		"heavy tail":    {heavy, invest.Proportional(0.6)},
		"no mean":       {with(heavy, func(m *invest.Model) { m.Claims = law.Pareto{Shape: 0.8, Scale: 0.1} }), invest.Proportional(1)},
		"empirical":     {with(strong, func(m *invest.Model) { m.Claims, m.Premium = empirical(200), 2.5 }), strong.Capped(5)},
		"Black-Scholes": {withCredit(blackScholes(2), 6), invest.Constant(6)},
		"mixed returns": {with(strong, func(m *invest.Model) { m.Returns, m.Credit, m.Premium = crash, 3, 1.5 }), invest.Constant(3)},
		"two stocks":    {twoStocks, twoStocks.Capped(4, 8)},
		"sequence":      {withCredit(strong, 30), invest.Sequence(invest.Constant(30), invest.Never, invest.Constant(20), strong.Capped(2))},
	} {
		us := []float64{0.3, 4}
		simulated := must(c.model.Simulate(c.plan, us, estimate.Paths(4000), estimate.Confidence(0.9999)))
		agree(t, name, must(c.model.Ruin(c.plan, us)), simulated.Curve)
		simulated = must(c.model.SimulateWithin(c.plan, 6, us, estimate.Confidence(0.9999)))
		agree(t, name+" within 6", must(c.model.RuinWithin(c.plan, 6, us)), simulated.Curve)
	}
}

func TestRareSimulationAgrees(t *testing.T) {
	for name, m := range map[string]invest.Model{
		"one stock":  erlangDrift,
		"two stocks": twoStocks,
		"credit":     withCredit(blackScholes(5), 7),
		"no profit":  with(erlangDrift, func(m *invest.Model) { m.Premium = 1.9 }),
	} {
		plan, us := must(m.Optimal()), []float64{1, 120}
		rare := must(m.SimulateRare(plan, us, estimate.Paths(3000), estimate.Confidence(0.9999)))
		agree(t, name, must(m.Ruin(plan, us)), rare.Curve)
		if rare.P[1] > 1e-4 || rare.Err[1] > 0.06*rare.P[1] {
			t.Errorf("%s: ψ(120) = %g ± %g is not a rare event with a small relative error", name, rare.P[1], rare.Err[1])
		}
	}
}

// Nested quadrature confirms the first two steps, and the fixed point, to far more
// digits than simulation can.
func TestQuadratureAgrees(t *testing.T) {
	g := func(x float64) float64 {
		if x < 0 {
			return 1
		}
		return 0
	}
	for name, m := range map[string]invest.Model{"atoms": withCredit(erlangFair, 3), "continuous": withCredit(blackScholes(2), 3)} {
		plan, us := invest.Constant(3), []float64{0, 0.4, 2}
		first, op := must(m.RuinWithin(plan, 1, us)), must(m.Operator(plan))
		for i, u := range us {
			if want := must(m.Apply(g, u, 3)); math.Abs(first.P[i]-want) > first.Err[i] {
				t.Errorf("%s: one step from %g gives %.10g ± %.2g, want %.10g", name, u, first.P[i], first.Err[i], want)
			}
		}
		if name == "continuous" {
			continue
		}
		psi := func(x float64) float64 {
			if x < 0 {
				return 1
			}
			return must(op.At(x, 3)).X
		}
		near(t, name+": Tψ(0.4)", must(m.Apply(psi, 0.4, 3)), psi(0.4), 1e-5)
	}
}

func TestRuinWithinRises(t *testing.T) {
	plan := exponentialDrift.Capped(3)
	previous := must(exponentialDrift.RuinWithin(plan, 0, capitals))
	if slices.Max(previous.P) != 0 {
		t.Errorf("ruin without an event: %v", previous.P)
	}
	for _, n := range []int{1, 2, 30, 500, 8000} {
		psi := must(exponentialDrift.RuinWithin(plan, n, capitals))
		below(t, fmt.Sprint("before ", n), previous, psi, 0)
		previous = psi
	}
	agree(t, "8,000 events", previous, must(exponentialDrift.Ruin(plan, capitals)))
}

func TestCertainRuin(t *testing.T) {
	lossy := with(exponentialDrift, func(m *invest.Model) { m.Premium = 0.9 })
	for name, c := range map[string]struct {
		model invest.Model
		plan  invest.Plan
	}{
		"loss":          {lossy, invest.Never},
		"no profit":     {with(lossy, func(m *invest.Model) { m.Premium = 1 }), invest.Never},
		"too little":    {lossy, lossy.Capped(0.5)},
		"no mean":       {with(lossy, func(m *invest.Model) { m.Claims = law.Pareto{Shape: 0.5, Scale: 1} }), lossy.Capped(50)},
		"all in a fair": {erlangFair, invest.Proportional(1)},
	} {
		if psi := must(c.model.Ruin(c.plan, capitals)); slices.Min(psi.P) != 1 {
			t.Errorf("%s: ψ = %v, want 1", name, psi.P)
		}
		simulated := must(c.model.SimulateWithin(c.plan, 40, capitals, estimate.Paths(5000), estimate.Confidence(0.9999)))
		agree(t, name+" within 40", must(c.model.RuinWithin(c.plan, 40, capitals)), simulated.Curve)
	}
}

// A plan that turns reckless only far above the capitals asked about still matters to them.
func TestDistantRisk(t *testing.T) {
	m := withCredit(exponentialDrift, 1e4)
	late := invest.PlanFunc(func(x float64) float64 {
		if x < 500 || x > 900 {
			return 0
		}
		return m.Credit // one loss ruins
	})
	alone, together := must(m.Ruin(late, []float64{5})), must(m.Ruin(late, []float64{5, 5000}))
	agree(t, "late risk", alone, together)
	if never := must(m.Ruin(invest.Never, []float64{5})); !(alone.P[0] > never.P[0]+1e-3) {
		t.Errorf("ψ(5) = %g shows no trace of the risk; without it, it is %g", alone.P[0], never.P[0])
	}
}

func TestNoRuinedPath(t *testing.T) {
	result := must(exponentialDrift.Simulate(invest.Never, []float64{200}, estimate.Paths(200)))
	if result.P[0] != 0 || !(result.High[0] > 0) {
		t.Errorf("got %g in [%g, %g], want 0 with a positive upper end", result.P[0], result.Low[0], result.High[0])
	}
}

func TestSamplePath(t *testing.T) {
	m := with(exponentialDrift, func(m *invest.Model) { m.Claims, m.Credit = law.NewDiscrete([]float64{0.25}, nil), 2 })
	times, xs, err := m.SamplePath(invest.Constant(2), 300, 50)
	if err != nil || len(xs) != 301 {
		t.Fatalf("%d points, error %v", len(xs), err)
	}
	for k := range 300 {
		jump := xs[k+1] - xs[k] - m.Premium*(times[k+1]-times[k])
		if min(math.Abs(jump+0.25), math.Abs(jump-0.24), math.Abs(jump+0.2)) > 1e-9 {
			t.Fatalf("event %d moves the capital by %g, which is neither a claim nor a return", k, jump)
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	m := blackScholes(20)
	plan := must(m.Optimal())
	want := must(m.Ruin(plan, capitals))
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if got := must(m.Ruin(plan, capitals)); !slices.Equal(got.P, want.P) {
				t.Errorf("got %v, want %v", got.P, want.P)
			}
			agree(t, "solved again", must(m.Ruin(invest.Sequence(plan), capitals)), want)
		})
	}
	group.Wait()
}

package control_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/control"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var (
	exponential = law.Exponential{Rate: 1}
	lomax       = law.Lomax{Shape: 3, Scale: 2}
	stock       = diffusion.Stock(0.04, 0.2)
	twoStocks   = diffusion.Market{Drifts: []float64{0.05, 0.01}, Volatility: [][]float64{{0.2, 0}, {0.15, 0.1}}}
	investor    = control.Model{Surplus: insurer(1.2, exponential), Market: stock}
	sharer      = control.Model{Surplus: insurer(1.5, exponential), Treaty: classical.Proportional(0.7)}
	limiter     = control.Model{Surplus: insurer(1.5, exponential), Treaty: classical.ExcessOfLoss(0.7)}
)

func insurer(premium float64, claims law.Law) classical.Model {
	return classical.Model{Rate: 1, Premium: premium, Claims: claims}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func least(m control.Model, us []float64, opts ...estimate.Option) estimate.Curve {
	return must(m.Ruin(must(m.Optimal(opts...)), us, opts...))
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, tolerance)
	}
}

// agree requires two curves to lie within their errors of each other.
func agree(t *testing.T, what string, a, b estimate.Curve) {
	t.Helper()
	for i, u := range a.U {
		if !(math.Abs(a.P[i]-b.P[i]) <= a.Err[i]+b.Err[i]+1e-15*a.P[i]) {
			t.Errorf("%s at %v: %.10g ± %.2g against %.10g ± %.2g", what, u, a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

// For exponential claims the amount solves an ordinary differential equation: with
// w = λL/g = c + μA/2 and L′ = g − L, it is μA′/2 = λ + w·(μ/(σ²A) − 1). In z = A² it is
// regular at 0.
func TestAmountSolvesTheEquationForExponentialClaims(t *testing.T) {
	const c, mu, variance = 1.2, 0.04, 0.04
	slope := func(z float64) float64 {
		a := math.Sqrt(z)
		return 4 / mu * (a + (c+mu*a/2)*(mu/variance-a))
	}
	policy, z, x := must(investor.Optimal()), 0.0, 0.0
	for _, end := range []float64{1e-4, 0.01, 0.3, 1, 5} {
		for from, k := x, 1.0; k <= 4000; k++ {
			h := from + (end-from)*k*k*k/(4000*4000*4000) - x
			k1 := slope(z)
			k2 := slope(z + h/2*k1)
			k3 := slope(z + h/2*k2)
			z, x = z+h/6*(k1+2*k2+2*k3+slope(z+h*k3)), x+h
		}
		near(t, "the amount", policy.Amount(end), math.Sqrt(z), 1e-5)
	}
	if a := policy.Amount(0); a != 0 {
		t.Errorf("the amount at 0 is %v", a)
	}
}

// The values come from differential equations for sums of exponentials (investment) and
// from uniform grids (reinsurance).
func TestLeastRuinAgainstOtherSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		model     control.Model
		us, want  []float64
		tolerance float64
	}{
		"exponential": {investor, []float64{0, 1, 5, 20}, []float64{0.7772959, 0.6200587, 0.2527942, 0.008740932}, 1e-6},
		"lomax": {control.Model{Surplus: insurer(1.2, lomax), Market: stock},
			[]float64{0, 1, 10, 100}, []float64{0.7667936, 0.6206137, 0.1724617, 0.0005208001}, 1e-6},
		"share":  {sharer, []float64{0, 1, 5, 10}, []float64{0.62801, 0.41712, 0.066751, 0.0066393}, 1e-4},
		"excess": {limiter, []float64{0, 1, 3, 6}, []float64{0.47817, 0.21319, 0.041741, 0.0036155}, 1e-4},
	} {
		for i, p := range least(c.model, c.us).P {
			near(t, name, p, c.want[i], c.tolerance)
		}
	}
}

func TestDiffusionsSolverConfirmsTheOptimum(t *testing.T) {
	us := []float64{0, 0.5, 3, 30}
	for name, m := range map[string]control.Model{
		"light":        investor,
		"heavy":        {Surplus: insurer(1.2, lomax), Market: stock},
		"no profit":    {Surplus: insurer(0.8, law.Gamma{Shape: 2, Rate: 2}), Market: twoStocks},
		"no borrowing": {Surplus: insurer(1.2, lomax), Market: twoStocks, NoBorrowing: true},
	} {
		policy := must(m.Optimal())
		other := diffusion.Model{
			Rate: 1, Premium: m.Surplus.Premium, Claims: m.Surplus.Claims,
			Market: m.Market, Portfolio: policy.Portfolio(), Homogeneous: true,
		}
		for _, tolerance := range []float64{1e-3, 1e-4, 1e-6} {
			agree(t, name, must(m.Ruin(policy, us)), must(other.Ruin(us, estimate.Tolerance(tolerance))))
		}
	}
}

func TestSimulationConfirmsTheOptimum(t *testing.T) {
	us := []float64{0, 0.6}
	both := control.Model{Surplus: insurer(1.5, lomax), Market: diffusion.Stock(0.1, 0.2), Treaty: classical.ExcessOfLoss(0.7)}
	shaken := sharer
	shaken.Surplus.Sigma = 0.5
	for name, m := range map[string]control.Model{
		"share": sharer, "excess": limiter, "both": both, "own noise": shaken,
		"stock": {Surplus: insurer(1.2, exponential), Market: diffusion.Stock(0.15, 0.2)},
		"atoms": {Surplus: insurer(1.5, law.NewDiscrete([]float64{0.5, 1.5}, nil)), Treaty: classical.Proportional(0.7)},
	} {
		under := m.Under(must(m.Optimal()))
		simulated := must(under.Simulate(us, estimate.Paths(8000), estimate.Confidence(0.9999), estimate.Tolerance(2e-3)))
		agree(t, name, must(under.Ruin(us)), simulated.Curve)
		if simulated.Err[1] > 0.04 {
			t.Errorf("%s: an error of %v confirms little", name, simulated.Err[1])
		}
	}
}

// Until the first cover g is the classical one, so the place of the jump solves an
// equation of its own: (1 + ξ)·π(x)·g(x) = φ(0)·F̄(x), which is (1 + ξ)·g(x) = φ(0) here.
func TestTheJumpOfTheLimitIsLocated(t *testing.T) {
	policy := must(limiter.Optimal())
	jump := 3 * math.Log(1.7/1.5)
	if jumps := policy.Jumps(); len(jumps) != 1 {
		t.Fatalf("jumps at %v", jumps)
	}
	near(t, "the jump", policy.Jumps()[0], jump, 1e-6)
	if b := policy.Retention(jump * (1 - 2e-6)); !math.IsInf(b, 1) {
		t.Errorf("just below the jump the limit is %v", b)
	}
	for _, x := range []float64{jump * (1 + 2e-6), 0.79} {
		near(t, "the limit", policy.Retention(x), x, 0)
	}
}

func TestRetentionTendsToThatOfTheBestExponent(t *testing.T) {
	for _, m := range []control.Model{sharer, limiter, {Surplus: insurer(1.5, lomax), Treaty: classical.ExcessOfLoss(0.7)}} {
		b, _, err := m.Surplus.BestRetention(m.Treaty)
		near(t, m.Treaty.String(), must(m.Optimal()).Retention(must(60.0, err)), b, 1e-4)
	}
}

func TestBothTreatiesAreOneForClaimsOfOneSize(t *testing.T) {
	m := control.Model{Surplus: insurer(1.4, law.NewDiscrete([]float64{1}, nil)), Market: stock, Treaty: classical.Proportional(0.7)}
	us := []float64{0, 0.5, 1, 6}
	shared := least(m, us)
	m.Treaty = classical.ExcessOfLoss(0.7)
	for i, p := range least(m, us).P {
		near(t, "ψ", p, shared.P[i], 1e-5)
	}
}

// At the size of a claim it is best to hold nothing, which the solver must not smear.
func TestAnAtomMakesABarrier(t *testing.T) {
	m, us := control.Model{Surplus: insurer(1.4, law.NewDiscrete([]float64{1}, nil)), Market: stock}, []float64{0, 1, 6}
	policy := must(m.Optimal())
	if below, at := policy.Amount(0.999), policy.Amount(1); below < 1 || at > 1e-9 {
		t.Errorf("the amounts are %v below the atom and %v at it", below, at)
	}
	for i, p := range least(m, us, estimate.Tolerance(1e-7)).P {
		near(t, "ψ", must(m.Ruin(policy, us)).P[i], p, 1e-5)
	}
}

// Just above the smaller claim it pays to hold nothing and cede nothing, for so short a
// stretch that a search at fixed places passes over it.
func TestABriefPauseOfCoverIsFound(t *testing.T) {
	claims := law.NewDiscrete([]float64{0.25, 1.25}, []float64{0.32, 0.68})
	m := control.Model{
		Surplus: classical.Model{Rate: 140, Premium: 141 * law.Mean(claims), Claims: claims},
		Market:  diffusion.Stock(0.12, 0.2), Treaty: classical.ExcessOfLoss(0.015),
	}
	policy := must(m.Optimal())
	if jumps := policy.Jumps(); len(jumps) != 3 || math.Abs(jumps[1]-0.25) > 1e-7 || jumps[2] > 0.26 {
		t.Fatalf("the retention jumps at %v", jumps)
	}
	covered := policy.And(control.Reinsure(func(x float64) float64 { return policy.Retention(min(x, 0.24)) }))
	if with, without := must(m.Ruin(policy, []float64{0})).P[0], must(m.Ruin(covered, []float64{0})).P[0]; with > without*(1-1e-3) {
		t.Errorf("ψ(0) is %v with the pause and %v without", with, without)
	}
}

func TestSeveralStocksActAsTheirBestFund(t *testing.T) {
	us := []float64{0, 2, 15}
	m := control.Model{Surplus: insurer(1.2, lomax), Market: twoStocks}
	// σ⁻¹μ = (0.25, −0.275), and without short sales only the first stock is held.
	fund := control.Model{Surplus: m.Surplus, Market: diffusion.Stock(math.Hypot(0.25, 0.275), 1)}
	agree(t, "free", least(m, us), least(fund, us))
	if amounts := must(m.Optimal()).Amounts(2); amounts[1] >= 0 {
		t.Errorf("the poor stock is not sold short: %v", amounts)
	}
	m.NoShortSales, fund.Market = true, diffusion.Stock(0.05, 0.2)
	agree(t, "no short sales", least(m, us), least(fund, us))
}

func TestLimitsHold(t *testing.T) {
	m := control.Model{Surplus: insurer(1.2, law.Gamma{Shape: 3, Rate: 3}), Market: twoStocks, NoBorrowing: true, NoShortSales: true}
	policy := must(m.Optimal())
	near(t, "the amount at a small capital", policy.Amount(0.1), 0.1, 1e-12)
	for x := 0.0; x < 30; x += 0.01 {
		if a := policy.Amounts(x); a[0] < 0 || a[1] < 0 || a[0]+a[1] > x*(1+1e-12) {
			t.Fatalf("at %v the amounts are %v", x, a)
		}
	}
}

// As in Schäl's Theorem 6.12, a poor insurer with Erlang claims gains by a fair bet.
func TestAFairStockIsHeldOnlyByThePoor(t *testing.T) {
	m := control.Model{Surplus: insurer(1.2, law.Gamma{Shape: 3, Rate: 3}), Market: diffusion.Stock(0, 0.5), NoBorrowing: true, NoShortSales: true}
	policy, us := must(m.Optimal()), []float64{0.3}
	if poor, rich := policy.Amount(0.3), policy.Amount(1); math.Abs(poor-0.3) > 1e-12 || rich != 0 {
		t.Errorf("the amounts are %v and %v", poor, rich)
	}
	if with, without := must(m.Ruin(policy, us)), must(m.Surplus.Ruin(us)); !(with.P[0]+with.Err[0] < without.P[0]) {
		t.Errorf("ψ is %v with the bet and %v without", with.P, without.P)
	}
}

func TestReinsuranceAtTheEdgesOfItsPrice(t *testing.T) {
	// At no loading an insurer that lives on its stocks cedes all or nothing, by either treaty.
	m, us := control.Model{Surplus: insurer(0.5, exponential), Market: stock, Treaty: classical.Proportional(0)}, []float64{0, 1, 100}
	shared := least(m, us)
	m.Treaty = classical.ExcessOfLoss(0)
	agree(t, "no loading", least(m, us), shared)

	m = control.Model{Surplus: insurer(1.2, exponential), Treaty: classical.ExcessOfLoss(0.2001)}
	b, _, err := m.Surplus.BestRetention(m.Treaty)
	near(t, "the limit when cover is barely dear", must(m.Optimal()).Retention(must(1.0, err)), b, 1e-4)
}

// Under dear cover the policy turns sharply, and policy iteration is slow to settle.
func TestSharpTurnsMeetTheTolerance(t *testing.T) {
	us := []float64{0, 0.8, 2}
	for _, m := range []control.Model{
		{Surplus: insurer(10, law.Pareto{Shape: 1.8, Scale: 0.44}), Market: diffusion.Stock(0.026, 0.34), Treaty: classical.ExcessOfLoss(16.7)},
		{Surplus: insurer(6, law.NewDiscrete([]float64{0.86, 1.14}, nil)), Market: diffusion.Stock(0.01, 0.15), Treaty: classical.Proportional(12)},
	} {
		fine := least(m, us, estimate.Tolerance(1e-6))
		for i, p := range least(m, us).P {
			near(t, m.Treaty.String(), p, fine.P[i], 1e-4)
		}
	}
}

func BenchmarkOptimal(b *testing.B) {
	for name, m := range map[string]control.Model{
		"lomax": {Surplus: insurer(1.2, lomax), Market: stock}, "share": sharer, "excess": limiter,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				least(m, []float64{0, 1, 6})
			}
		})
	}
}

package invest_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

func TestOptimal(t *testing.T) {
	busyFair := with(busy, func(m *invest.Model) { m.Returns = law.NewDiscrete([]float64{0.05, -0.05}, nil) })
	for name, m := range map[string]invest.Model{
		"busy":             busy,
		"busy with credit": withCredit(busy, 5),
		"busy and fair":    busyFair,
		"Black-Scholes":    blackScholes(1000),
		"credit alone":     with(erlangDrift, func(m *invest.Model) { m.Fraction, m.Credit = 0, 2 }),
		"floor":            with(erlangDrift, func(m *invest.Model) { m.Fraction, m.Credit, m.CreditAsFloor = 0.3, 2, true }),
		"thin loading":     withClaims(law.Exponential{Rate: 1}, 0.001),
		"no profit":        withClaims(law.Exponential{Rate: 1}, -0.1),
		"heavy, no profit": withClaims(law.Lomax{Shape: 2.5, Scale: 1}, -0.1),
		"Lomax":            withClaims(law.Lomax{Shape: 2, Scale: 1}, 0.2),
		"no mean":          with(erlangDrift, func(m *invest.Model) { m.Claims = law.Pareto{Shape: 0.9, Scale: 0.2} }),
		"one size":         withClaims(law.NewDiscrete([]float64{1}, nil), 0.2),
		"empirical":        with(blackScholes(1), func(m *invest.Model) { m.Claims, m.Premium = empirical(200), 2.6 }),
		"two stocks":       twoStocks,
		"two with credit":  withCredit(twoStocks, 6),
	} {
		t.Run(name, func(t *testing.T) {
			plan := must(m.Optimal())
			best := must(m.Ruin(plan, capitals))
			agree(t, "solved afresh", best, must(m.Ruin(invest.Sequence(plan), capitals, estimate.Tolerance(2e-6))))
			below(t, "improved once more", best, must(m.Ruin(must(m.Improve(plan)), capitals)), 1e-5)
			for k, round := range plan.Rounds[:min(2, len(plan.Rounds))] {
				below(t, fmt.Sprint("round ", k), best, must(m.Ruin(round, capitals)), 0)
			}
			// No amount on a fine grid does better for one step.
			op := must(m.Operator(plan))
			for _, x := range []float64{0.1, 0.9, 3, 11} {
				held := must(op.At(x, plan.Amounts(x)...))
				for k := range 101 {
					amounts := plan.Amounts(x)
					for j := range amounts {
						amounts[j] = m.Limit(x) * float64(k) / 100 / float64(len(amounts))
					}
					if other := must(op.At(x, amounts...)); other.X < held.X*(1-2e-6) {
						t.Fatalf("at %g, holding %v gives %.9g, but the plan's %v gives %.9g", x, amounts, other.X, plan.Amounts(x), held.X)
					}
				}
			}
		})
	}
}

func TestRoundsFromNever(t *testing.T) {
	m := exponentialDrift
	plan, e := must(m.OptimalFrom(invest.Never)), must(m.Exponent())
	near(t, "first plateau", plan.Rounds[1].Amount(30), e.T0/must(m.Adjustment()), 1e-4)
	near(t, "last plateau", plan.Amount(30), e.Amount, 1e-4)
	near(t, "far plateau", plan.Amount(1e9), e.Amount, 1e-4)
	for k := 1; k < len(plan.Rounds); k++ {
		below(t, fmt.Sprint("round ", k), must(m.Ruin(plan.Rounds[k], capitals)), must(m.Ruin(plan.Rounds[k-1], capitals)), 0)
	}
	agree(t, "either start", must(m.Ruin(plan, capitals)), must(m.Ruin(must(m.Optimal()), capitals)))
}

// Where a loss can ruin, the best amount is the one that a loss takes exactly to 0.
func TestBrink(t *testing.T) {
	plan := must(with(erlangDrift, func(m *invest.Model) { m.Fraction, m.Credit = 0, 2 }).Optimal())
	for _, x := range []float64{1e-5, 0.03, 0.125, 0.19} {
		near(t, fmt.Sprint("amount at ", x), plan.Amount(x), x/0.1, 1e-6)
	}
	if len(plan.Jumps()) > 0 || plan.Residual > 1e-8 {
		t.Errorf("the plan jumps at %v and has the residual %g", plan.Jumps(), plan.Residual)
	}
}

// In an almost fair market the brink ends very near 0, and must not be smoothed over.
func TestBrinkWithTwoStocks(t *testing.T) {
	m := with(exponentialDrift, func(m *invest.Model) {
		m.Premium, m.MarketRate, m.Credit, m.Returns = 2.7, 35, 5, nil
		for _, r := range [][]float64{{0.01811, 0.00905}, {0.01811, -0.009047}, {-0.01808, 0.00543}, {-0.01808, -0.005428}} {
			m.Scenarios = append(m.Scenarios, invest.Scenario{Weight: 1, Returns: r})
		}
	})
	us := []float64{0, 1e-4, 1e-3}
	below(t, "optimum against none", must(m.Ruin(must(m.Optimal()), us)), must(m.Ruin(invest.Never, us)), 0)
}

// Under a power tail x^−γ that outlasts the market's own, the best fraction
// minimises E(1 + fR)^−γ.
func TestFractionUnderPowerTails(t *testing.T) {
	for _, shape := range []float64{1.3, 2} {
		odds := math.Pow(0.12/0.1, 1/(1+shape))
		plan := must(withClaims(law.Lomax{Shape: shape, Scale: 1}, 0.2).Optimal())
		near(t, fmt.Sprint("fraction for shape ", shape), plan.Amount(1e9)/1e9, (odds-1)/(0.12+0.1*odds), 0.02)
	}
}

func TestJumpInFairMarket(t *testing.T) {
	jumps := must(erlangFair.Improve(invest.Never)).Jumps()
	if len(jumps) != 1 {
		t.Fatalf("the improvement jumps at %v, want once", jumps)
	}
	near(t, "the jump", jumps[0], must(must(erlangFair.ClosedForm()).AllInBelow()), 1e-4)

	// Value iteration on a grid of step 0.002, outside this package, gave these amounts.
	optimal := must(erlangFair.Optimal())
	for x, amount := range map[float64]float64{0.842: 0.842, 0.86: 0.516, 0.878: 0.395, 0.896: 0} {
		near(t, fmt.Sprint("the optimum at ", x), optimal.Amount(x), amount, 0.02)
	}
}

// The solution that a plan carries must not answer for another model.
func TestPlanInAnotherModel(t *testing.T) {
	m := twoStocks
	m.Scenarios = append([]invest.Scenario(nil), m.Scenarios...)
	plan := must(m.Optimal())
	m.Scenarios[0].Weight = 1.5
	agree(t, "changed in place", must(m.Ruin(plan, capitals)), must(m.Ruin(invest.Sequence(plan), capitals)))
	m.Premium = 3
	agree(t, "another premium", must(m.Ruin(plan, capitals)), must(m.Ruin(invest.Sequence(plan), capitals)))
}

func TestSeveralStocks(t *testing.T) {
	// For independent stocks ℓ is a product, so each has its own t0.
	pair := func(a, b [2]float64) (m invest.Model) {
		m = with(erlangDrift, func(m *invest.Model) { m.Returns = nil })
		for k := range 4 {
			m.Scenarios = append(m.Scenarios, invest.Scenario{Weight: 1, Returns: []float64{a[k/2], b[k%2]}})
		}
		return m
	}
	m := pair([2]float64{0.12, -0.1}, [2]float64{0.3, -0.2})
	e := must(m.Exponent())
	near(t, "t0 of the first", e.Amounts[0]*e.R, math.Log(1.2)/0.22, 1e-8)
	near(t, "t0 of the second", e.Amounts[1]*e.R, math.Log(1.5)/0.5, 1e-8)
	plateau := must(m.Optimal()).Amounts(25)
	for j := range plateau {
		near(t, "plateau", plateau[j], e.Amounts[j], 1e-3)
	}
	below(t, "lower bound", must(m.LowerBound(capitals)), must(m.Ruin(must(m.Optimal()), capitals)), 0)
	m.Credit = 1
	below(t, "upper bound", must(m.Ruin(must(m.Optimal()), capitals)), must(m.LundbergBound(capitals)), 0)

	// A stock that loses on average, or a copy of the first, changes nothing.
	alone := must(erlangDrift.Ruin(must(erlangDrift.Optimal()), capitals))
	twins := with(m, func(m *invest.Model) {
		m.Credit, m.Scenarios = 0, []invest.Scenario{{Weight: 1, Returns: []float64{0.12, 0.12}}, {Weight: 1, Returns: []float64{-0.1, -0.1}}}
	})
	for name, m := range map[string]invest.Model{"loser": pair([2]float64{0.12, -0.1}, [2]float64{0.05, -0.1}), "twins": twins} {
		agree(t, name, must(m.Ruin(must(m.Optimal()), capitals)), alone)
	}
}

func TestUnits(t *testing.T) {
	want := must(erlangDrift.Ruin(must(erlangDrift.Optimal()), capitals))
	for _, unit := range [][2]float64{{1e8, 1}, {1e-9, 1000}, {3e12, 1e-7}} {
		money, time := unit[0], unit[1]
		m := with(erlangDrift, func(m *invest.Model) {
			m.Rate, m.MarketRate, m.Premium, m.Claims = time, 10*time, 2.4*money*time, law.Gamma{Shape: 2, Rate: 1 / money}
		})
		us := make([]float64, len(capitals))
		for i, u := range capitals {
			us[i] = u * money
		}
		agree(t, fmt.Sprint(unit), must(m.Ruin(must(m.Optimal()), us)), want)
		near(t, "r̂", must(m.Exponent()).R*money, 0.167883239515, 1e-10)
		near(t, "ν0", must(with(m, func(m *invest.Model) { m.Premium *= 1.25 }).ClosedForm()).Threshold(), 2*time, 1e-12)
	}
}

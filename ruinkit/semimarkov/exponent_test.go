package semimarkov_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
	"example.org/ruin/ruinkit/sim"
)

// The values come from l_r in closed form and a separate root finder.
func TestReferenceExponents(t *testing.T) {
	busy := with(poisson.WithPoisson(1, 4), func(m *semimarkov.Model) { m.Premium, m.ReinsurerLoading, m.MinRetention = 1.2, -0.72, 0.3 })
	cheap := with(busy, func(m *semimarkov.Model) { m.Premium, m.ReinsurerLoading = 6, 0.1 })
	for _, c := range []struct {
		name                                  string
		m                                     semimarkov.Model
		uncontrolled, best, retention, amount float64
	}{
		{"poisson-interior", poisson, 0.2, 0.24847112, 0.59241, 3.51115},
		{"poisson-busy-market", busy, 0.166666667, 0.269182049, 0.57525, 3.241},
		{"poisson-assumption-1", cheap, 0.833333333, 2.86973996, 0.3, 0.30401},
		{"erlang-holding", erlang, 0.140834112, 0.152794678, 0.74387, 2},
	} {
		t.Run(c.name, func(t *testing.T) {
			near(t, "uncontrolled R", ok(c.m.Exponent(idle)), c.uncontrolled, 1e-7*c.uncontrolled)
			best := ok(c.m.Optimize())
			near(t, "best R", best.R, c.best, 1e-7*c.best)
			near(t, "R of the policy", ok(c.m.Exponent(best.Policy)), best.R, 1e-8*best.R)
			near(t, "retention", best.Policy(0, semimarkov.Claim).Retention, c.retention, 1e-5)
			near(t, "amount", best.Policy(0, semimarkov.Claim).Amount, c.amount, 1e-5)
			near(t, "R of the first round", best.Rounds[0].R, c.uncontrolled, 1e-7*c.uncontrolled)
			for i, round := range best.Rounds[1:] {
				if !(round.R > best.Rounds[i].R) {
					t.Errorf("R goes from %v to %v", best.Rounds[i].R, round.R)
				}
			}
			if holds := ok(c.m.Assumptions())[2].Holds; holds != (c.name == "poisson-assumption-1") {
				t.Errorf("Assumption 1(iii) holds: %v", holds)
			}
		})
	}
}

func TestAgreesWithInvest(t *testing.T) {
	for _, logs := range [][]float64{{0.12, -0.11}, {0.1, -0.13}} {
		m := with(erlang.WithPoisson(1.5, 4), func(m *semimarkov.Model) {
			m.LogReturns, m.MinRetention, m.MinAmount, m.MaxAmount = law.NewDiscrete(logs, nil), 1, -100, 100
		})
		returns := []float64{math.Expm1(logs[0]), math.Expm1(logs[1])}
		sign := math.Copysign(1, returns[0]+returns[1]) // a short sale is a purchase of the opposite asset
		want := ok(invest.Model{
			Rate: 1.5, Premium: 4, Claims: m.Claims, MarketRate: 4, Fraction: 1,
			Returns: law.NewDiscrete([]float64{sign * returns[0], sign * returns[1]}, nil),
		}.Exponent())
		got := ok(m.Optimize())
		near(t, "R", got.R, want.R, 1e-9)
		near(t, "amount", got.Policy(2, semimarkov.PriceChange).Amount, sign*want.Amount, 1e-6)
	}
}

func TestLundbergIsTheMeanOfItsDefinition(t *testing.T) {
	m, a, r, left := general, semimarkov.Action{Retention: 0.6, Amount: -3}, 0.5, 0.5
	income := ok(m.Terms()).Income(a.Retention)
	for k, row := range m.Chain {
		mean := ok(sim.Means(1, func(rng *sim.Rand) sim.Path {
			next := law.NewDiscrete([]float64{0, 1, 2}, row)
			return func(scores []float64) error {
				j, wait := int(next.Rand(rng.Std())), m.Holding
				if m.Holdings[k][j] != nil {
					wait = m.Holdings[k][j]
				}
				z := wait.Rand(rng.Std())
				v := income * min(z, left)
				if z <= left && j != 1 {
					v -= a.Retention * m.Claims.Rand(rng.Std())
				}
				if z <= left && j != 0 {
					v += a.Amount * math.Expm1(m.LogReturns.Rand(rng.Std()))
				}
				scores[0] = math.Expm1(-r * v)
				return nil
			}
		}, sure(300_000)...))[0]
		near(t, "l_r", ok(m.Lundberg(semimarkov.Constant(a.Retention, a.Amount), m.Horizon-left, semimarkov.Event(k), r)), mean.X, mean.Err)
	}
}

func TestNoConstantPolicyBeatsTheImprovement(t *testing.T) {
	for _, start := range []float64{0, 4.9, 4.9999} {
		m := with(erlang, func(m *semimarkov.Model) { m.Start.Time = start })
		best, late := ok(m.Optimize()).R, ok(m.Exponent(ok(erlang.Optimize()).Policy))
		if late < 0.98*best || late > best*(1+1e-7) {
			t.Errorf("from %v: the policy found at 0 has R = %v, the best %v", start, late, best)
		}
		for b := 0.2; b <= 1; b += 0.1 {
			if r, err := m.Exponent(semimarkov.Constant(b, 1)); err == nil && r > best {
				t.Errorf("from %v: retention %v has R = %v above %v", start, b, r, best)
			}
		}
	}
}

func TestImprovementFromAnInadmissibleStart(t *testing.T) {
	m := with(poisson, func(m *semimarkov.Model) { m.Premium = 1.59 }) // only the asset makes a profit
	refuses(t, m.StronglyAdmissible(idle), estimate.ErrNoProfit, "not strongly admissible")
	best := ok(m.Optimize())
	if err := m.StronglyAdmissible(best.Policy); err != nil || !(best.R > 0) {
		t.Errorf("R = %v: %v", best.R, err)
	}
}

// A lognormal wait is hardly ever short, so near the horizon R(t, k) lies at the
// edge of the moments to rounding, and a round alone leaves it there.
func TestImprovementFromTheEdgeOfTheMoments(t *testing.T) {
	m := with(claimsOnly(law.LogNormal{Sigma: 0.6}, unitRate, 6, 0.5), func(m *model) { m.MinRetention, m.ReinsurerLoading = 0.5, 0.5 })
	best := ok(m.Optimize())
	near(t, "R", best.R, ok(m.Exponent(semimarkov.Constant(0.5, 0))), 1e-6)
	near(t, "R of the policy", ok(m.Exponent(best.Policy)), best.R, 1e-6)
}

func TestTerms(t *testing.T) {
	terms := ok(poisson.Terms())
	price := 1.1 * 2 / -math.Expm1(-20)
	near(t, "C(0.5)", terms.Income(0.5), 2-price/2, 1e-12)
	near(t, "b_min", terms.MinRetention, 0.15, 0)
	near(t, "θ̄", terms.EffectiveLoading, price/1.6-1, 1e-12)
	other := ok(with(poisson, func(m *semimarkov.Model) {
		m.ReinsurerLoading, m.EffectiveLoading, m.MinIncome = terms.EffectiveLoading, true, 1
	}).Terms())
	near(t, "θ", other.Loading, 0.1, 1e-12)
	near(t, "C(b_min)", other.Income(other.MinRetention), 1, 1e-12)
}

func TestBoundsAndTable(t *testing.T) {
	m := with(poisson, func(m *semimarkov.Model) { m.Horizon = 1 })
	us, gamma := []float64{0, 1, 30}, -math.Expm1(-2)
	bound := func(factor float64) estimate.Curve {
		return exactly(us, func(u float64) float64 { return min(factor*math.Exp(-0.2*u), 1) })
	}
	agree(t, "bound", ok(m.LundbergBound(idle, us)), bound(1))
	agree(t, "Lemma 1", ok(m.PrintedBoundWithin(idle, 1, us)), bound(1))
	agree(t, "Lemma 2", ok(m.PrintedBoundWithin(idle, 3, us)), bound(1+gamma+gamma*gamma))
	agree(t, "Theorem 1", ok(m.PrintedBound(idle, us)), bound(1/(1-gamma)))

	rows := ok(erlang.Table(idle, []float64{0, 4}))
	if len(rows) != 4 || rows[3].State != (semimarkov.State{Time: 4, Last: semimarkov.PriceChange}) {
		t.Fatalf("rows %v", rows)
	}
	near(t, "l at the table's root", ok(erlang.Lundberg(idle, 4, semimarkov.PriceChange, rows[3].Exponent)), 0, 1e-12)
}

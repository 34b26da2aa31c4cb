package control_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/control"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

// drawModel returns a model with every control, and a mean claim and a claim rate of 1.
func drawModel(r *rand.Rand) control.Model {
	loading := proptest.Loading(r)
	m := control.Model{Surplus: insurer(1+loading, proptest.Claims(r)), Treaty: classical.ExcessOfLoss(loading * proptest.LogUniform(r, 1.1, 4))}
	if r.IntN(2) == 0 {
		m.Treaty = classical.Proportional(m.Treaty.Loading())
	}
	if r.IntN(4) == 0 {
		m.Surplus.Sigma = proptest.LogUniform(r, 0.05, 2)
	}
	sigma := proptest.LogUniform(r, 0.1, 0.4)
	m.Market = diffusion.Stock(sigma*proptest.LogUniform(r, 0.05, 0.6), sigma)
	if r.IntN(2) == 0 {
		m.Market.Drifts = append(m.Market.Drifts, 0.1*r.Float64()-0.03)
		m.Market.Volatility = [][]float64{{sigma, 0}, {0.4*r.Float64() - 0.2, 0.15}}
	}
	return m
}

func TestProperties(t *testing.T) {
	proptest.Run(t, 10, func(t *testing.T, r *rand.Rand) {
		m, us := drawModel(r), []float64{0, r.Float64(), 1 + 4*r.Float64(), 5 + 10*r.Float64()}
		t.Logf("%#v at %v", m, us)
		solve := func(what string, m control.Model, p control.Policy, us []float64) estimate.Curve {
			t.Helper()
			psi, err := m.Ruin(p, us)
			if err != nil {
				t.Fatal(what, ": ", err)
			}
			return psi
		}
		optimum := func(what string, m control.Model, us []float64) (control.Policy, estimate.Curve) {
			t.Helper()
			policy, err := m.Optimal()
			if err != nil {
				t.Fatal(what, ": ", err)
			}
			return policy, solve(what, m, policy, us)
		}
		atMost := func(what string, tolerance float64, a, b estimate.Curve) {
			t.Helper()
			for i, u := range us {
				if a.P[i] > b.P[i]*(1+tolerance)+b.Err[i]+1e-18 {
					t.Errorf("%s at %v: %.9g exceeds %.9g", what, u, a.P[i], b.P[i])
				}
			}
		}

		policy, best := optimum("every control", m, us)
		ceding, investing := m, m
		ceding.Market, investing.Treaty = diffusion.Market{}, classical.Treaty{}
		long, prudent := investing, investing
		long.NoShortSales, prudent.NoShortSales, prudent.NoBorrowing = true, true, true
		_, ceded := optimum("reinsurance", ceding, us)
		_, invested := optimum("investment", investing, us)
		_, held := optimum("no short sales", long, us)
		_, owned := optimum("no borrowing", prudent, us)
		idle := solve("no control", prudent, control.Policy{}, us)
		atMost("adding stocks", 1e-4, best, ceded)
		atMost("adding a treaty", 1e-4, best, invested)
		atMost("allowing short sales", 1e-5, invested, held)
		atMost("allowing borrowing", 1e-5, held, owned)
		atMost("stocks alone", 1e-5, owned, idle)
		atMost("a treaty alone", 1e-4, ceded, idle)
		agree(t, "the classical solver", idle, must(m.Surplus.Ruin(us)))

		// No policy near the optimum beats it.
		bend := func() func(float64) float64 {
			size, length := 0.4*r.Float64()-0.2, proptest.LogUniform(r, 0.3, 10)
			return func(x float64) float64 { return 1 + size*math.Exp(-x/length) }
		}
		var amounts []func(float64) float64
		for i := range m.Market.Drifts {
			factor := bend()
			amounts = append(amounts, func(x float64) float64 { return factor(x) * policy.Amounts(x)[i] })
		}
		factor, whole := bend(), policy.Retention(0)
		atMost("other amounts", 1e-4, best, solve("other amounts", m, policy.And(control.Invest(amounts...)), us))
		other, err := m.Ruin(policy.And(control.Reinsure(func(x float64) float64 { return min(factor(x)*policy.Retention(x), whole) })), us)
		if err == nil {
			atMost("other retentions", 1e-4, best, other)
		} else if !errors.Is(err, estimate.ErrUnsupported) { // the changed retention may be unaffordable
			t.Error(err)
		}

		money, time := proptest.Unit(r), proptest.Unit(r)
		scaled, far := m, make([]float64, len(us))
		scaled.Surplus = classical.Model{
			Rate: time, Premium: m.Surplus.Premium * money * time, Sigma: m.Surplus.Sigma * money * math.Sqrt(time),
			Claims: law.Scaled{Law: m.Surplus.Claims, Factor: money},
		}
		scaled.Market = diffusion.Market{}
		for i, row := range m.Market.Volatility {
			scaled.Market.Drifts = append(scaled.Market.Drifts, m.Market.Drifts[i]*time)
			scaled.Market.Volatility = append(scaled.Market.Volatility, nil)
			for _, sigma := range row {
				scaled.Market.Volatility[i] = append(scaled.Market.Volatility[i], sigma*math.Sqrt(time))
			}
		}
		for i, u := range us {
			far[i] = u * money
		}
		_, same := optimum("other units", scaled, far)
		atMost("in other units", 1e-4, same, best)
		atMost("in the first units", 1e-4, best, same)
	})
}

func TestAUsersLawGivesItsTwinsAnswerOrTheBlame(t *testing.T) {
	proptest.Run(t, 8, func(t *testing.T, r *rand.Rand) {
		own, exact := proptest.Twins(r)
		m, us := drawModel(r), []float64{0, 1, 10}
		m.Surplus.Claims, m.Treaty = exact, classical.ExcessOfLoss(m.Treaty.Loading())
		if r.IntN(2) == 0 {
			m.Treaty = classical.Treaty{}
		}
		t.Logf("%#v", m)
		want := least(m, us)
		m.Surplus.Claims = own
		policy, err := m.Optimal()
		var got estimate.Curve
		if err == nil {
			got, err = m.Ruin(policy, us)
		}
		if err != nil && !proptest.Blames(err) {
			t.Fatal(err)
		}
		for i, p := range got.P {
			if math.Abs(p-want.P[i]) > got.Err[i]+1e-4*want.P[i]+1e-18 {
				t.Errorf("at %v: %v ± %v against %v", us[i], p, got.Err[i], want.P[i])
			}
		}
	})
}

package invest_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

// drawModel returns a model with a mean claim and a claim rate of 1.
func drawModel(r *rand.Rand) invest.Model {
	m := invest.Model{
		Rate: 1, Premium: 1 + proptest.Loading(r), Claims: proptest.Claims(r),
		MarketRate: proptest.LogUniform(r, 0.3, 300), Fraction: 0.1 + 0.9*r.Float64(),
	}
	sigma := proptest.LogUniform(r, 0.1, 0.25)
	drift := sigma * sigma * (4*r.Float64() - 0.5)
	mean, spread := drift/m.MarketRate, sigma/math.Sqrt(m.MarketRate)
	switch r.IntN(6) {
	case 0:
		m.Returns = law.BlackScholesReturn{MarketRate: m.MarketRate + 1, Drift: drift, Sigma: sigma}
	case 1:
		m.Returns = law.Uniform{Min: mean - 1.7*spread, Max: mean + 1.7*spread}
	default:
		mean = min(mean, spread/2)
		m.Returns = law.NewDiscrete([]float64{mean + spread, mean - spread}, nil)
	}
	if r.IntN(3) == 0 {
		m.Credit, m.CreditAsFloor = proptest.LogUniform(r, 0.3, 10), r.IntN(2) == 0
	}
	return m
}

func TestProperties(t *testing.T) {
	const confidence = 0.99
	intervals, misses := 0, 0
	proptest.Run(t, 12, func(t *testing.T, r *rand.Rand) {
		m, amount := drawModel(r), proptest.LogUniform(r, 0.3, 10)
		us := []float64{0, r.Float64(), 1 + 4*r.Float64(), 5 + 10*r.Float64()}
		t.Logf("%+v holding %v at %v", m, amount, us)
		solved := func(c estimate.Curve, err error) estimate.Curve {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
			for i, p := range c.P {
				if !(p >= 0 && p <= 1 && c.Err[i] >= 0) {
					t.Fatalf("ψ(%g) = %g ± %g", c.U[i], p, c.Err[i])
				}
			}
			return c
		}

		never := solved(m.Ruin(invest.Never, us))
		if want, err := (classical.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims}).Ruin(us); err == nil {
			agree(t, "no investment", never, want)
		}
		plan := m.Capped(amount)
		psi := solved(m.Ruin(plan, us))

		// In other units the mesh is another one, so this also tests the errors.
		money, time := proptest.Unit(r), proptest.Unit(r)
		scaled := with(m, func(m *invest.Model) {
			m.Rate, m.MarketRate, m.Premium = time, m.MarketRate*time, m.Premium*money*time
			m.Claims, m.Credit = law.Scaled{Law: m.Claims, Factor: money}, m.Credit*money
		})
		finer, _ := scaled.Ruin(scaled.Capped(amount*money), []float64{0, us[1] * money, us[2] * money, us[3] * money}, estimate.Tolerance(1e-6))
		agree(t, "other units", psi, solved(finer, nil))

		early, late := solved(m.RuinWithin(plan, 5, us)), solved(m.RuinWithin(plan, 40, us))
		below(t, "horizon", early, late, 0)
		below(t, "no horizon", late, psi, 0)
		simulated := must(m.SimulateWithin(plan, 40, us[1:2], estimate.Paths(2000), estimate.Seed(r.Uint64()), estimate.Confidence(confidence)))
		if intervals++; late.P[1] < simulated.Low[0]-late.Err[1] || late.P[1] > simulated.High[0]+late.Err[1] {
			misses++
		}

		loose := estimate.Tolerance(1e-3)
		optimal, err := m.Optimal(loose)
		best := solved(must(m.Ruin(optimal, us, loose)), err)
		below(t, "optimum against none", best, never, 1e-3)
		below(t, "optimum against a cap", best, psi, 1e-3)
		for i := 1; i < len(us); i++ {
			if best.P[i] > best.P[i-1]*(1+1e-3)+best.Err[i]+best.Err[i-1] {
				t.Errorf("the optimum rises with capital: %v", best.P)
			}
		}
		richer := with(m, func(m *invest.Model) { m.Premium *= 1.05 })
		below(t, "premium", solved(richer.Ruin(invest.Never, us, loose)), never, 0)
		if upper, err := m.LundbergBound(us); err == nil {
			below(t, "upper bound", best, upper, 1e-3)
			below(t, "lower bound", solved(m.LowerBound(us)), best, 0)
		} else if !errors.Is(err, estimate.ErrHeavyTail) {
			t.Error(err)
		}
	})
	if misses > proptest.MostMisses(intervals, confidence) {
		t.Errorf("%d of %d intervals miss", misses, intervals)
	}
	t.Logf("%d of %d intervals miss", misses, intervals)
}

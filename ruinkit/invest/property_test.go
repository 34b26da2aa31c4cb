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
	case 2:
		mean = min(mean, spread/2)
		for k, other := range [4]float64{1, -1, 0.6, -0.6} {
			own := mean + spread*float64(1-k/2*2)
			m.Scenarios = append(m.Scenarios, invest.Scenario{Weight: 1, Returns: []float64{own, (mean*r.Float64() + spread*other) / 2}})
		}
	default:
		mean = min(mean, spread/2)
		m.Returns = law.NewDiscrete([]float64{mean + spread, mean - spread}, nil)
	}
	if r.IntN(3) == 0 {
		m.Credit, m.CreditAsFloor = proptest.LogUniform(r, 0.3, 10), r.IntN(2) == 0
	}
	return m
}

// capped holds a total amount, in equal parts if there are two stocks.
func capped(m invest.Model, amount float64) invest.Plan {
	if m.Returns == nil {
		return m.Capped(amount/2, amount/2)
	}
	return m.Capped(amount)
}

func TestProperties(t *testing.T) {
	const confidence = 0.99
	var models, points, uncovered, refusals, intervals, misses int
	proptest.Run(t, 12, func(t *testing.T, r *rand.Rand) {
		m, amount := drawModel(r), proptest.LogUniform(r, 0.3, 10)
		us := []float64{0, r.Float64(), 1 + 4*r.Float64(), 5 + 10*r.Float64()}
		t.Logf("%+v holding %v at %v", m, amount, us)
		solved := func(c estimate.Curve, err error) estimate.Curve {
			t.Helper()
			if errors.Is(err, estimate.ErrTolerance) && c.P != nil { // its errors must still hold
				refusals++
				t.Log("refused:", err)
			} else if err != nil {
				t.Fatal(err)
			}
			for i, p := range c.P {
				if !(p >= 0 && p <= 1 && c.Err[i] >= 0) {
					t.Fatalf("ψ(%g) = %g ± %g", c.U[i], p, c.Err[i])
				}
			}
			return c
		}

		covers := func(name string, a, b estimate.Curve) {
			t.Helper()
			for i := range a.P {
				if points++; !(math.Abs(a.P[i]-b.P[i]) <= a.Err[i]+b.Err[i]) {
					uncovered++
				}
			}
			agree(t, name, a, b)
		}
		models++

		never := solved(m.Ruin(invest.Never, us))
		if want, err := (classical.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims}).Ruin(us); err == nil {
			covers("no investment", never, want)
		}
		plan := capped(m, amount)
		psi := solved(m.Ruin(plan, us))

		// In other units the mesh is another one, so this also tests the errors.
		money, time := proptest.Unit(r), proptest.Unit(r)
		scaled := with(m, func(m *invest.Model) {
			m.Rate, m.MarketRate, m.Premium = time, m.MarketRate*time, m.Premium*money*time
			m.Claims, m.Credit = law.Scaled{Law: m.Claims, Factor: money}, m.Credit*money
		})
		finer := solved(scaled.Ruin(capped(scaled, amount*money), []float64{0, us[1] * money, us[2] * money, us[3] * money}, estimate.Tolerance(1e-6)))
		covers("other units", psi, finer)

		early, late := solved(m.RuinWithin(plan, 5, us)), solved(m.RuinWithin(plan, 40, us))
		below(t, "horizon", early, late, 0)
		below(t, "no horizon", late, psi, 0)
		simulated := must(m.SimulateWithin(plan, 40, us[1:2], estimate.Paths(2000), estimate.Seed(r.Uint64()), estimate.Confidence(confidence)))
		if intervals++; late.P[1] < simulated.Low[0]-late.Err[1] || late.P[1] > simulated.High[0]+late.Err[1] {
			misses++
		}

		optimal, err := m.Optimal()
		best, ruinErr := m.Ruin(optimal, us)
		solved(best, errors.Join(err, ruinErr))
		below(t, "optimum against none", best, never, 1e-5)
		below(t, "optimum against a cap", best, psi, 1e-5)
		for i := 1; i < len(us); i++ {
			if best.P[i] > best.P[i-1]*(1+1e-5)+best.Err[i]+best.Err[i-1] {
				t.Errorf("the optimum rises with capital: %v", best.P)
			}
		}
		richer := with(m, func(m *invest.Model) { m.Premium *= 1.05 })
		below(t, "premium", solved(richer.Ruin(invest.Never, us)), never, 0)
		if upper, err := m.LundbergBound(us); err == nil {
			below(t, "upper bound", best, upper, 1e-5)
			below(t, "lower bound", solved(m.LowerBound(us)), best, 0)
		} else if !errors.Is(err, estimate.ErrHeavyTail) {
			t.Error(err)
		}
	})
	if misses > proptest.MostMisses(intervals, confidence) {
		t.Errorf("%d of %d intervals miss", misses, intervals)
	}
	t.Logf("%d models; %d of %d points outside their errors; %d ErrTolerance refusals; %d of %d intervals miss",
		models, uncovered, points, refusals, misses, intervals)
	if refusals > models/20 {
		t.Errorf("%d refusals in %d models", refusals, models)
	}
}

// Large runs of TestProperties found these. In the first, the plan near a capital of 0
// risked ruin by one loss; in the second, its jump at the table's end never settled.
func TestOptimalOnHardDraws(t *testing.T) {
	for _, m := range []invest.Model{{
		Rate: 1, Premium: 1.1180530769985562, Claims: law.Weibull{Shape: 0.6320207120532145, Scale: 0.7088315928425399},
		MarketRate: 31.565497214420645, Returns: law.NewDiscrete([]float64{-0.02301902654627897, 0.023026093572191916}, nil),
		Fraction: 0.754, Credit: 0.361, CreditAsFloor: true,
	}, {
		Rate: 1, Premium: 1.00975, Claims: law.Weibull{Shape: 1.33563, Scale: 1.08841}, MarketRate: 23.876, Fraction: 0.11983,
		Scenarios: []invest.Scenario{
			{Weight: 1, Returns: []float64{0.034038, 0.016022}}, {Weight: 1, Returns: []float64{0.034038, -0.01533}},
			{Weight: 1, Returns: []float64{-0.029162, 0.00994}}, {Weight: 1, Returns: []float64{-0.029162, -0.008436}},
		},
	}} {
		us := []float64{0, 1e-5, 1}
		below(t, "optimum against none", must(m.Ruin(must(m.Optimal()), us)), must(m.Ruin(invest.Never, us)), 1e-5)
	}
}

package invest_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

var (
	drift = law.NewDiscrete([]float64{0.12, -0.1}, nil)
	fair  = law.NewDiscrete([]float64{0.5, -0.5}, nil)

	exponentialDrift = invest.Model{Rate: 1, Premium: 1.2, Claims: law.Gamma{Shape: 1, Rate: 1}, MarketRate: 10, Returns: drift, Fraction: 1}
	erlangDrift      = invest.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}, MarketRate: 10, Returns: drift, Fraction: 1}
	erlangFair       = invest.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}, MarketRate: 10, Returns: fair, Fraction: 1}

	busy = with(erlangDrift, func(m *invest.Model) {
		m.MarketRate, m.Returns = 1000, law.NewDiscrete([]float64{0.0111, -0.0109}, nil)
	})
	twoStocks = with(erlangDrift, func(m *invest.Model) {
		m.Returns, m.Scenarios = nil, []invest.Scenario{
			{Weight: 1, Returns: []float64{0.12, 0.05}}, {Weight: 1, Returns: []float64{0.12, -0.04}},
			{Weight: 1, Returns: []float64{-0.1, 0.05}}, {Weight: 1, Returns: []float64{-0.1, -0.045}},
		}
	})

	capitals = []float64{0, 0.5, 2, 5, 10, 20}
)

func blackScholes(rate float64) invest.Model {
	m := exponentialDrift
	m.MarketRate, m.Returns = rate, law.BlackScholesReturn{MarketRate: rate, Drift: 0.04, Sigma: 0.2}
	return m
}

// with returns a changed copy of m.
func with(m invest.Model, change func(*invest.Model)) invest.Model {
	change(&m)
	return m
}

// must panics, and so fails the test, on an error.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, name string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g within %g (off by %.2g)", name, got, want, relative, got/want-1)
	}
}

// The values were found by root finding outside this package, with
// Gauss-Laguerre quadrature for the Black-Scholes return.
func TestExponentReference(t *testing.T) {
	for name, c := range map[string]struct {
		model                            invest.Model
		r0, t0, rho, r, amount, accuracy float64
	}{
		"exponential-drift":  {exponentialDrift, 0.166666666667, 0.828734349063, 0.995870607403, 0.263065224834, 3.15029989078, 1e-10},
		"erlang-drift":       {erlangDrift, 0.113382475163, 0.828734349063, 0.995870607403, 0.167883239515, 4.93637334767, 1e-10},
		"erlang-martingale":  {erlangFair, 0.113382475163, 0, 1, 0.113382475163, 0, 1e-10},
		"black-scholes-50":   {blackScholes(50), 0.1666666667, 1.498806802, 0.9991015256, 0.2686042004, 5.579982739, 1e-8},
		"black-scholes-5000": {blackScholes(5000), 0.1666666667, 1.499988001, 0.9999910002, 0.2687169679, 5.582036789, 1e-8},
	} {
		e := must(c.model.Exponent())
		near(t, name+" r0", must(c.model.Adjustment()), c.r0, c.accuracy)
		near(t, name+" t0", e.T0, c.t0, c.accuracy)
		near(t, name+" ρ", e.Rho, c.rho, c.accuracy)
		near(t, name+" ℓ(t0)", must(c.model.Laplace(e.T0)), c.rho, c.accuracy)
		near(t, name+" r̂", e.R, c.r, c.accuracy)
		near(t, name+" A*", e.Amount, c.amount, c.accuracy)
		near(t, name+" exponent of A*", must(c.model.Adjustment(e.Amount)), c.r, c.accuracy)
	}
}

// The values come from policy iteration on two uniform grids, outside this
// package, and are good to 1e-5.
func TestRuinReference(t *testing.T) {
	for name, c := range map[string]struct {
		model                      invest.Model
		improved, optimal, amounts []float64
	}{
		"exponential-drift": {
			exponentialDrift,
			[]float64{0.7637812, 0.6704809, 0.4548039, 0.2154137, 0.06262531, 0.005286423},
			[]float64{0.7595365, 0.6645596, 0.445007, 0.2017763, 0.05415406, 0.003900796},
			[]float64{0, 0.5, 2, 3.15, 3.15, 3.15},
		},
		"erlang-drift": {
			erlangDrift,
			[]float64{0.7754239, 0.7251684, 0.5738256, 0.3520336, 0.1575754, 0.03153187},
			[]float64{0.7724804, 0.7215662, 0.5682398, 0.3435413, 0.1484165, 0.02769328},
			[]float64{0, 0.5, 2, 4.932, 4.936, 4.936},
		},
		"erlang-martingale": {
			erlangFair,
			[]float64{0.8330426, 0.7956636, 0.6778978, 0.4831169, 0.2740665, 0.08819463},
			[]float64{0.8330336, 0.7956507, 0.6778932, 0.4831135, 0.2740645, 0.088194},
			[]float64{0, 0.5, 0, 0, 0, 0},
		},
	} {
		m := c.model
		plan := must(m.Optimal())
		improved, optimal := must(m.Ruin(must(m.Improve(invest.Never)), capitals)), must(m.Ruin(plan, capitals))
		for i, u := range capitals {
			near(t, fmt.Sprintf("%s: improved ψ(%v)", name, u), improved.P[i], c.improved[i], 1e-5)
			near(t, fmt.Sprintf("%s: optimal ψ(%v)", name, u), optimal.P[i], c.optimal[i], 1e-5)
			near(t, fmt.Sprintf("%s: amount at %v", name, u), plan.Amount(u), c.amounts[i], 5e-4)
		}
		if !(plan.Residual < 1e-7) {
			t.Errorf("%s: the residual is %g", name, plan.Residual)
		}
	}
}

package invest_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

func TestClosedForms(t *testing.T) {
	for name, m := range map[string]invest.Model{
		"exponential": exponentialDrift, "Erlang": erlangFair, "Black-Scholes": blackScholes(3), "two stocks": twoStocks,
		"scaled": withClaims(law.Scaled{Law: law.Gamma{Shape: 2, Rate: 3}, Factor: 5}, 2),
	} {
		f, op := must(m.ClosedForm()), must(m.Operator(invest.Never, estimate.Tolerance(1e-8)))
		agree(t, name, must(f.Ruin(capitals)), must(m.Ruin(invest.Never, capitals, estimate.Tolerance(1e-8))))
		for _, x := range capitals {
			amounts := []float64{0.9 * x}
			if m.Returns == nil {
				amounts = []float64{0.3 * x, 0.7 * x}
			}
			near(t, name+" T", must(op.At(x, amounts...)).X, must(f.Operator(x, amounts...)), 1e-8)
			near(t, name+" I", must(op.Integral(x, amounts...)).X, must(f.Integral(x, amounts...)), 1e-8)
		}
	}
}

func TestTheorem56(t *testing.T) {
	for _, m := range []invest.Model{
		exponentialDrift, blackScholes(1000), with(exponentialDrift, func(m *invest.Model) { m.Fraction = 0.4 }),
		with(exponentialDrift, func(m *invest.Model) { m.Returns = fair }),
	} {
		want, got := must(must(m.ClosedForm()).Improvement()), must(m.Improve(invest.Never))
		for _, x := range []float64{0, 1e-6, 1, 4.9, 5.1, 13, 40, 1e5} {
			near(t, fmt.Sprint("amount at ", x), got.Amount(x), want.Amount(x), 1e-4)
		}
		agree(t, "ruin", must(m.Ruin(got, capitals)), must(m.Ruin(want, capitals)))
	}
	t1 := must(exponentialDrift.BreakEven())
	near(t, "ℓ(t1)", (math.Exp(-0.12*t1)+math.Exp(0.1*t1))/2, 1, 1e-14)
	near(t, "t1", t1, 1.6620702432218, 1e-12) // by mpmath
}

// With c/λ = 3 the threshold is ν0 = 2, and the theorem needs ν strictly above it.
func TestThreshold(t *testing.T) {
	for rate, invests := range map[float64]bool{1.9: false, 2: false, 2.1: true, 10: true} {
		m := with(erlangFair, func(m *invest.Model) { m.Premium, m.MarketRate = 3, rate })
		f := must(m.ClosedForm())
		near(t, "ν0", f.Threshold(), 2, 1e-14)
		x0, plan := must(f.AllInBelow()), must(m.Improve(invest.Never, estimate.Tolerance(1e-8)))
		if (x0 > 0) != invests || (plan.Amount(0.004) > 0) != invests {
			t.Errorf("ν = %g: x0 = %g and the improvement holds %g at 0.004", rate, x0, plan.Amount(0.004))
		}
	}
}

func TestOvershootConstant(t *testing.T) {
	for name, c := range map[string]struct {
		claims law.Law
		want   func(r float64) float64
	}{
		"exponential":  {law.Exponential{Rate: 1}, func(r float64) float64 { return 1 - r }},
		"Erlang, at 0": {law.Gamma{Shape: 2, Rate: 1}, func(r float64) float64 { return (1 - r) * (1 - r) }},
		"gamma, at ∞":  {law.Gamma{Shape: 0.5, Rate: 1}, func(r float64) float64 { return 1 - r }},
		"past an atom": {law.NewDiscrete([]float64{1, 9}, []float64{9, 1}), func(r float64) float64 { return math.Exp(-8 * r) }},
		"uniform":      {law.Uniform{Min: 0, Max: 2}, func(r float64) float64 { return 2 * r / math.Expm1(2*r) }},
	} {
		m := withClaims(c.claims, 0.2)
		near(t, name, must(m.OvershootConstant()), c.want(must(m.Exponent()).R), 1e-8)
	}
}

func TestLundbergBound(t *testing.T) {
	for _, credit := range []float64{0, 1, 6} {
		m := withCredit(erlangDrift, credit)
		amount := min(credit, must(m.Exponent()).Amount)
		bound := must(m.LundbergBound(capitals))
		near(t, "exponent", -math.Log(bound.P[5])/20, must(m.Adjustment(amount)), 1e-10)
		below(t, "upper", must(m.Ruin(invest.Constant(amount), capitals)), bound, 0)
		below(t, "lower", must(m.LowerBound(capitals)), must(m.Ruin(must(m.Optimal()), capitals)), 0)
	}
}

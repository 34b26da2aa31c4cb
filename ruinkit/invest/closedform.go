package invest

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// ClosedForm holds the formulas of §5, §6 and the Appendix, in any unit of money.
// Without investment, exponential and Erlang-2 claims give
//
//	ψ(x) = Δ·exp(−δx) − Γ·exp(−γx).
//
// Make one with [Model.ClosedForm]. It uses none of the general solver.
type ClosedForm struct {
	Q          float64 // q = λ E Y/c = ψ(0)
	Slow       float64 // δ, the Lundberg exponent r0
	Fast       float64 // γ; 0 for exponential claims
	SlowWeight float64 // Δ
	FastWeight float64 // Γ; 0 for exponential claims

	model Model
}

// ClosedForm returns the formulas for a model with exponential or Erlang-2 claims
// and no Credit. For any other the error is [estimate.ErrUnsupported], and if
// premiums make no profit it is [estimate.ErrNoProfit].
func (m Model) ClosedForm() (f ClosedForm, err error) {
	if err := m.Validate(); err != nil {
		return f, err
	}
	erlang := asGamma(m.Claims)
	switch {
	case erlang.Shape != 1 && erlang.Shape != 2:
		return f, fmt.Errorf("%w: the closed forms need Claims that are exponential or Erlang-2", estimate.ErrUnsupported)
	case m.Credit > 0:
		return f, fmt.Errorf("%w: the closed forms need a Credit of 0", estimate.ErrUnsupported)
	case !(m.profit() > 0):
		return f, fmt.Errorf("%w: the closed forms need a Premium above the expected claims", estimate.ErrNoProfit)
	}
	q := m.Rate / m.Premium * erlang.Shape / erlang.Rate
	if erlang.Shape == 1 { // (5.1)
		return ClosedForm{Q: q, Slow: (1 - q) * erlang.Rate, SlowWeight: q, model: m}, nil
	}
	root := math.Sqrt(2*q + q*q/4)
	fast, slow := 1-q/4+root/2, 1-q/4-root/2 // (A10)
	return ClosedForm{
		Q: q, Slow: slow * erlang.Rate, Fast: fast * erlang.Rate, model: m,
		SlowWeight: q * (2*fast + q - 1) / (2 * root), FastWeight: q * (2*slow + q - 1) / (2 * root), // (A9)
	}, nil
}

func asGamma(l law.Law) (g law.Gamma) {
	switch l := l.(type) {
	case law.Gamma:
		return l
	case law.Exponential:
		return law.Gamma{Shape: 1, Rate: l.Rate}
	case law.Scaled:
		g = asGamma(l.Law)
		g.Rate /= l.Factor
	}
	return g
}

func (f ClosedForm) check() error {
	if f.model.Claims == nil {
		return guard.Invalid("the ClosedForm is empty; make one with Model.ClosedForm")
	}
	return nil
}

// Ruin returns the ruin probability without investment, (5.1) or (6.1).
func (f ClosedForm) Ruin(us []float64) (estimate.Curve, error) {
	if err := guard.First(f.check(), guard.Capitals(us)); err != nil {
		return estimate.Curve{}, err
	}
	return curve.Of(us, "closed form", func(u float64) (p, err float64) {
		slow := f.SlowWeight * math.Exp(-f.Slow*u)
		return f.ruin(u), slow * 1e-15 * (4 + min(f.Slow*u, 750)/(1-f.Q))
	}), nil
}

func (f ClosedForm) ruin(x float64) float64 {
	return f.SlowWeight*math.Exp(-f.Slow*x) - f.FastWeight*math.Exp(-f.Fast*x)
}

// Inflection returns the capital below which ψ is concave: 0 for exponential claims.
func (f ClosedForm) Inflection() float64 {
	if f.FastWeight == 0 {
		return 0
	}
	return math.Log(f.Fast*f.Fast*f.FastWeight/(f.Slow*f.Slow*f.SlowWeight)) / (f.Fast - f.Slow)
}

// weights returns the factors of exp(−δx) and exp(−γx) in I(x, 0).
func (f ClosedForm) weights() (slow, fast float64) {
	m := &f.model
	return f.SlowWeight / (f.Slow*m.Premium + m.Rate + m.MarketRate), -f.FastWeight / (f.Fast*m.Premium + m.Rate + m.MarketRate)
}

// Integral returns I(x, θ) of (6.3) by Lemma 6.5, for one amount per stock.
func (f ClosedForm) Integral(x float64, amounts ...float64) (value float64, err error) {
	defer guard.Recover(&err)
	if err := f.check(); err != nil {
		return 0, err
	}
	if amounts, err = f.model.choice(x, amounts); err != nil {
		return 0, err
	}
	slow, fast := f.weights()
	return f.model.marketExpectation()(amounts, func(gain float64) float64 {
		return slow*math.Exp(-f.Slow*(x+gain)) + fast*math.Exp(-f.Fast*(x+gain))
	}), nil
}

// Operator returns Tψ(x, θ) by (6.4), which for exponential claims is (5.4).
func (f ClosedForm) Operator(x float64, amounts ...float64) (float64, error) {
	invested, err := f.Integral(x, amounts...)
	if err != nil {
		return 0, err
	}
	idle, err := f.Integral(x)
	return f.ruin(x) + f.model.MarketRate*(invested-idle), err
}

// Improvement returns the plan min(αx, t0/δ) of Theorem 5.6, the optimal Howard
// improvement of [Never] for exponential claims and one stock.
func (f ClosedForm) Improvement() (plan Plan, err error) {
	defer guard.Recover(&err)
	if err := f.check(); err != nil {
		return plan, err
	}
	if f.FastWeight != 0 || f.model.stocks() > 1 {
		return plan, fmt.Errorf("%w: Theorem 5.6 needs exponential Claims and one stock; call Model.Improve", estimate.ErrUnsupported)
	}
	t0, _, err := f.model.bestTilt(math.Inf(1))
	if err != nil {
		return plan, err
	}
	return f.model.Capped(t0[0] / f.Slow), nil
}

// Threshold returns ν0 of (6.10), or 0 where that is negative. At any MarketRate
// above it, a poor insurer gains by investing all it may in a fair market; at ν0
// itself it does not. For exponential claims it is +Inf.
func (f ClosedForm) Threshold() float64 {
	if f.FastWeight == 0 {
		return math.Inf(1)
	}
	premium := 2 / f.Q // c/λ, for a mean claim of 2
	return f.model.Rate * max((premium-1)*(premium-1)-2, 0)
}

// AllInBelow returns the largest x0 of Theorem 6.12: up to this capital, the optimal
// improvement of [Never] invests the whole αx in the one stock. An x0 below a
// millionth of the mean claim counts as 0.
func (f ClosedForm) AllInBelow() (x0 float64, err error) {
	defer guard.Recover(&err)
	if err := f.check(); err != nil {
		return 0, err
	}
	m := f.model
	if m.stocks() > 1 || m.Fraction == 0 {
		return 0, fmt.Errorf("%w: Theorem 6.12 needs one stock and a Fraction above 0", estimate.ErrUnsupported)
	}
	rule := m.returnRule(2 * searchNodes)
	slow, fast := f.weights()
	allIn := func(x float64) bool {
		change := func(share float64) float64 { // (I(x, share·αx) − I(x, 0))·exp(δx)
			return rule.expect([]float64{share * m.Fraction * x}, func(gain float64) float64 {
				if -f.Fast*gain > 1 {
					return slow*math.Expm1(-f.Slow*gain) + fast*(math.Exp(f.Slow*x-f.Fast*(x+gain))-math.Exp((f.Slow-f.Fast)*x))
				}
				return slow*math.Expm1(-f.Slow*gain) + fast*math.Exp(min(f.Slow-f.Fast, 0)*x)*math.Expm1(-f.Fast*gain)
			})
		}
		var rivals []float64
		for k := range 16 {
			rivals = append(rivals, change(float64(k)/16))
		}
		// The slope is a wide central difference, as rounding swamps a narrow one at small x.
		return change(1+1e-3) < change(1-1e-3) && change(1) < floats.Min(rivals)
	}
	above := 1e-6 * law.Mean(m.Claims)
	for ; allIn(above); above *= 1.2 {
		x0 = above
	}
	for x0 > 0 && above-x0 > 1e-9*x0 {
		if mid := (x0 + above) / 2; allIn(mid) {
			x0 = mid
		} else {
			above = mid
		}
	}
	return x0, nil
}

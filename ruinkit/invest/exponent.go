package invest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// Exponent holds the constants of §4 of the paper.
type Exponent struct {
	R       float64   // r̂, the best exponential rate of decay that any plan attains
	Amount  float64   // A* = t0/r̂, the constant amount that attains it
	Amounts []float64 // A* stock by stock
	T0      float64   // t0, where ℓ is least over t ≥ 0 (summed over the stocks)
	Rho     float64   // ρ = ℓ(t0)
}

// Exponent returns the root r̂ of equation (4.2),
//
//	ν(ρ − 1) + λ(E exp(rY) − 1) = cr,
//
// with the constants that go with it. Fraction and Credit play no part. It
// returns [estimate.ErrHeavyTail] when the claims have no exponential moment,
// and [estimate.ErrNoProfit] when neither premiums nor stocks make a profit.
func (m Model) Exponent() (e Exponent, err error) {
	defer guard.Recover(&err)
	if err := m.Validate(); err != nil {
		return e, err
	}
	t0, excess, err := m.bestTilt(math.Inf(1))
	if err != nil {
		return e, err
	}
	r, err := m.lundbergRoot(func(float64) float64 { return excess }, m.profit() > 0 || m.MarketRate*excess < 0)
	if err != nil {
		return e, err
	}
	e = Exponent{R: r, T0: floats.Sum(t0), Rho: 1 + excess}
	e.Amount, e.Amounts = e.T0/r, floats.ScaleTo(t0, 1/r, t0)
	return e, nil
}

// Adjustment returns the Lundberg exponent of the plan that always holds the
// given amounts, one for each stock: the positive root of
//
//	ν(ℓ(rθ) − 1) + λ(E exp(rY) − 1) = cr.
//
// Without amounts it is the classical r0, and with θ = A the r̃ of Remark 4.9.
// Its errors are those of [Model.Exponent].
func (m Model) Adjustment(amounts ...float64) (r float64, err error) {
	defer guard.Recover(&err)
	if err := m.Validate(); err != nil {
		return 0, err
	}
	if amounts, err = m.perStock("amount", amounts); err != nil {
		return 0, err
	}
	expect := m.marketExpectation()
	return m.lundbergRoot(func(r float64) float64 {
		return expect(amounts, func(gain float64) float64 { return math.Expm1(-r * gain) })
	}, m.profit()+m.MarketRate*expect(amounts, identity) > 0)
}

// Laplace returns ℓ(t) = E exp(−⟨t, R⟩), for one t ≥ 0 per stock.
func (m Model) Laplace(t ...float64) (value float64, err error) {
	defer guard.Recover(&err)
	if err := m.Validate(); err != nil {
		return 0, err
	}
	if t, err = m.perStock("t", t); err != nil {
		return 0, err
	}
	return 1 + m.marketExpectation()(t, func(gain float64) float64 { return math.Expm1(-gain) }), nil
}

// BreakEven returns t1 of Theorem 5.6, where ℓ comes back to 1, for one stock. It is
// 0 unless the mean return is positive.
func (m Model) BreakEven() (t1 float64, err error) {
	defer guard.Recover(&err)
	if err := m.Validate(); err != nil {
		return 0, err
	}
	if m.stocks() > 1 {
		return 0, fmt.Errorf("%w: t1 is defined for one stock, not %d", estimate.ErrUnsupported, m.stocks())
	}
	t0, _, err := m.bestTilt(math.Inf(1))
	if err != nil || t0[0] == 0 {
		return 0, err
	}
	expect := m.marketExpectation()
	return num.PositiveRoot(func(t float64) float64 {
		return expect([]float64{t}, func(gain float64) float64 { return math.Expm1(-gain) })
	}, 2*t0[0], math.Inf(1))
}

// perStock checks one number for each stock; none means zeros.
func (m Model) perStock(name string, xs []float64) ([]float64, error) {
	if len(xs) == 0 {
		return make([]float64, m.stocks()), nil
	}
	if len(xs) != m.stocks() {
		return nil, guard.Invalid("%d values of %s for %d stocks", len(xs), name, m.stocks())
	}
	for _, x := range xs {
		if err := guard.NonNegative(name, x); err != nil {
			return nil, err
		}
	}
	return xs, nil
}

func (m Model) stocks() int {
	if len(m.Scenarios) > 0 {
		return len(m.Scenarios[0].Returns)
	}
	return 1
}

// profit returns c − λ E Y, and 0 if that is within rounding of it.
func (m Model) profit() float64 {
	profit := m.Premium - m.Rate*law.Mean(m.Claims)
	if math.Abs(profit) < 4*num.Eps*m.Premium {
		return 0
	}
	return profit
}

func identity(x float64) float64 { return x }

// marketExpectation returns the function E f(⟨θ, R⟩), to about twelve digits.
// Kinks are the gains at which f is not smooth.
func (m Model) marketExpectation(kinks ...float64) func(amounts []float64, f func(gain float64) float64) float64 {
	if len(m.Scenarios) > 0 {
		return jointOutcomes(m.Scenarios).expect
	}
	return func(amounts []float64, f func(float64) float64) float64 {
		if amounts[0] == 0 {
			return f(0)
		}
		breaks := floats.ScaleTo(slices.Clone(kinks), 1/amounts[0], kinks)
		return law.Expect(m.Returns, func(r float64) float64 { return f(amounts[0] * r) }, breaks...)
	}
}

// returnRule returns the Scenarios, or a Gauss rule of at most n nodes for the Returns.
func (m Model) returnRule(n int) outcomes {
	if len(m.Scenarios) > 0 {
		return jointOutcomes(m.Scenarios)
	}
	returns, weights := law.Nodes(m.Returns, n)
	return outcomes{1, weights, returns}
}

// meanReturns returns E R for each stock, and 0 for a mean within rounding of it.
func (m Model) meanReturns() []float64 {
	expect, means := m.marketExpectation(), make([]float64, m.stocks())
	for j := range means {
		unit := make([]float64, len(means))
		unit[j] = 1
		if mean := expect(unit, identity); math.Abs(mean) > 1e-12*expect(unit, math.Abs) {
			means[j] = mean
		}
	}
	return means
}

// bestTilt returns the t ≥ 0 with a sum of at most limit that minimises ℓ, and
// ℓ(t) − 1.
func (m Model) bestTilt(limit float64) (t []float64, excess float64, err error) {
	t = make([]float64, m.stocks())
	if slices.Max(m.meanReturns()) <= 0 || limit == 0 {
		return t, 0, nil
	}
	value := func(gain float64) float64 { return math.Expm1(-gain) }
	if len(m.Scenarios) > 0 {
		slopes := func(gain float64) (float64, float64) { return -math.Exp(-gain), math.Exp(-gain) }
		return t, jointOutcomes(m.Scenarios).descend(t, limit, false, loss{value, slopes}), nil
	}
	t[0], err = num.PositiveRoot(func(t float64) float64 {
		return law.Expect(m.Returns, func(r float64) float64 { return -r * math.Exp(-t*r) }, 0)
	}, 1, math.Inf(1))
	if err != nil {
		return nil, 0, guard.Invalid("E exp(−tR) has no minimum: Returns all but never lose")
	}
	t[0] = min(t[0], limit)
	return t, m.marketExpectation()(t, value), nil
}

// lundbergRoot solves ν·excess(r) + λ(E exp(rY) − 1) = cr. The caller says
// whether premiums and investment together make a profit.
func (m Model) lundbergRoot(excess func(r float64) float64, profitable bool) (float64, error) {
	limit := law.MGFLimit(m.Claims)
	if !(limit > 0) {
		return 0, fmt.Errorf("%w: Claims are heavy-tailed, so there is no Lundberg exponent", estimate.ErrHeavyTail)
	}
	guess := min(1/law.Mean(m.Claims), limit) / 2
	if !profitable {
		return 0, fmt.Errorf("%w: premiums and expected returns do not exceed the expected claims", estimate.ErrNoProfit)
	}
	r, err := num.PositiveRoot(func(r float64) float64 {
		f := m.Rate*law.MGFSecant(m.Claims, r) - m.Premium
		if m.MarketRate > 0 {
			f += m.MarketRate * excess(r) / r
		}
		return f
	}, guess, limit)
	if err != nil {
		return 0, fmt.Errorf("%w: the generating function of Claims ends at %.6g, before the Lundberg equation has a root",
			estimate.ErrHeavyTail, limit)
	}
	return r, nil
}

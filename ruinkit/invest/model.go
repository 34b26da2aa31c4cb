package invest

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Limits on a market of several stocks.
const (
	maxStocks    = 16
	maxScenarios = 10_000
)

// Model is an insurer and a market. Give Returns for one stock, or Scenarios
// for several.
type Model struct {
	Rate    float64 // λ, claims per unit of time
	Premium float64 // c, income per unit of time
	Claims  law.Law // Y

	MarketRate float64    // ν, price jumps per unit of time
	Returns    law.Law    // R ≥ −1, the relative change of the price at a jump
	Scenarios  []Scenario // the joint law of the returns of several stocks

	Fraction float64 // α in [0, 1], the share of capital that may be invested
	Credit   float64 // A ≥ 0, the amount that may be invested on top of that
	// CreditAsFloor limits the investment to max(αx, A) instead of αx + A.
	CreditAsFloor bool
}

// Scenario is one outcome of a price jump in a market of several stocks.
type Scenario struct {
	Weight  float64   // its probability, up to a common factor
	Returns []float64 // one for each stock
}

// Limit returns the most that may be held in stocks at capital x.
func (m Model) Limit(x float64) float64 { return m.limit(x) }

// limit spares the inner loops a copy of the model.
func (m *Model) limit(x float64) float64 {
	switch {
	case x < 0:
		return 0
	case m.CreditAsFloor:
		return max(m.Fraction*x, m.Credit)
	}
	return m.Fraction*x + m.Credit
}

// Validate returns an error that names what is wrong with the model, if anything.
func (m Model) Validate() (err error) {
	defer guard.Recover(&err)
	err = guard.First(
		guard.Positive("Rate", m.Rate),
		guard.Positive("Premium", m.Premium),
		law.ValidatePositive("Claims", m.Claims),
		guard.NonNegative("MarketRate", m.MarketRate),
		guard.NonNegative("Credit", m.Credit),
	)
	switch {
	case err != nil:
		return err
	case !(m.Fraction >= 0 && m.Fraction <= 1):
		return guard.Invalid("Fraction is %v; it must lie between 0 and 1 (borrowing goes in Credit)", m.Fraction)
	case m.Returns != nil && len(m.Scenarios) > 0:
		return guard.Invalid("both Returns and Scenarios are set; give one of them")
	case len(m.Scenarios) > 0:
		return validateScenarios(m.Scenarios)
	}
	return validateReturns(m.Returns)
}

func validateReturns(returns law.Law) error {
	if err := law.Validate(returns); err != nil {
		return fmt.Errorf("the law of Returns: %w", err)
	}
	if below := law.CDF(returns, -1-1e-12); below > 1e-15 {
		return guard.Invalid("Returns fall below −1 with probability %.3g; a stock cannot lose more than its price", below)
	}
	if !(law.CDF(returns, -1e-300) > 0) {
		return guard.Invalid("Returns are never negative: the market cannot lose, and the model needs P(R < 0) > 0")
	}
	if index, ok := law.TailIndex(returns); ok && index <= 2 {
		return guard.Invalid("Returns have tail index %.3g and so no finite variance, which the model needs", index)
	}
	return nil
}

func validateScenarios(scenarios []Scenario) error {
	stocks := len(scenarios[0].Returns)
	if stocks == 0 {
		return guard.Invalid("Scenarios[0].Returns is empty")
	}
	if stocks > maxStocks || len(scenarios) > maxScenarios {
		return fmt.Errorf("%w: %d stocks in %d scenarios, at most %d in %d",
			estimate.ErrLimit, stocks, len(scenarios), maxStocks, maxScenarios)
	}
	total := 0.0
	for i, s := range scenarios {
		if err := guard.NonNegative(fmt.Sprintf("Scenarios[%d].Weight", i), s.Weight); err != nil {
			return err
		}
		if len(s.Returns) != stocks {
			return guard.Invalid("Scenarios[%d] has %d returns, but Scenarios[0] has %d", i, len(s.Returns), stocks)
		}
		for j, r := range s.Returns {
			if !(r >= -1) || math.IsInf(r, 0) {
				return guard.Invalid("Scenarios[%d].Returns[%d] is %v; a return must be finite and not below −1", i, j, r)
			}
		}
		total += s.Weight
	}
	if err := guard.Positive("the total Weight of Scenarios", total); err != nil {
		return err
	}
	if mix := jointOutcomes(scenarios).safeMix(); mix != nil {
		return guard.Invalid("the market cannot lose: the mix %.3g of the stocks falls in none of the Scenarios", mix)
	}
	return nil
}

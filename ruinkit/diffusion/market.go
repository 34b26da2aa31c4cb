package diffusion

import (
	"fmt"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

// maxStocks limits the rows and the columns of a volatility matrix.
const maxStocks = 1000

// Market is n stocks driven by a Brownian motion W with d components:
//
//	dPᵢ/Pᵢ = μᵢ dt + Σⱼ σᵢⱼ dWⱼ.
//
// The zero value has no stocks.
type Market struct {
	Drifts     []float64   // μ, one for each stock
	Volatility [][]float64 // σ, n rows of d entries
}

// Stock returns the market of a single stock.
func Stock(drift, sigma float64) Market {
	return Market{Drifts: []float64{drift}, Volatility: [][]float64{{sigma}}}
}

func (m Market) validate() error {
	if len(m.Drifts) != len(m.Volatility) {
		return guard.Invalid("Market has %d Drifts but %d rows of Volatility", len(m.Drifts), len(m.Volatility))
	}
	if size := max(len(m.Drifts), m.noises()); size > maxStocks {
		return fmt.Errorf("%w: Market.Volatility has %d rows or columns, at most %d", estimate.ErrLimit, size, maxStocks)
	}
	for i, row := range m.Volatility {
		if len(row) == 0 || len(row) != m.noises() {
			return guard.Invalid("Market.Volatility[%d] has %d entries and row 0 has %d; rows must be equally long and not empty",
				i, len(row), m.noises())
		}
		if err := allFinite(fmt.Sprintf("Market.Volatility[%d]", i), row); err != nil {
			return err
		}
	}
	return allFinite("Market.Drifts", m.Drifts)
}

// noises returns d, the number of components of W.
func (m Market) noises() int {
	if len(m.Volatility) == 0 {
		return 0
	}
	return len(m.Volatility[0])
}

// Portfolio says how much money π(t, x) is held in each stock. The rest of the
// reserve earns interest. The zero value holds no stock.
type Portfolio struct {
	kind    portfolioKind
	weights []float64
	rule    func(t, x float64) []float64
}

type portfolioKind int

const (
	empty portfolioKind = iota
	constant
	proportional
	feedback
)

// Constant holds a fixed amount of money in each stock.
func Constant(amounts ...float64) Portfolio {
	return Portfolio{kind: constant, weights: slices.Clone(amounts)}
}

// Proportional holds a fixed fraction of the reserve in each stock.
func Proportional(fractions ...float64) Portfolio {
	return Portfolio{kind: proportional, weights: slices.Clone(fractions)}
}

// Feedback holds the amounts that rule returns for time t and reserve x, one
// for each stock. The solvers neither change nor keep the slice.
func Feedback(rule func(t, x float64) []float64) Portfolio {
	return Portfolio{kind: feedback, rule: rule}
}

func (p Portfolio) validate(stocks int) error {
	switch {
	case p.kind == empty:
		return nil
	case p.kind == feedback && p.rule == nil:
		return guard.Invalid("the rule of the Feedback portfolio is nil")
	case stocks == 0:
		return guard.Invalid("Portfolio is set but Market has no stocks")
	case p.kind != feedback && len(p.weights) != stocks:
		return guard.Invalid("Portfolio has %d entries but Market has %d stocks", len(p.weights), stocks)
	}
	return allFinite("Portfolio", p.weights)
}

// ShortRate is an interest rate driven by the market's Brownian motion:
//
//	dr = Drift(t, r) dt + Volatility(t, r) ⟨Weights, dW⟩.
type ShortRate struct {
	Start      float64
	Drift      func(t, r float64) float64
	Volatility func(t, r float64) float64
	// Weights has one entry for each column of Market.Volatility. In a market
	// without stocks it may have any length but 0.
	Weights []float64
}

// Vasicek returns the short rate dr = speed·(mean − r) dt + ⟨sigmas, dW⟩.
func Vasicek(start, mean, speed float64, sigmas ...float64) *ShortRate {
	return &ShortRate{
		Start:      start,
		Drift:      func(_, r float64) float64 { return speed * (mean - r) },
		Volatility: func(_, _ float64) float64 { return 1 },
		Weights:    slices.Clone(sigmas),
	}
}

func (s *ShortRate) validate(noises int) error {
	switch {
	case s == nil:
		return nil
	case s.Drift == nil || s.Volatility == nil:
		return guard.Invalid("ShortRate needs both a Drift and a Volatility function")
	case len(s.Weights) == 0:
		return guard.Invalid("ShortRate.Weights is empty")
	case noises > 0 && len(s.Weights) != noises:
		return guard.Invalid("ShortRate has %d Weights but Market.Volatility has %d columns", len(s.Weights), noises)
	}
	return guard.First(guard.Finite("ShortRate.Start", s.Start), allFinite("ShortRate.Weights", s.Weights))
}

func allFinite(name string, xs []float64) error {
	for i, x := range xs {
		if !finite(x) {
			return guard.Finite(fmt.Sprintf("%s[%d]", name, i), x)
		}
	}
	return nil
}

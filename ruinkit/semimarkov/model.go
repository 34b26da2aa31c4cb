package semimarkov

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Event is a state of the semi-Markov process: what happened at a jump. It
// indexes the rows and columns of [Model.Chain].
type Event int

// The paper's K = 0, 1 and, from Remark 1, 2.
const (
	Claim       Event = iota // a claim arrives
	PriceChange              // the price of the asset changes
	Both                     // a claim arrives as the price changes
)

// String names the event in words.
func (e Event) String() string {
	switch e {
	case Claim:
		return "claim"
	case PriceChange:
		return "price change"
	case Both:
		return "claim and price change"
	}
	return fmt.Sprintf("Event(%d)", int(e))
}

func (e Event) hasClaim() bool  { return e != PriceChange }
func (e Event) hasReturn() bool { return e != Claim }

// State is the paper's (t, k): an event and the time at which it happened.
type State struct {
	Time float64
	Last Event
}

// Model is an insurer who buys proportional reinsurance and holds a risky
// asset, and revises both at each event up to a fixed horizon.
type Model struct {
	// Holding is G, the law of the time from one event to the next.
	Holding law.Law
	// Holdings[i][j], where present and not nil, replaces Holding for the wait
	// from event i to event j.
	Holdings [][]law.Law
	// Chain[i][j] is the probability that event j follows event i. It is 2×2,
	// 3×3 to allow [Both], or 1×1 for claims alone.
	Chain [][]float64

	Claims law.Law // F, the law of a claim Y
	// LogReturns is H, the bounded law of the logarithm W of a price ratio. It
	// may be nil if the chain has no price changes.
	LogReturns law.Law

	Premium float64 // c, the premium income per unit of time
	// ReinsurerLoading is θ > −1 of equation (1), which charges for a claim at
	// every event. With EffectiveLoading set it is θ̄ instead, the loading on
	// the claims that the reinsurer expects to pay in the long run.
	ReinsurerLoading float64
	EffectiveLoading bool

	Horizon float64 // T

	MinRetention float64 // b* in (0, 1], the least share of a claim to keep
	MinIncome    float64 // c* ≥ 0, the least income to keep after reinsurance
	// MinAmount and MaxAmount limit δ, the amount held in the asset. A negative
	// amount is a short sale.
	MinAmount, MaxAmount float64

	// Start is the state from which ruin probabilities, bounds and R_t are
	// reckoned: by default time 0, just after a claim. Reinsurance keeps the
	// price that it had at time 0.
	Start State
}

// WithPoisson returns m with the events of Example 1: claims and price changes
// arrive as independent Poisson processes with the given rates.
func (m Model) WithPoisson(claimRate, marketRate float64) Model {
	rate := claimRate + marketRate
	m.Holding, m.Holdings = law.Exponential{Rate: rate}, nil
	m.Chain = [][]float64{{claimRate / rate, marketRate / rate}, {claimRate / rate, marketRate / rate}}
	return m
}

// Validate reports the first field that makes no sense, or that leaves no
// action to choose from.
func (m Model) Validate() (err error) {
	defer guard.Recover(&err)
	if err := m.validateChain(); err != nil {
		return err
	}
	return guard.First(
		m.validateHoldings(),
		law.ValidatePositive("Claims", m.Claims),
		m.validateReturns(),
		guard.NonNegative("Premium", m.Premium),
		guard.Positive("Horizon", m.Horizon),
		m.validateActions(),
		m.validateState("Start", m.Start),
	)
}

func (m Model) validateChain() error {
	n := len(m.Chain)
	if n < 1 || n > int(Both)+1 {
		return guard.Invalid("Chain has %d rows; it needs one for each of claim, price change and, optionally, both at once", n)
	}
	for i, row := range m.Chain {
		if len(row) != n {
			return guard.Invalid("row %d of Chain has %d entries; it must have %d", i, len(row), n)
		}
		sum := 0.0
		for j, p := range row {
			if err := guard.NonNegative(fmt.Sprintf("Chain[%d][%d]", i, j), p); err != nil {
				return err
			}
			sum += p
		}
		if math.Abs(sum-1) > 1e-9 {
			return guard.Invalid("row %d of Chain sums to %.12g; it must sum to 1", i, sum)
		}
	}
	return nil
}

// holding returns the law of the wait from i to j, and the field it came from.
func (m Model) holding(i, j int) (l law.Law, name string) {
	if m.Holdings != nil && m.Holdings[i][j] != nil {
		return m.Holdings[i][j], fmt.Sprintf("Holdings[%d][%d]", i, j)
	}
	return m.Holding, "Holding"
}

func (m Model) validateHoldings() error {
	n := len(m.Chain)
	square := m.Holdings == nil || len(m.Holdings) == n
	for _, row := range m.Holdings {
		square = square && len(row) == n
	}
	if !square {
		return guard.Invalid("Holdings must be %d×%d, as Chain is", n, n)
	}
	for i, row := range m.Chain {
		for j, p := range row {
			if p == 0 {
				continue
			}
			l, name := m.holding(i, j)
			if err := law.ValidatePositive(name, l); err != nil {
				return err
			}
			if l.Survival(0) < 1-1e-12 {
				return guard.Invalid("%s is 0 with positive probability; simultaneous events need the third state of Chain", name)
			}
		}
	}
	return nil
}

// maxLogReturn keeps exp(W) far from overflow.
const maxLogReturn = 20

func (m Model) validateReturns() error {
	if m.LogReturns == nil {
		for i, row := range m.Chain {
			for j, p := range row {
				if p > 0 && Event(j).hasReturn() {
					return guard.Invalid("LogReturns is nil, but Chain[%d][%d] allows a price change", i, j)
				}
			}
		}
		return nil
	}
	if err := law.Validate(m.LogReturns); err != nil {
		return fmt.Errorf("LogReturns: %w", err)
	}
	if lo, hi := law.Support(m.LogReturns); !(lo >= -maxLogReturn && hi <= maxLogReturn) {
		return guard.Invalid("LogReturns ranges from %g to %g; it must be bounded, within ±%d", lo, hi, maxLogReturn)
	}
	return nil
}

func (m Model) validateActions() error {
	err := guard.First(
		guard.Finite("ReinsurerLoading", m.ReinsurerLoading),
		guard.Positive("MinRetention", m.MinRetention),
		guard.NonNegative("MinIncome", m.MinIncome),
		guard.Finite("MinAmount", m.MinAmount),
		guard.Finite("MaxAmount", m.MaxAmount),
	)
	switch {
	case err != nil:
		return err
	case m.ReinsurerLoading <= -1:
		return guard.Invalid("ReinsurerLoading is %v; it must exceed −1", m.ReinsurerLoading)
	case m.MinRetention > 1:
		return guard.Invalid("the set of actions is empty: MinRetention is %v, above 1", m.MinRetention)
	case m.MinIncome > m.Premium:
		return guard.Invalid("the set of actions is empty: MinIncome %v exceeds Premium %v", m.MinIncome, m.Premium)
	case m.MinAmount > m.MaxAmount:
		return guard.Invalid("the set of actions is empty: MinAmount %v exceeds MaxAmount %v", m.MinAmount, m.MaxAmount)
	}
	return nil
}

func (m Model) validateState(name string, s State) error {
	if !(s.Time >= 0 && s.Time < m.Horizon) {
		return guard.Invalid("the time of %s is %v; it must be at least 0 and before the horizon %v", name, s.Time, m.Horizon)
	}
	if s.Last < 0 || int(s.Last) >= len(m.Chain) {
		return guard.Invalid("the event of %s is %d; Chain has events 0 to %d", name, s.Last, len(m.Chain)-1)
	}
	return nil
}

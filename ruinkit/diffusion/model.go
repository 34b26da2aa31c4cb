package diffusion

import (
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Model is the reserve (1.1) of Ma and Sun. The first six fields describe a
// model with constant coefficients; the others let them vary.
//
// Functions in a Model may be called from several goroutines at once, and at
// reserves below 0.
type Model struct {
	Rate      float64   // λ, claims per unit of time; 0 for none
	Premium   float64   // c, per unit of time
	Claims    law.Law   // the law of a loss Y; may be nil if Rate is 0
	Interest  float64   // r, a constant force of interest
	Market    Market    // μ and σ
	Portfolio Portfolio // π

	// InterestAt and ShortRate replace Interest by a function of time and by a
	// random process. At most one of the three may be set.
	InterestAt func(t float64) float64
	ShortRate  *ShortRate

	// Loading is ρ: premiums come in at the rate c(1 + ρ(t, x)). Nil means 0.
	Loading func(t, x float64) float64

	// Payment is f: a loss y at time t costs f(t, y) ≥ 0, which must not fall
	// as y grows. Inflation is y·exp(it), excess-of-loss reinsurance min(y, M).
	// Nil means y.
	Payment func(t, y float64) float64

	// Homogeneous declares that Loading, Payment and a Feedback portfolio
	// ignore t. [Model.Ruin] and [Model.Simulate] need it if any of them is set.
	Homogeneous bool

	// Step is the longest time step of a simulation. With 0 it is chosen from
	// the coefficients and the horizon. Set it below the length of any brief
	// episode in a function of time.
	Step float64
}

// Validate reports the first field that makes no sense.
func (m Model) Validate() error {
	_, err := m.compile()
	return err
}

func (m Model) validateFields() error {
	if err := guard.First(
		guard.NonNegative("Rate", m.Rate),
		guard.NonNegative("Premium", m.Premium),
		guard.Finite("Interest", m.Interest),
		guard.NonNegative("Step", m.Step),
		m.Market.validate(),
		m.Portfolio.validate(len(m.Market.Drifts)),
		m.ShortRate.validate(m.Market.noises()),
	); err != nil {
		return err
	}
	varying := m.InterestAt != nil || m.ShortRate != nil
	if varying && m.Interest != 0 || m.InterestAt != nil && m.ShortRate != nil {
		return guard.Invalid("only one of Interest, InterestAt and ShortRate may be set")
	}
	if varying && m.Homogeneous {
		return guard.Invalid("Homogeneous is set, but InterestAt or ShortRate makes the interest vary with time")
	}
	if m.Rate == 0 && m.Claims == nil {
		return nil
	}
	return law.ValidatePositive("Claims", m.Claims)
}

// hasFunctions reports whether a coefficient other than interest is a user's function.
func (m Model) hasFunctions() bool {
	return m.Loading != nil || m.Payment != nil || m.Portfolio.kind == feedback
}

// homogeneous reports whether no coefficient depends on time.
func (m Model) homogeneous() bool {
	return m.InterestAt == nil && m.ShortRate == nil && (m.Homogeneous || !m.hasFunctions())
}

// steadyPayment reports whether the law of a payment ignores time.
func (m Model) steadyPayment() bool { return m.Payment == nil || m.Homogeneous }

func (m Model) hasInterest() bool {
	return m.Interest != 0 || m.InterestAt != nil || m.ShortRate != nil
}

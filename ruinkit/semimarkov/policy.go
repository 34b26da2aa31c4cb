package semimarkov

import (
	"math"

	"example.org/ruin/ruinkit/internal/guard"
)

// Action is what the insurer chooses at an event and holds until the next.
type Action struct {
	Retention float64 // b, the share of a claim that the insurer pays
	Amount    float64 // δ, the amount held in the asset
}

// Policy chooses an action at each event. It must be a pure function that is
// safe for concurrent use, and its actions must lie in the model's ranges.
type Policy interface {
	At(t, capital float64, last Event) Action
}

// Myopic is a policy that ignores the capital, as the paper's policies do.
// Only such a policy has an exponent and bounds.
type Myopic func(t float64, last Event) Action

// At returns p(t, last).
func (p Myopic) At(t, _ float64, last Event) Action { return p(t, last) }

// Feedback is a policy that may depend on the capital.
type Feedback func(t, capital float64, last Event) Action

// At returns p(t, capital, last).
func (p Feedback) At(t, capital float64, last Event) Action { return p(t, capital, last) }

// Constant returns the policy that always takes one action. Constant(1, 0) is
// the insurer without reinsurance or investment.
func Constant(retention, amount float64) Myopic {
	return func(float64, Event) Action { return Action{retention, amount} }
}

// toward returns the action a fraction f of the way from a to b.
func (a Action) toward(b Action, f float64) Action {
	return Action{a.Retention + f*(b.Retention-a.Retention), a.Amount + f*(b.Amount-a.Amount)}
}

func checkPolicy(policy Policy) error {
	missing := policy == nil
	switch p := policy.(type) {
	case Myopic:
		missing = p == nil
	case Feedback:
		missing = p == nil
	}
	if missing {
		return guard.Invalid("the policy is nil")
	}
	return nil
}

// act asks the policy for its action, and rejects one outside the set U of
// Definition 1 by more than rounding.
func (p *process) act(policy Policy, t, capital float64, last Event) (Action, error) {
	a := policy.At(t, capital, last)
	if a.Retention >= p.minRetention && a.Retention <= 1 && a.Amount >= p.MinAmount && a.Amount <= p.MaxAmount {
		return a, nil
	}
	const slack = 1e-9
	inside := p.clip(a)
	if !(math.Abs(inside.Retention-a.Retention) <= slack) {
		return inside, guard.Invalid("the policy's retention at time %g after a %v is %v; it must be from b_min = %.6g to 1",
			t, last, a.Retention, p.minRetention)
	}
	if !(math.Abs(inside.Amount-a.Amount) <= slack*p.largestAmount()) {
		return inside, guard.Invalid("the policy's amount at time %g after a %v is %v; it must be from MinAmount %v to MaxAmount %v",
			t, last, a.Amount, p.MinAmount, p.MaxAmount)
	}
	return inside, nil
}

// clip returns the admissible action nearest to a.
func (p *process) clip(a Action) Action {
	return Action{min(max(a.Retention, p.minRetention), 1), min(max(a.Amount, p.MinAmount), p.MaxAmount)}
}

func (p *process) largestAmount() float64 { return max(-p.MinAmount, p.MaxAmount) }

// distance measures two actions apart, each coordinate against its range.
func (p *process) distance(a, b Action) float64 {
	d := math.Abs(a.Retention - b.Retention)
	if a.Amount != b.Amount {
		d += math.Abs(a.Amount-b.Amount) / (p.MaxAmount - p.MinAmount)
	}
	return d
}

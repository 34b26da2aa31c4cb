package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Policy says what to hold and what to retain at each capital. The zero value holds no
// stock and cedes nothing. Its functions may be called from several goroutines at once.
type Policy struct {
	amounts   func(x float64) []float64
	retention func(x float64) float64
	jumps     []float64 // of the retention, rising
	breaks    []float64 // rising capitals at which the policy is not smooth
	fixed     bool      // whether the retention is the same at every capital
	foreign   bool      // whether a function of the user's may hide further jumps
	reach     float64   // the capital up to which it is worth drawing, or 0
}

// Hold is the policy that keeps a fixed amount in each stock.
func Hold(amounts ...float64) Policy {
	amounts = slices.Clone(amounts)
	return Policy{amounts: func(float64) []float64 { return amounts }}
}

// Retain is the policy with a fixed retention.
func Retain(b float64) Policy {
	return Policy{fixed: true, retention: func(float64) float64 { return b }}
}

// Invest is the policy that holds amount(x) at the capital x, with one function for each stock.
func Invest(amounts ...func(x float64) float64) Policy {
	amounts = slices.Clone(amounts)
	return Policy{foreign: true, amounts: func(x float64) []float64 {
		values := make([]float64, len(amounts))
		for i, amount := range amounts {
			values[i] = orNaN(amount)(x)
		}
		return values
	}}
}

// Reinsure is the policy with the retention b(x) at the capital x: a share in [0, 1]
// under a proportional treaty, and else a limit, which is +Inf for no cover.
func Reinsure(b func(x float64) float64) Policy { return Policy{foreign: true, retention: orNaN(b)} }

// orNaN lets a solver refuse a nil function as it does any that gives no number.
func orNaN(f func(float64) float64) func(float64) float64 {
	if f == nil {
		return func(float64) float64 { return math.NaN() }
	}
	return f
}

// And joins the stocks of one policy to the reinsurance of another. What both set is
// taken from the second.
func (p Policy) And(o Policy) Policy {
	if o.amounts != nil {
		p.amounts = o.amounts
	}
	if o.retention != nil {
		p.retention, p.jumps, p.fixed = o.retention, o.jumps, o.fixed
	}
	p.reach, p.foreign = max(p.reach, o.reach), p.foreign || o.foreign
	p.breaks = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.breaks, o.breaks))))
	return p
}

// Amount returns the money in stocks at the capital x: the sum of [Policy.Amounts].
func (p Policy) Amount(x float64) float64 { return floats.Sum(p.Amounts(x)) }

// Amounts returns the money in each stock at the capital x, or nil if the policy never invests.
func (p Policy) Amounts(x float64) []float64 {
	if p.amounts == nil {
		return nil
	}
	return slices.Clone(p.amounts(x))
}

// Retention returns the share or the limit that is retained at the capital x. Where an
// optimal policy buys no cover it is 1 under a proportional treaty, and otherwise +Inf.
// A policy that never reinsures gives +Inf.
func (p Policy) Retention(x float64) float64 {
	if p.retention == nil {
		return math.Inf(1)
	}
	return p.retention(x)
}

// Jumps returns the rising capitals at which the retention of an optimal policy jumps
// by more than 1%.
func (p Policy) Jumps() []float64 { return slices.Clone(p.jumps) }

package invest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

// Limits on a plan.
const (
	maxStages = 1000 // plans in a Sequence
	maxBreaks = 200  // breaks that a caller declares
)

// Plan says how much to hold in each stock at each capital: the paper's decision
// function φ, or a [Sequence] of them. The zero Plan never invests. A Plan is safe
// for concurrent use if the function behind it is.
type Plan struct {
	// Rounds is set by [Model.Optimal]: the plans of its iteration, from the one
	// that it started with to the last.
	Rounds []Plan
	// Residual is set by [Model.Optimal]: the largest (ψ − T*ψ)/ψ that it found for
	// this plan, which is 0 in the optimality equation of Theorem 3.11.
	Residual float64

	stocks int // 0 suits any market
	fill   func(x float64, amounts []float64)
	joints []float64 // rising capitals between which fill is smooth
	edges  []float64 // those of them that a mesh should hold
	jumps  []float64
	stages []Plan    // of a Sequence
	solved *solution // from Optimal, which spares Ruin a second solve
	fault  error
}

// Never is the plan that holds no stocks.
var Never Plan

// Constant returns the plan that always holds the given amounts, one for each
// stock. It needs a Credit of their sum.
func Constant(amounts ...float64) Plan {
	amounts = slices.Clone(amounts)
	return PortfolioFunc(len(amounts), func(_ float64, held []float64) { copy(held, amounts) })
}

// Proportional returns the plan that holds the given fractions of the capital,
// one for each stock.
func Proportional(fractions ...float64) Plan {
	fractions = slices.Clone(fractions)
	return PortfolioFunc(len(fractions), func(x float64, held []float64) { floats.ScaleTo(held, x, fractions) })
}

// Capped returns the plan that holds the given amounts, one for each stock,
// scaled down at capitals where the model does not allow that much.
func (m Model) Capped(amounts ...float64) Plan {
	amounts = slices.Clone(amounts)
	breaks := m.limitKinks()
	if x := m.capitalFor(floats.Sum(amounts)); x > 0 && !math.IsInf(x, 0) {
		breaks = append(breaks, x)
	}
	return PortfolioFunc(len(amounts), func(x float64, held []float64) {
		copy(held, amounts)
		fitLimit(held, m.limit(x), false)
	}, breaks...)
}

// PlanFunc returns the plan that holds amount(x) of the one stock at capital x.
// Breaks are capitals where it jumps or has a kink. Solvers find most of them
// unaided, but can miss a narrow feature that no break points to.
func PlanFunc(amount func(x float64) float64, breaks ...float64) Plan {
	if amount == nil {
		return PortfolioFunc(1, nil)
	}
	return PortfolioFunc(1, func(x float64, held []float64) { held[0] = amount(x) }, breaks...)
}

// PortfolioFunc is [PlanFunc] for several stocks: fill writes one amount for each
// into a slice of zeros.
func PortfolioFunc(stocks int, fill func(x float64, amounts []float64), breaks ...float64) Plan {
	switch {
	case stocks < 1 || stocks > maxStocks:
		return Plan{fault: guard.Invalid("the plan is for %d stocks; it must be for 1 to %d", stocks, maxStocks)}
	case fill == nil:
		return Plan{fault: guard.Invalid("the plan's function is nil")}
	case len(breaks) > maxBreaks:
		return Plan{fault: fmt.Errorf("%w: the plan has %d breaks, at most %d", estimate.ErrLimit, len(breaks), maxBreaks)}
	}
	for _, b := range breaks {
		if err := guard.NonNegative("a break of the plan", b); err != nil {
			return Plan{fault: err}
		}
	}
	breaks = slices.Sorted(slices.Values(breaks))
	return Plan{stocks: stocks, fill: fill, joints: breaks, edges: breaks}
}

// Sequence returns the plan π = (φ0, φ1, …) that follows each of plans for one
// event, and the last from then on.
func Sequence(plans ...Plan) Plan {
	var stages []Plan
	for _, p := range plans {
		if stages = append(stages, p.sequence()...); len(stages) > maxStages {
			return Plan{fault: fmt.Errorf("%w: a Sequence holds at most %d plans", estimate.ErrLimit, maxStages)}
		}
	}
	if len(stages) == 0 {
		return Plan{fault: guard.Invalid("the Sequence holds no plan")}
	}
	first := stages[0]
	first.Rounds, first.Residual, first.solved, first.stages = nil, 0, nil, stages
	return first
}

func (p Plan) sequence() []Plan {
	if p.stages == nil {
		return []Plan{p}
	}
	return p.stages
}

// Amount returns the total held in stocks at capital x: 0 below 0, and NaN for a
// plan that is not valid. For a [Sequence] it is that of the first plan.
func (p Plan) Amount(x float64) float64 { return floats.Sum(p.Amounts(x)) }

// Amounts is [Plan.Amount] stock by stock.
func (p Plan) Amounts(x float64) []float64 {
	amounts, err := make([]float64, max(p.stocks, 1)), p.fault
	if err == nil && p.fill != nil && x >= 0 {
		func() {
			defer guard.Recover(&err)
			p.fill(x, amounts)
		}()
	}
	if err != nil || math.IsNaN(x) {
		floats.AddConst(math.NaN(), amounts)
	}
	return amounts
}

// Jumps returns the rising capitals at which a plan from [Model.Improve] or
// [Model.Optimal] jumps by more than 2%.
func (p Plan) Jumps() []float64 { return slices.Clone(p.jumps) }

// suits checks that each stage of a plan is one for the model's market.
func (m Model) suits(plan Plan) error {
	for _, p := range plan.sequence() {
		if p.fault != nil {
			return p.fault
		}
		if p.stocks != 0 && p.stocks != m.stocks() {
			return guard.Invalid("the plan is for %d stocks, but the market has %d", p.stocks, m.stocks())
		}
	}
	return nil
}

// hold sets amounts to those of the plan at capital x ≥ 0, and checks them.
func (m *Model) hold(p *Plan, x float64, amounts []float64) error {
	clear(amounts)
	if p.fill == nil {
		return nil
	}
	p.fill(x, amounts)
	return m.admits(x, amounts)
}

func (m *Model) admits(x float64, amounts []float64) error {
	total := 0.0
	for _, a := range amounts {
		if !(a >= 0) {
			return guard.Invalid("the plan is not admissible: at capital %.6g it holds %v, and an amount must be a number ≥ 0 (no short selling)", x, a)
		}
		total += a
	}
	if limit := m.limit(x); !(total <= limit*(1+1e-9)) {
		return guard.Invalid("the plan is not admissible: at capital %.6g it holds %.6g, but Fraction and Credit allow %.6g", x, total, limit)
	}
	return nil
}

// fitLimit scales amounts down to a sum of limit, or also up to it if full.
func fitLimit(amounts []float64, limit float64, full bool) {
	total := 0.0
	for _, a := range amounts {
		total += a
	}
	if total > limit || full && total > 0 {
		for j := range amounts {
			amounts[j] = amounts[j] / total * limit
		}
	}
}

// capitalFor returns the capital from which the limit exceeds amount: at most 0 if
// it always does, and +Inf if it never does.
func (m Model) capitalFor(amount float64) float64 {
	switch {
	case amount <= m.Credit:
		return 0
	case m.CreditAsFloor:
		return amount / m.Fraction
	}
	return (amount - m.Credit) / m.Fraction
}

// limitKinks returns the capital, if any, where [Model.Limit] has a kink.
func (m Model) limitKinks() []float64 {
	if x := m.Credit / m.Fraction; m.CreditAsFloor && x > 0 && !math.IsInf(x, 0) {
		return []float64{x}
	}
	return nil
}

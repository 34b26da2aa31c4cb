package invest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

func failure[T any](_ T, err error) error { return err }

func refuses(t *testing.T, name string, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: the error is %q; want %q with %q", name, err, kind, words)
	}
}

// planCalls returns the errors of every call that takes a plan and capitals.
func planCalls(m invest.Model, plan invest.Plan, us []float64, opts ...estimate.Option) map[string]error {
	opts = append(opts, estimate.Paths(200))
	return map[string]error{
		"Ruin": failure(m.Ruin(plan, us, opts...)), "RuinWithin": failure(m.RuinWithin(plan, 30, us, opts...)),
		"Simulate": failure(m.Simulate(plan, us, opts...)), "SimulateWithin": failure(m.SimulateWithin(plan, 30, us, opts...)),
		"SimulateRare": failure(m.SimulateRare(plan, us, opts...)),
	}
}

func TestBadModels(t *testing.T) {
	two := func(a, b float64) law.Law { return law.NewDiscrete([]float64{a, b}, nil) }
	joint := func(rows ...[]float64) func(*invest.Model) {
		return func(m *invest.Model) {
			m.Returns = nil
			for _, r := range rows {
				m.Scenarios = append(m.Scenarios, invest.Scenario{Weight: 1, Returns: r})
			}
		}
	}
	for words, change := range map[string]func(*invest.Model){
		"below −1":        func(m *invest.Model) { m.Returns = two(2, -1.5) },
		"cannot lose":     func(m *invest.Model) { m.Returns = two(0, 0.1) },
		"Fraction is 1.5": func(m *invest.Model) { m.Fraction = 1.5 },
		"Fraction is NaN": func(m *invest.Model) { m.Fraction = math.NaN() },
		"Credit":          func(m *invest.Model) { m.Credit = math.Inf(1) },
		"MarketRate":      func(m *invest.Model) { m.MarketRate = -1 },
		"Premium":         func(m *invest.Model) { m.Premium = 0 },
		"Claims":          func(m *invest.Model) { m.Claims = nil },
		"law of Returns":  func(m *invest.Model) { m.Returns = nil },
		"finite variance": func(m *invest.Model) { m.Returns = law.BlackScholesReturn{MarketRate: 0.1, Drift: 0.04, Sigma: 0.2} },
		"the mix":         joint([]float64{0.2, -0.1}, []float64{-0.1, 0.2}),
		"has 1 returns":   joint([]float64{0.2, -0.1}, []float64{-0.1}),
		"not below −1":    joint([]float64{0.2, -2}, []float64{-0.1, 0.1}),
	} {
		m := with(erlangDrift, change)
		calls := planCalls(m, invest.Never, capitals)
		calls["Optimal"], calls["Improve"], calls["Operator"] = failure(m.Optimal()), failure(m.Improve(invest.Never)), failure(m.Operator(invest.Never))
		calls["Exponent"], calls["Adjustment"], calls["Laplace"] = failure(m.Exponent()), failure(m.Adjustment()), failure(m.Laplace())
		calls["LundbergBound"], calls["LowerBound"] = failure(m.LundbergBound(capitals)), failure(m.LowerBound(capitals))
		calls["ClosedForm"], calls["BreakEven"], calls["Apply"] = failure(m.ClosedForm()), failure(m.BreakEven()), failure(m.Apply(math.Sin, 1))
		for name, err := range calls {
			refuses(t, name, err, estimate.ErrInvalid, words)
		}
	}
}

func TestBadPlans(t *testing.T) {
	for words, plan := range map[string]invest.Plan{
		"Fraction and Credit allow": invest.Constant(3),
		"no short selling":          invest.Proportional(-0.5),
		"holds NaN":                 invest.PlanFunc(func(float64) float64 { return math.NaN() }),
		"boom":                      invest.PlanFunc(func(float64) float64 { panic("boom") }),
		"function is nil":           invest.PlanFunc(nil),
		"for 2 stocks":              invest.Proportional(0.1, 0.1),
		"for 0 stocks":              invest.Constant(),
		"holds no plan":             invest.Sequence(),
		"a break":                   invest.PlanFunc(math.Tanh, math.NaN()),
		"not admissible":            invest.Sequence(invest.Never, invest.Proportional(2), invest.Never),
	} {
		calls := planCalls(erlangDrift, plan, capitals)
		calls["Improve"], calls["Operator"] = failure(erlangDrift.Improve(plan)), failure(erlangDrift.Operator(plan))
		for name, err := range calls {
			refuses(t, name, err, estimate.ErrInvalid, words)
		}
		plan.Amount(1) // does not panic
	}
}

func TestBadArguments(t *testing.T) {
	m := erlangDrift
	for _, us := range [][]float64{nil, {-1}, {math.NaN()}, {math.Inf(1)}} {
		for name, err := range planCalls(m, invest.Never, us) {
			refuses(t, name, err, estimate.ErrInvalid, "capital")
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	calls := planCalls(m, invest.Never, capitals, estimate.Context(ctx))
	calls["Optimal"] = failure(m.Optimal(estimate.Context(ctx)))
	calls["Ruin of the optimum"] = failure(m.Ruin(must(m.Optimal()), capitals, estimate.Context(ctx)))
	for name, err := range calls {
		refuses(t, name, err, context.Canceled, "")
	}
	refuses(t, "negative n", failure(m.RuinWithin(invest.Never, -1, capitals)), estimate.ErrInvalid, "events")
	refuses(t, "huge n", failure(m.RuinWithin(invest.Never, 1e9, capitals)), estimate.ErrLimit, "at most")
	refuses(t, "huge market rate", failure(with(m, func(m *invest.Model) { m.MarketRate = 1e12 }).Optimal()), estimate.ErrLimit, "MarketRate")
	refuses(t, "empty Operator", failure(invest.Operator{}.At(1)), estimate.ErrInvalid, "empty")
	refuses(t, "empty ClosedForm", failure(invest.ClosedForm{}.AllInBelow()), estimate.ErrInvalid, "empty")
	refuses(t, "amount above the limit", failure(must(m.Operator(invest.Never)).At(1, 2)), estimate.ErrInvalid, "not admissible")
	refuses(t, "NaN from v", failure(m.Apply(math.Log, 1)), estimate.ErrInvalid, "not finite")
	m.Claims = law.Custom{SurvivalFunc: m.Claims.Survival, RandFunc: func(*rand.Rand) float64 { return math.NaN() }}
	refuses(t, "NaN from a sampler", failure(m.Simulate(invest.Never, capitals)), estimate.ErrInvalid, "")
}

func TestNoAnswer(t *testing.T) {
	heavy, lossy := withClaims(law.LogNormal{Sigma: 1}, 0.2), withClaims(law.Exponential{Rate: 1}, -0.1)
	for name, err := range map[string]error{
		"Exponent": failure(heavy.Exponent()), "LundbergBound": failure(heavy.LundbergBound(capitals)),
		"LowerBound": failure(heavy.LowerBound(capitals)), "SimulateRare": failure(heavy.SimulateRare(invest.Never, capitals)),
	} {
		refuses(t, name, err, estimate.ErrHeavyTail, "heavy-tailed")
	}
	hopeless := with(lossy, func(m *invest.Model) { m.Returns = fair })
	for name, err := range map[string]error{
		"Adjustment": failure(lossy.Adjustment()), "Improve": failure(lossy.Improve(invest.Never)), "ClosedForm": failure(lossy.ClosedForm()),
		"OptimalFrom": failure(lossy.OptimalFrom(invest.Never)), "Exponent": failure(hopeless.Exponent()), "Optimal": failure(hopeless.Optimal()),
		"too little credit": failure(with(lossy, func(m *invest.Model) { m.Fraction, m.Credit = 0, 0.5 }).Optimal()),
	} {
		refuses(t, name, err, estimate.ErrNoProfit, "")
	}
	refuses(t, "power decay", failure(erlangDrift.SimulateRare(invest.Proportional(1), capitals)), estimate.ErrUnsupported, "without bound")
	refuses(t, "closed form", failure(heavy.ClosedForm()), estimate.ErrUnsupported, "Erlang-2")
}

// Beyond its reach the solver says so, and its best attempt is still honest.
func TestOutOfReach(t *testing.T) {
	psi, err := erlangDrift.Ruin(invest.Never, capitals, estimate.Tolerance(1e-14))
	refuses(t, "tolerance", err, estimate.ErrTolerance, "relative error")
	agree(t, "best attempt", psi, must(must(erlangDrift.ClosedForm()).Ruin(capitals)))

	noise := invest.PlanFunc(func(x float64) float64 { return min(x, 3) * float64(math.Float64bits(x)>>7&1) })
	refuses(t, "noise", failure(erlangDrift.Ruin(noise, capitals)), estimate.ErrTolerance, "")
}

// A plan may fail at one capital only, which the mesh never visits.
func TestPlanThatPanicsOnce(t *testing.T) {
	plan := invest.PlanFunc(func(x float64) float64 {
		if x == 1.2345 {
			panic("boom")
		}
		return 0
	})
	us := slices.Repeat([]float64{1.2345}, 5000)
	refuses(t, "Ruin", failure(erlangDrift.Ruin(plan, us)), estimate.ErrInvalid, "boom")
}

// Extreme but valid fields give probabilities or an error, and soon.
func TestExtremeModels(t *testing.T) {
	for _, size := range []float64{1e-300, 1e-12, 1e4, 1e300} {
		for field, change := range map[string]func(*invest.Model){
			"Rate":       func(m *invest.Model) { m.Rate = size },
			"Premium":    func(m *invest.Model) { m.Premium = size },
			"MarketRate": func(m *invest.Model) { m.MarketRate = size },
			"Credit":     func(m *invest.Model) { m.Credit = size },
			"Fraction":   func(m *invest.Model) { m.Fraction = min(size, 1) },
			"Returns":    func(m *invest.Model) { m.Returns = law.NewDiscrete([]float64{size, -min(size, 1) / 2}, nil) },
		} {
			t.Run(fmt.Sprint(field, size), func(t *testing.T) {
				m := with(erlangDrift, change)
				optimal, _ := m.Optimal()
				for _, plan := range []invest.Plan{m.Capped(1), optimal} {
					psi, _ := m.Ruin(plan, capitals)
					early, _ := m.RuinWithin(plan, 3, capitals)
					bound, _ := m.LundbergBound(capitals)
					for _, p := range slices.Concat(psi.P, psi.Err, early.P, early.Err, bound.P) {
						if !(p >= 0 && p <= 1) {
							t.Fatalf("got %v, %v and %v", psi, early, bound)
						}
					}
				}
			})
		}
	}
}

package invest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

const (
	maxRounds      = 60
	roughTolerance = 1e-3
)

// Optimal returns the plan with the least ruin probability at every capital, by
// Howard's policy iteration. The plan carries its Rounds and its Residual. The
// iteration starts from as much of A* as the limit allows, which is often almost
// optimal. Under heavy tails it starts from a modest fraction of the capital, or from
// a plan that makes a profit if premiums alone do not.
//
// The tolerance is that of [Model.Improve], and also bounds the relative fall of ψ
// that further rounds would bring. If ruin is certain under every plan the error is
// [estimate.ErrNoProfit]. A plan returned beside [estimate.ErrTolerance] is the last
// one reached.
func (m Model) Optimal(opts ...estimate.Option) (plan Plan, err error) {
	return m.optimal(nil, opts)
}

// OptimalFrom is [Model.Optimal] from a given stationary plan, such as [Never]. If
// ruin is certain under that plan the error is [estimate.ErrNoProfit].
func (m Model) OptimalFrom(start Plan, opts ...estimate.Option) (plan Plan, err error) {
	if len(start.stages) > 1 {
		return plan, guard.Invalid("policy iteration starts from a stationary plan, not from a Sequence")
	}
	start.Rounds, start.Residual = nil, 0
	return m.optimal(&start, opts)
}

func (m Model) optimal(start *Plan, opts []estimate.Option) (plan Plan, err error) {
	defer guard.Recover(&err)
	if start != nil {
		plan = *start
	}
	s, err := m.solver(plan, false, opts)
	if err != nil {
		return Plan{}, err
	}
	defer func() { // the plan keeps the solver, but needs no cache
		s.claims.Forget()
		s.rows = [2]row{}
	}()
	if err := s.needMean(); err != nil {
		return Plan{}, err
	}
	tilt, excess, err := m.bestTilt(math.Inf(1))
	if err == nil && start == nil {
		plan, err = s.firstPlan(tilt, excess)
	}
	if err != nil {
		return Plan{}, err
	}
	var rounds []Plan
	var previous *solution
	t, fall := task{floor: s.floor, tolerance: max(s.Tolerance, roughTolerance)}, math.Inf(1)
	for {
		t.stages = []Plan{plan}
		sol, err := s.solve(t)
		if err != nil {
			return Plan{}, err
		}
		if sol.j == nil {
			return Plan{}, errCertain
		}
		rounds = append(rounds, plan)
		before := fall
		if previous != nil {
			fall = sol.fallFrom(previous)
		}
		// Either ψ has stopped falling, or its falls shrink fast and the plan all but
		// solves the optimality equation.
		still := fall <= s.Tolerance/10 && previous.worst() <= max(s.Tolerance, 2*sol.worst())
		near := fall <= s.Tolerance || before < 1 && fall*fall <= s.Tolerance*before/10
		spent := len(rounds) == maxRounds || s.work > maxWork
		if near && t.tolerance == s.Tolerance || spent {
			last := plan
			last.Rounds, last.Residual, last.solved = rounds, sol.residual(plan, tilt, 5), sol
			if still || near && last.Residual <= s.Tolerance/1000 {
				s.Progress(len(rounds), len(rounds))
				if last.Residual > s.Tolerance {
					return last, fmt.Errorf("%w: ψ has stopped falling, but the residual is still %.2g", estimate.ErrTolerance, last.Residual)
				}
				return last, sol.shortfall(s.Tolerance)
			}
			if spent {
				return last, fmt.Errorf("%w: ψ still falls by %.2g after %d rounds", estimate.ErrTolerance, fall, len(rounds))
			}
		}
		s.Progress(len(rounds), max(len(rounds)+1, 6))
		// While ψ still falls fast, a rough solution steers as well as a fine one.
		coming, used := fall*fall*fall/100, t.tolerance
		if previous == nil { // a first guess, from some thousand claims' worth of the residual
			coming = math.Pow(1000*sol.residual(plan, tilt, 1)*(1+m.MarketRate/m.Rate), 2)
		}
		t.tolerance = max(s.Tolerance, min(roughTolerance, coming))
		if plan, err = sol.improve(plan, tilt, math.Sqrt(used)/3, used); err != nil {
			return Plan{}, err
		}
		previous, t.edges = sol, sol.neededEdges(t.tolerance)
		if sol.relative > t.tolerance {
			t.edges = append(t.edges, sol.j.Mesh.Cuts(sol.relativeErrors(), t.tolerance, func(int) float64 { return math.NaN() })...)
		}
	}
}

// firstPlan returns a plan under which ruin is not certain.
func (s *solver) firstPlan(tilt []float64, excess float64) (Plan, error) {
	if s.light && excess < 0 && s.MarketRate > 0 && (s.Fraction > 0 || s.margin > 0) {
		if r, err := s.lundbergRoot(func(float64) float64 { return excess }, true); err == nil {
			plan := s.cautious(floats.ScaleTo(slices.Clone(tilt), 1/r, tilt))
			plan.edges = nil // the mesh outlives this plan and its kink
			return plan, nil
		}
	}
	if s.margin > 0 {
		if total := floats.Sum(tilt); !s.light && total > 0 {
			// A third of the fraction that grows fastest is safe, and makes ψ fall far sooner.
			plan := Proportional(floats.ScaleTo(slices.Clone(tilt), min(1.0/3, s.Fraction/total), tilt)...)
			if o, err := s.asymptoticsOf(plan); err != nil || !o.certain {
				return plan, err
			}
		}
		return Never, nil
	}
	stock := floats.MaxIdx(s.market.means)
	yield, amounts := s.MarketRate*s.market.means[stock], make([]float64, s.stocks())
	for halving := 0; yield > 0 && halving < 50; halving++ {
		amounts[stock] = max(-2*s.margin/yield, s.scale*floats.Sum(tilt))
		plan := s.Capped(amounts...)
		if math.IsInf(s.margin, -1) { // only growth in proportion outruns claims without a mean
			amounts[stock] = math.Ldexp(min(s.Fraction, floats.Sum(tilt)/2), -halving)
			plan = Proportional(amounts...)
		}
		if o, err := s.asymptoticsOf(plan); err != nil || !o.certain {
			return plan, err
		}
	}
	return Plan{}, fmt.Errorf("%w: premiums and the returns that Fraction and Credit allow do not exceed the expected claims, so ruin is certain under every plan", estimate.ErrNoProfit)
}

// cautious is [Model.Capped], scaled down further where one of a few possible losses
// would ruin. A start that risks this makes the next plans ragged.
func (s *solver) cautious(amounts []float64) Plan {
	capped, worst := s.Capped(amounts...), 0.0
	if s.Credit == 0 || !s.market.exact {
		return capped
	}
	for k := range s.market.rule.weights {
		worst = max(worst, -s.market.rule.gain(k, amounts))
	}
	perCapital := floats.Sum(amounts) / worst
	return PortfolioFunc(len(amounts), func(x float64, held []float64) {
		capped.fill(x, held)
		fitLimit(held, perCapital*x, false)
	}, capped.joints...)
}

// fallFrom returns the largest relative change of J since an earlier solution,
// beyond what the local errors of the two explain.
func (sol *solution) fallFrom(earlier *solution) (fall float64) {
	g := sol.j.Mesh
	for i := ghosts; i < sol.trusted(); i++ {
		x := g[i] + g.Width(i)/2
		k := min(earlier.j.Mesh.Find(x), earlier.j.Mesh.Cells()-1)
		now := sol.j.In(i, x)
		fall = max(fall, (math.Abs(earlier.j.At(x)-now)-sol.local[i]-earlier.local[k]-sol.rest-earlier.rest)/max(now, sol.floor))
	}
	return fall
}

// residual returns the largest (ψ − T*ψ)/ψ at n capitals in each cell, none of
// which the plan was fitted to.
func (sol *solution) residual(plan Plan, tilt []float64, n int) (worst float64) {
	g, c := sol.j.Mesh, sol.chooser(&plan, tilt)
	held, best := make([]float64, sol.stocks()), make([]float64, sol.stocks())
	for i := ghosts; i < sol.trusted(); i++ {
		for k := range n {
			x := g[i] + (float64(k)+0.5)/float64(n)*g.Width(i)
			c.choose(x, best)
			if sol.hold(&plan, x, held) == nil && !slices.Equal(held, best) {
				gain := sol.market.at(c.j, i, x, held) - sol.market.at(c.j, i, x, best)
				worst = max(worst, gain/max(c.j.In(i, x), sol.floor))
			}
		}
	}
	return worst * sol.MarketRate / (sol.Rate + sol.MarketRate)
}

package invest

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

const maxRounds = 60

// Optimal returns the plan with the least ruin probability at every capital, by
// Howard's policy iteration. The plan carries its Rounds and its Residual. The
// iteration starts from [Never], or, if premiums alone make no profit, from a
// plan that does.
//
// The tolerance is that of [Model.Improve], and also bounds the relative fall of ψ
// that further rounds would bring. If ruin is certain under every plan the error is
// [estimate.ErrNoProfit]. A plan returned beside [estimate.ErrTolerance] is the last
// one reached.
func (m Model) Optimal(opts ...estimate.Option) (plan Plan, err error) {
	defer guard.Recover(&err)
	s, err := m.solver(Never, opts)
	if err != nil {
		return plan, err
	}
	tilt, _, err := m.bestTilt(math.Inf(1))
	if err != nil {
		return plan, err
	}
	if plan, err = s.firstPlan(tilt); err != nil {
		return plan, err
	}
	var rounds []Plan
	var previous *solution
	t, fall := task{floor: s.Tolerance / 10}, math.Inf(1)
	for {
		// While ψ still falls fast, a rough solution steers as well as a fine one.
		t.stages, t.tolerance = []Plan{plan}, max(s.Tolerance, min(1e-3, fall*fall*fall/100))
		sol, err := s.solve(t)
		if err != nil {
			return Plan{}, err
		}
		if sol.j == nil {
			return Plan{}, fmt.Errorf("%w: ruin is certain under round %d of the iteration", estimate.ErrTolerance, len(rounds))
		}
		rounds = append(rounds, plan)
		before := fall
		if previous != nil {
			fall = sol.fallFrom(previous)
		}
		// The falls shrink at least geometrically, which bounds those to come.
		settled := fall <= s.Tolerance || fall < before/10 && before < 1 && fall*fall/before <= s.Tolerance
		if settled && t.tolerance == s.Tolerance || len(rounds) > maxRounds {
			s.Progress(len(rounds), len(rounds))
			plan.Rounds, plan.Residual = rounds, sol.residual(plan, tilt)
			if !settled {
				return plan, fmt.Errorf("%w: ψ still falls by %.2g after %d rounds", estimate.ErrTolerance, fall, maxRounds)
			}
			return plan, sol.shortfall()
		}
		s.Progress(len(rounds), max(len(rounds)+1, 6))
		if plan, err = sol.improve(plan, tilt, math.Sqrt(t.tolerance)/3); err != nil {
			return Plan{}, err
		}
		previous, t.edges = sol, sol.neededEdges(t.tolerance)
	}
}

// firstPlan returns a plan under which ruin is not certain.
func (s *solver) firstPlan(tilt []float64) (Plan, error) {
	if s.margin > 0 {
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
		if o, err := s.survey(plan); err != nil || !o.certain {
			return plan, err
		}
	}
	return Plan{}, fmt.Errorf("%w: premiums and the returns that Fraction and Credit allow do not exceed the expected claims, so ruin is certain under every plan", estimate.ErrNoProfit)
}

// fallFrom returns the largest relative change of J since an earlier solution,
// beyond what the local errors of the two explain.
func (sol *solution) fallFrom(earlier *solution) (fall float64) {
	g := sol.j.mesh
	for i := ghosts; i < sol.trusted(); i++ {
		x := g[i] + g.width(i)/2
		k := min(earlier.j.mesh.find(x), earlier.j.mesh.cells()-1)
		now := sol.j.in(i, x)
		fall = max(fall, (math.Abs(earlier.j.at(x)-now)-sol.local[i]-earlier.local[k]-sol.rest-earlier.rest)/max(now, sol.floor))
	}
	return fall
}

// residual returns the largest (ψ − T*ψ)/ψ at five capitals in each cell, none of
// which the plan was fitted to.
func (sol *solution) residual(plan Plan, tilt []float64) (worst float64) {
	g, c := sol.j.mesh, sol.chooser(&plan, tilt)
	held, best := make([]float64, sol.stocks()), make([]float64, sol.stocks())
	for i := ghosts; i < sol.trusted(); i++ {
		for _, share := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
			x := g[i] + share*g.width(i)
			c.choose(x, best)
			if sol.hold(&plan, x, held) == nil && !slices.Equal(held, best) {
				gain := sol.market.at(c.j, i, x, held) - sol.market.at(c.j, i, x, best)
				worst = max(worst, gain/max(c.j.in(i, x), sol.floor))
			}
		}
	}
	return worst * sol.MarketRate / (sol.Rate + sol.MarketRate)
}

package control

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

const (
	horizon = 1e-20 // the probability of ruin at which the search for the optimum ends
	timid   = 1e100 // an aversion to risk under which no stock is held
)

// Optimal returns the policy with the least probability of ruin, which is the same
// policy at every capital; [Model.Ruin] gives that probability. The tolerance is
// relative, 1e-5 by default and 1e-4 with a Treaty. From where ψ is below 1e-20 the
// policy goes on along its tangent.
//
// If ruin is certain whatever is done, the error is [estimate.ErrNoProfit]. If ruin can
// be avoided altogether, or no policy is best, it is [estimate.ErrUnsupported] and says which.
func (m Model) Optimal(opts ...estimate.Option) (policy Policy, err error) {
	defer guard.Recover(&err)
	in, settings, err := m.start(nil, opts)
	if err != nil {
		return policy, err
	}
	s := &search{march: march{insurer: in, tolerance: min(max(settings.Tolerance, 1e-10), 1e-3)}}
	s.cedes = m.reinsures() && !math.IsInf(in.mean, 1)
	if s.frontier, err = newFrontier(m); err != nil {
		return policy, err
	}
	if err := s.checkStakes(); err != nil {
		return policy, err
	}
	if err := s.run(s, s.open()); err != nil {
		return policy, in.tree.Loss.Qualify("Claims", err)
	}
	return s.policy(), nil
}

// search is a march that improves the policy on each cell until it is the best.
type search struct {
	march
	frontier *frontier
	cedes    bool

	// These hold at the end of the last cell.
	inherited choice
	aversion  float64 // −g′/g
	trend     float64 // its elasticity in the capital
	length    float64 // see [search.sensitivity]

	// These belong to the cell that was tried last.
	choice, next choice // the regime on it, and after it
	barrier      bool   // whether it holds no stock
	piece        piece
	unsettled    float64 // what the policy on it may lose, if it has not converged

	pieces []piece
	lost   float64 // the sum of unsettled
}

// checkStakes refuses a model in which the policy makes no difference, or all of it.
func (s *search) checkStakes() error {
	c, claims := s.Surplus.Premium, s.Surplus.Rate*s.mean
	switch {
	case s.frontier.sharpe == 0 && !(c > claims*(1+1e-12)):
		return fmt.Errorf("%w: ruin is certain under every policy: the expected claims %.6g are not below the Premium %v, and no stock earns anything",
			estimate.ErrNoProfit, claims, c)
	case s.cedes && s.Surplus.Sigma == 0 && s.income(0) >= 0:
		return fmt.Errorf("%w: ruin can be avoided altogether: ceding every claim, which is the policy Retain(0), costs only %.6g of the Premium %v",
			estimate.ErrUnsupported, c-s.income(0), c)
	}
	return nil
}

// open sets the first cell, where no cover is best, and returns a width for the second.
func (s *search) open() (width float64) {
	x, c, sharpe := origin*s.scale, s.Surplus.Premium, s.frontier.sharpe
	s.inherited = choice{b: s.whole()}
	a := action{drift: c, variance: s.Surplus.Sigma * s.Surplus.Sigma}
	if s.beginAbsorbed(a) {
		s.aversion = (c + math.Sqrt(c*c+a.variance*sharpe)) / a.variance
		return min(s.scale, 2/s.aversion)
	}
	g := s.Surplus.Rate * s.exposure(x, s.whole()) / c
	if !s.frontier.unbounded() {
		s.begin(1, g, g)
		return s.scale / 2
	}
	// Near 0 the variance is 4cx, and g falls like 1 − √(sharpe·x/c).
	s.aversion, s.trend = math.Sqrt(sharpe/(4*c*x)), -0.5
	s.begin(1, g, g/(1+sharpe/(2*c*s.aversion)))
	return 3 * x
}

func (s *search) try(c *cell) (float64, error) {
	s.choice = s.inherited // a rejected cell may have changed it
	if s.length = s.sensitivity(c.lo); s.rough {
		s.blur = s.allowance(c.hi) / 50
	}
	overtaken := false
	s.respectAtoms(c)
	for round := 0; ; round++ {
		if !s.settle(c) || s.aim(c) && !s.settle(c) {
			return math.Inf(1), nil
		}
		miss := s.miss(c)
		if !overtaken {
			s.next = s.choice
			s.next.b = s.piece.retention(c.hi)
			s.next = s.moved(s.next, c.hi)
		}
		if !s.cedes || miss > 1e3 {
			return miss, s.checkGambles()
		}
		if round == 6 { // the regimes keep overtaking each other
			return max(miss, 30*s.forgone(c)/s.tolerance), s.checkGambles()
		}
		x, next, found := s.overtaking(c)
		sliver := s.sliver(c)
		switch {
		case !found:
			return miss, s.checkGambles()
		case x-c.lo < sliver:
			s.choice, overtaken = next, false
		case c.hi-x < sliver:
			s.next = next
			return miss, s.checkGambles()
		default:
			c.hi, s.next, overtaken = x, next, true
		}
	}
}

// sensitivity returns the length of capital over which forgoing a share of the premium raises
// ψ by that share. It is about half the variance of the surplus, claims included, over the premium.
func (s *search) sensitivity(x float64) float64 {
	kept := min(s.kept(s.inherited.b), s.scale)
	variance := s.frontier.best(x, s.aversion).variance + s.Surplus.Sigma*s.Surplus.Sigma
	return max((variance/2+s.Surplus.Rate*kept*kept)/s.Surplus.Premium, origin*s.scale)
}

// checkGambles refuses a market of fair or losing bets without a limit, where φ is convex.
func (s *search) checkGambles() error {
	f, p := s.frontier, &s.piece
	if len(f.fund) > 0 && !f.limited && f.sharpe == 0 && p.most*(p.hi-p.lo) < -1e-3 {
		return fmt.Errorf("%w: no policy is best: no stock earns anything, yet near the capital %.3g ever larger bets lower ruin; set NoBorrowing, or leave out the Market",
			estimate.ErrUnsupported, p.hi)
	}
	return nil
}

func (s *search) cut(c *cell) float64 {
	if s.choice.regime != uncovered {
		return math.NaN()
	}
	return s.tree.Cut(c.lo, c.hi)
}

func (s *search) keep(c *cell) bool {
	p := &s.piece
	s.pieces, s.inherited = append(s.pieces, *p), s.next
	if s.lost += s.unsettled; s.lost > 3*s.tolerance {
		s.tree.Fail(fmt.Errorf("%w: the best policy does not settle near the capital %.6g", estimate.ErrTolerance, c.hi))
	}
	s.aversion, s.trend = p.aversion(c.hi), 0
	if before := p.aversion(c.node(6)); before > 0 && s.aversion > 0 {
		s.trend = min(max(math.Log(s.aversion/before)/math.Log(c.hi/c.node(6)), -1), 0)
	}
	if s.barrier {
		s.aversion, s.trend = math.Sqrt(s.frontier.sharpe/(4*s.Surplus.Premium*(c.hi-c.lo))), 0
	}
	enough := s.tree.Floor(horizon, s.tolerance)
	return c.hi > farthest*s.scale || s.remainder() <= enough*s.total && s.unseen(nil, func(x float64) (float64, float64) {
		b := s.moved(s.next, x).b
		return s.income(b) + s.frontier.best(x, s.aversion*math.Pow(x/c.hi, s.trend)).drift, b
	}) <= 100*enough || s.slope < 1e-250*s.total/s.scale
}

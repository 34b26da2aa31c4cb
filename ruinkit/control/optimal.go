package control

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/tail"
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
	settings, err := guard.Options(m.tolerance(), opts)
	if err := guard.First(m.Validate(), err); err != nil {
		return policy, err
	}
	in, err := newInsurer(settings.Context, m, tail.OfClaims(m.Surplus.Claims), settings.Tolerance)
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
	length    float64 // about half the variance of the surplus, claims included, over the premium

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
	kept := min(s.kept(s.choice.b), s.scale)
	variance := s.frontier.best(c.lo, s.aversion).variance + s.Surplus.Sigma*s.Surplus.Sigma
	if s.length = max((variance/2+s.Surplus.Rate*kept*kept)/s.Surplus.Premium, origin*s.scale); s.rough {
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
		if !s.cedes || round == 6 || miss > 1e3 {
			return miss, s.checkGambles()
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

// respectAtoms ends c at the next large atom of the claims, and makes a barrier of a cell
// that starts at one.
//
// A claim of that size no longer ruins once the capital has reached it, so L drops there.
// It may then be best to hold no stock at that capital, so as not to diffuse back below it.
// The barrier is so thin that what it forgoes is far below the tolerance.
func (s *search) respectAtoms(c *cell) {
	atoms, thin := s.tree.Atoms, s.tolerance/30*s.scale
	i, _ := slices.BinarySearch(atoms, c.lo*(1+1e-12))
	if s.barrier = false; len(atoms) > 0 && len(s.frontier.fund) > 0 && s.Surplus.Sigma == 0 {
		var p point
		x := c.lo * (1 + 1e-12)
		b := s.moved(s.choice, x).b
		s.setClaims(&p, c, x, b)
		level := s.income(b) * s.slope
		if s.choice.regime != uncovered || i == 0 || atoms[i-1] <= max(s.cells[len(s.cells)-1].lo, c.lo-thin) {
			level *= 1 - 10*s.tolerance // a drop that the last cell has passed over
		}
		if s.barrier = s.Surplus.Rate*p.past < level; s.barrier {
			c.hi = min(c.hi, c.lo+thin)
		}
	}
	for ; s.choice.regime == uncovered && i < len(atoms) && atoms[i] < c.hi; i++ {
		if s.Surplus.Rate*s.start*s.tree.Masses[i] > 300*s.tolerance*s.Surplus.Premium*s.slope {
			c.hi = atoms[i]
		}
	}
}

// settle runs policy iteration on c in the present regime, and reports whether it converged.
func (s *search) settle(c *cell) bool {
	var points [terms]point
	var aversions, retentions, incomes legendre.Series
	var holdings [terms]holding
	for i := range points {
		x := c.node(i)
		aversions[i] = s.aversion * math.Pow(x/c.lo, s.trend)
		if s.barrier {
			aversions[i] = timid / s.scale
		}
		holdings[i], retentions[i] = s.frontier.best(x, aversions[i]), s.ahead(c, x).b
		s.setClaims(&points[i], c, x, retentions[i])
		incomes[i] = s.income(retentions[i])
	}
	if s.choice.regime == uncovered {
		s.project(&points, c, func(float64) float64 { return s.whole() })
	}
	for round := range 30 {
		for i, h := range holdings {
			points[i].drift, points[i].variance = incomes[i]+h.drift, h.variance+s.Surplus.Sigma*s.Surplus.Sigma
		}
		if !s.solve(c, &points) {
			return false
		}
		change := 0.0
		for i, aversion := range s.decays(c) {
			if s.barrier {
				aversion = aversions[i]
			} else if s.frontier.unbounded() {
				aversion = min(max(aversion, aversions[i]/4), 16*aversions[i])
			}
			x, ch := c.node(i), s.choice
			h := s.frontier.best(x, aversion)
			ch.b = retentions[i]
			b := s.improved(c, x, ch).b
			change = max(change, action{h.drift, h.variance, b}.distance(action{holdings[i].drift, holdings[i].variance, retentions[i]}))
			if aversions[i], holdings[i] = aversion, h; b != retentions[i] {
				retentions[i], incomes[i] = b, s.income(b)
				s.setClaims(&points[i], c, x, b)
			}
		}
		// The iteration converges quadratically, so the error is about the square of the
		// change. In a sliver beside a kink it may not, and there the policy hardly counts.
		s.unsettled = 0
		if round >= 12 && change > 0.1*math.Sqrt(s.tolerance) {
			s.unsettled = change * change * (c.hi - c.lo) / s.scale
		}
		if change <= 0.1*math.Sqrt(s.tolerance) || round >= 12 && s.unsettled <= s.tolerance/30 {
			s.piece = newPiece(c, s.choice, &aversions, &retentions)
			return true
		}
	}
	return false
}

// miss is the error of the solution and of the policy on c, in units of the tolerance.
// The last terms of a series are far larger than its error, and ψ depends on the error
// of the policy only through its square, so the policy is allowed more, unless atoms put
// kinks into φ.
func (s *search) miss(c *cell) float64 {
	p, size := &s.piece, s.size(c)
	policy := 0.0
	if len(s.frontier.fund) > 0 {
		policy = p.aversions.Top() / max(math.Abs(p.aversions[0]), s.frontier.gross/c.hi*boolean(s.frontier.limited), 1e-300)
	}
	if s.rough { // following every turn is not worth it where the stocks earn little
		stake := s.frontier.best(c.hi, max(p.least, 1e-300)).drift / s.Surplus.Premium
		policy = min(policy, 100*stake*min(policy, 1))
	}
	if s.choice.regime == free {
		room := p.retentions[0]
		if layer, _ := s.tooth(); s.excess && layer > 0 { // a limit too near the capital leaves a diffusion to finish the ruin
			room = min(room, max((c.lo+c.hi)/2-room, layer))
		}
		policy = max(policy, p.retentions.Top()/max(room, 1e-300))
	}
	policy *= min(c.at(c.lo), c.at(c.hi)) / size
	if len(s.tree.Atoms) == 0 {
		policy /= 15
	}
	weight := min(1, (c.hi-c.lo)*(1/min(s.scale, s.length)+c.g[0]/s.total))
	if s.frontier.unbounded() && c.hi-c.lo > c.lo/2 {
		weight = max(weight, 0.5) // the amount near 0 is worth knowing, though it hardly moves ψ
	}
	return max(c.g.Top()/size*s.weight(c), policy*weight) / s.tolerance
}

func boolean(b bool) float64 {
	if b {
		return 1
	}
	return 0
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

// policy joins the pieces.
func (s *search) policy() (p Policy) {
	t := newTable(s)
	if len(s.frontier.fund) > 0 {
		p.amounts = t.amounts
	}
	if s.reinsures() {
		p.retention = t.retention
	}
	for i, piece := range s.pieces[1:] {
		before := &s.pieces[i]
		if (piece.most*s.scale > timid/2) != (before.most*s.scale > timid/2) {
			p.breaks = append(p.breaks, piece.lo)
		}
		last := before.choice
		if last.b = before.retention(piece.lo); s.same(piece.choice, last) {
			continue
		}
		p.breaks = append(p.breaks, piece.lo)
		if b, a := piece.retention(piece.lo), before.retention(piece.lo); math.Abs(b-a) > 1e-2*min(a, b) && (s.excess || max(a, b) > 10*s.leastShare()) {
			p.jumps = append(p.jumps, piece.lo)
		}
	}
	for i, above := len(s.cells)-1, 0.0; i > 0 && above < 0.01*(s.total-s.start); i-- {
		c := &s.cells[i]
		p.reach, above = c.hi, above+c.g[0]*(c.hi-c.lo)
	}
	return p
}

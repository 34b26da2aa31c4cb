package control

import (
	"math"

	"example.org/ruin/ruinkit/internal/legendre"
)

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

// ahead returns the retention at x in the present regime, without a search.
func (s *search) ahead(c *cell, x float64) choice {
	ch := s.choice
	ch.b += ch.lean * (x - c.lo)
	return s.moved(ch, x)
}

// aim points a free share at the best one at the end of c, and reports whether that is a
// change. Among many atoms the gain has too many kinks for a search at every node, so the
// share is a straight line until another overtakes it.
func (s *search) aim(c *cell) bool {
	ch := s.ahead(c, c.hi)
	if !s.rough || s.excess || ch.regime != free {
		return false
	}
	// A wide search might end on another ridge, with a valley between.
	b := s.bestShareNear(c, c.hi, ch, 1+min(0.05, 2*(c.hi-c.lo)/c.hi))
	if s.gain(c, c.hi, b) <= s.gain(c, c.hi, ch.b) {
		b = ch.b
	}
	s.choice.lean = (b - s.choice.b) / (c.hi - c.lo)
	return math.Abs(b-ch.b) > 1e-7*b
}

package control

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// affords reports whether the surplus can rise under the retention b.
func (s *search) affords(b float64) bool {
	return len(s.frontier.fund) > 0 || s.Surplus.Sigma > 0 || s.income(b) > 0
}

// margin is the lead that another retention needs to take over, as a share of the
// premium's part in the equation. Among many atoms a tiny one would mean countless jumps,
// so there it is the allowance, and more on a cell too thin to matter.
func (s *search) margin(c *cell, x float64) float64 {
	margin := max(1e-5*s.tolerance, 1e-12) + s.tree.Loss.Noise*s.total/c.g[0]/s.scale
	if s.rough {
		margin += s.allowance(x) + s.tolerance*min(1e-5*s.length/(c.hi-c.lo), 0.2)
	}
	return margin
}

// allowance is the share of the premium that may be forgone at x. What that adds to ψ up
// to x grows only like the logarithm of x.
func (s *search) allowance(x float64) float64 { return s.tolerance / 4 * s.length / (x + s.length) }

// challenge returns the best rival at x of the present regime, and its lead beyond the
// margin. The rivals are all the local maxima of the gain, or only the one near a given choice.
func (s *search) challenge(c *cell, x float64, only *choice) (best choice, lead float64) {
	ch := s.choice
	ch.b = s.piece.retention(x)
	if ch = s.improved(c, x, ch); ch.regime != s.choice.regime {
		return ch, 1
	}
	var rivals []choice
	switch {
	case only != nil:
		rivals = []choice{s.improved(c, x, *only)}
	case s.excess:
		rivals = s.limits(c, x)
	case s.rough:
		rivals = []choice{s.shareAmongAtoms(c, x, ch)}
	default:
		rivals = s.shares(c, x, ch)
	}
	best, most := ch, math.Inf(-1)
	for _, o := range rivals {
		if s.same(ch, o) || !s.affords(o.b) {
			continue
		}
		if gain := s.gain(c, x, o.b); gain > most {
			best, most = o, gain
		}
	}
	if math.IsInf(most, -1) {
		return ch, -1
	}
	return best, (most-s.gain(c, x, ch.b))/(s.Surplus.Premium*c.at(x)) - s.margin(c, x)
}

// sliver is the distance within which a change of regime on c is located.
func (s *march) sliver(c *cell) float64 {
	if s.rough {
		return max(1e-3*(c.hi-c.lo), 1e-10*c.lo)
	}
	return max(1e-7*(c.hi-c.lo), 1e-10*c.lo)
}

// overtaking returns the first capital in c at which another regime is better, and its retention.
func (s *search) overtaking(c *cell) (x float64, next choice, found bool) {
	lo, probes := c.lo, []float64{0.07, 0.4, 0.7, 1 - 1e-9}
	if len(s.marks) > 0 && !s.rough { // a regime may be brief
		probes = append(slices.Clone(legendre.Gauss.X), 1-1e-9)
	}
	for _, z := range probes {
		hi := c.lo + z*(c.hi-c.lo)
		if s.choice.regime != uncovered {
			hi = s.briefPause(c, lo, hi)
		} else if !s.excess {
			hi = s.briefCover(c, lo, hi)
		}
		if rival, lead := s.challenge(c, hi, nil); lead > 0 {
			// It is quicker to follow this rival alone, and to see that no other came before it.
			before, x, next := s.crossing(c, lo, hi, rival, lead, true)
			if before > lo {
				if rival, lead := s.challenge(c, before, nil); lead > 0 && !s.same(rival, s.moved(next, before)) {
					_, x, next = s.crossing(c, lo, before, rival, lead, false)
				}
			}
			return x, next, true
		}
		lo = hi
	}
	return 0, next, false
}

// forgone estimates the share by which the present regime on c raises ψ.
func (s *search) forgone(c *cell) (share float64) {
	for _, i := range [...]int{2, 5, terms - 1} {
		_, lead := s.challenge(c, c.node(i), nil)
		share = max(share, lead*(c.hi-c.lo)/s.length)
	}
	return share
}

// crossing narrows the range from lo to hi, at whose end the rival has the given lead, to
// where the present regime is overtaken: by that rival alone, or by any.
func (s *search) crossing(c *cell, lo, hi float64, rival choice, lead float64, alone bool) (before, after float64, next choice) {
	before, after, next = lo, hi, rival
	var only *choice
	if alone {
		only = &next
	}
	_, _ = num.RootWithin(func(x float64) float64 { // the ends differ in sign, and the bracket is the result
		switch x {
		case lo:
			return -lead
		case hi:
			return lead
		}
		o, lead := s.challenge(c, x, only)
		if lead > 0 {
			after, next = x, o
			return lead
		}
		before = x
		return min(lead, -1e-300)
	}, lo, hi, s.sliver(c)/8/hi)
	return before, after, next
}

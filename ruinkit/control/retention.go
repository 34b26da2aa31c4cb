package control

import (
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// regime is one of the ways in which the best retention b depends on the capital x.
// Within a regime b is smooth, and between two it may jump.
type regime int

const (
	uncovered regime = iota // nothing is ceded
	pinned                  // b = high·x: a certain claim takes the whole capital and no more, or all is ceded
	free                    // b is a stationary point between low·x and high·x
)

// choice is a retention with its regime.
type choice struct {
	regime    regime
	b         float64
	low, high float64
	lean      float64 // the slope at which a share among many atoms leaves b
}

// pin is the ratio b/x under which a claim of the given size leaves a capital of just 0,
// rounded to the safe side.
func pin(size float64) float64 { return (1 - 8*num.Eps) / size }

// gain is the part of the Hamiltonian that depends on the retention, at the capital x of
// the open cell c.
func (s *march) gain(c *cell, x, b float64) float64 {
	var p point
	s.setClaims(&p, c, x, b)
	return s.price*s.kept(b)*c.at(x) - s.loss(&p, c)
}

// moved returns the retention at x in the regime of ch, without a search.
func (in *insurer) moved(ch choice, x float64) choice {
	switch ch.regime {
	case pinned:
		ch.b = ch.high * x
	case free:
		ch.b = min(max(ch.b, ch.low*x*(1+1e-12)), ch.high*x)
	case uncovered:
	}
	if ch.b >= in.whole() {
		return choice{b: in.whole()}
	}
	return ch
}

// improved returns a better retention near that of ch. It is in another regime if it
// meets the upper bound.
func (s *march) improved(c *cell, x float64, ch choice) choice {
	if ch = s.moved(ch, x); ch.regime != free {
		return ch
	}
	if s.excess {
		ch.b = s.nearestLimit(c, x, ch.b)
	} else if !s.rough { // else see [search.aim]
		ch.b = s.betterShare(c, x, ch)
	}
	return s.confined(x, ch)
}

// confined returns a free choice in the regime of the bound that it has met, if any.
func (s *march) confined(x float64, ch choice) choice {
	switch {
	case ch.b >= ch.high*x:
		ch.regime = pinned
	case !s.excess && ch.b <= s.leastShare():
		ch = choice{regime: pinned}
	case !s.excess && ch.b <= ch.low*x*(1+1e-12):
		ch = choice{regime: pinned, high: pin(1 / ch.low)}
	}
	return s.moved(ch, x)
}

// nearby is the relative distance within which two retentions count as the same maximum.
const nearby = 1e-3

// same reports whether two choices at one capital are the same maximum.
func (in *insurer) same(ch, o choice) bool {
	distance := nearby
	if in.rough && !in.excess {
		distance = 1e-12
	}
	return o.regime == ch.regime && o.high == ch.high && (o.regime != free || math.Abs(o.b-ch.b) <= distance*ch.b)
}

// affords reports whether the surplus can rise under the retention b.
func (s *search) affords(b float64) bool {
	return len(s.frontier.fund) > 0 || s.Surplus.Sigma > 0 || s.income(b) > 0
}

// margin is the lead that another retention needs to take over, as a share of the
// premium's part in the equation. Among many atoms, a tiny one would mean countless jumps,
// so it is what may be forgone, and more on a cell too thin to matter.
func (s *search) margin(c *cell, x float64) float64 {
	margin := max(1e-5*s.tolerance, 1e-12) + s.tree.Loss.Noise*s.total/c.g[0]/s.scale
	if s.rough {
		margin += s.allowance(x) + s.tolerance*min(1e-5*s.length/(c.hi-c.lo), 0.2)
	}
	return margin
}

// allowance is the share of the premium that may be forgone at x. Over the length of the
// search, a share that is forgone raises ψ by that share; the sum up to x then grows only
// like the logarithm of x.
func (s *search) allowance(x float64) float64 { return s.tolerance / 2 * s.length / (x + s.length) }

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
		hi := s.briefPause(c, lo, c.lo+z*(c.hi-c.lo))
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

// briefPause returns the first atom between lo and hi above which it is better to do without
// cover, or else hi. However brief that is, it counts if stocks allow a barrier there.
//
// The gain without cover rises by a tooth at each atom, so an atom need not be tried before
// the teeth have made up half of what was lacking at the last.
func (s *search) briefPause(c *cell, lo, hi float64) float64 {
	if s.choice.regime == uncovered {
		return hi
	}
	layer, height := s.tooth()
	atoms, bare := s.tree.Atoms, choice{b: s.whole()}
	i, _ := slices.BinarySearch(atoms, (lo-3*layer)*(1+1e-12))
	for i < len(atoms) && atoms[i]+3*layer < hi {
		x := atoms[i] + 3*layer
		_, lead := s.challenge(c, x, &bare)
		if lead > 0 {
			return x
		}
		rest := s.above[i+1] + lead/2*s.Surplus.Premium*min(c.at(x), c.at(hi))/height
		i += 1 + sort.Search(len(atoms)-i-1, func(k int) bool { return s.above[i+k+2] <= rest })
	}
	return hi
}

// tooth returns the width of the layer in which a Sigma lets φ rise from 0, and the gain
// that is lost when every claim leaves less than that.
func (s *march) tooth() (layer, height float64) {
	if s.start > 0 {
		return 0, s.Surplus.Rate * s.start
	}
	layer = s.Surplus.Sigma * s.Surplus.Sigma / (2 * s.Surplus.Premium)
	return layer, s.Surplus.Rate * layer * s.cells[0].g[0]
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

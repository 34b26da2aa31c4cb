package control

import (
	"math"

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

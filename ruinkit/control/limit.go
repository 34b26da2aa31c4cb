package control

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// overLimit returns a function of the limit b ≤ x that is positive where a lower limit
// is better: the slope of the gain is λ·F̄(b)·((1 + ξ)·g(x) − g(x − b)). It also returns
// the level (1 + ξ)·g(x).
func (s *march) overLimit(c *cell, x float64) (func(b float64) float64, float64) {
	level := (1 + s.Treaty.Loading()) * c.at(x)
	return func(b float64) float64 {
		if y := x - b; y < c.lo {
			return s.cells[s.find(y)].at(y) - level
		}
		return c.at(x-b) - level
	}, level
}

func limitBetween(over func(float64) float64, lo, hi float64) float64 {
	b, err := num.RootWithin(over, lo, hi, 1e-10)
	if err != nil {
		return lo
	}
	return b
}

// nearestLimit walks uphill from the limit b to a local maximum of the gain.
func (s *march) nearestLimit(c *cell, x, b float64) float64 {
	over, _ := s.overLimit(c, x)
	down := over(b) > 0
	for step := max(b, 1e-6*x) / 4096; ; step *= 3 {
		next := min(b+step, x)
		if down {
			next = max(b-step, 0)
		}
		if over(next) > 0 != down {
			return limitBetween(over, min(b, next), max(b, next))
		}
		if b = next; b == 0 || b == x {
			return b
		}
	}
}

// limits returns the local maxima of the gain under excess of loss. A limit above the
// capital saves nobody, so only no cover at all competes there.
func (s *march) limits(c *cell, x float64) []choice {
	over, level := s.overLimit(c, x)
	b, rising, found := 0.0, true, []choice{{b: math.Inf(1)}}
	visit := func(next float64) {
		if next <= b {
			return
		}
		still := !(over(next) > 0)
		if rising && !still {
			found = append(found, choice{regime: free, b: limitBetween(over, b, next), high: 1})
		}
		b, rising = next, still
	}
	visitNodes := func(lo, hi float64) {
		for _, i := range [...]int{terms - 1, 6, 3, 0} {
			visit(x - lo - (hi-lo)*legendre.Gauss.X[i])
		}
	}
	var visitRun func(r *run)
	visitRun = func(r *run) {
		switch {
		case b >= s.tree.End:
		case r.least > level || r.most < level:
			visit(x - r.lo - (r.hi-r.lo)/2)
		case r.left == nil:
			visitNodes(r.lo, r.hi)
		default:
			visitRun(r.right)
			visitRun(r.left)
		}
	}
	visitNodes(c.lo, c.hi)
	for _, r := range slices.Backward(s.runs) {
		visitRun(r)
	}
	if visit(x); rising {
		found = append(found, choice{regime: pinned, b: x, high: 1})
	}
	return found
}

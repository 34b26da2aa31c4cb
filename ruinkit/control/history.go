package control

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// run stands for neighbouring cells, seen from above: its series has the same integrals
// against every polynomial of its degree. Runs grow with their distance from the open
// cell, so that the work at a capital grows only like the logarithm of the cells below it.
type run struct {
	lo, hi      float64
	g           legendre.Long
	rough       float64 // the root mean square of what the series leaves out
	least, most float64 // of g itself
	left, right *run    // nil for a single cell
}

// reach is how much wider a run may be than its distance from the open cell.
const reach = 3

func join(left, right *run) *run {
	r := &run{lo: left.lo, hi: right.hi, left: left, right: right, least: min(left.least, right.least), most: max(left.most, right.most)}
	var places, values [2]legendre.Long
	var shares [2]float64
	parts, width := [2]*run{left, right}, r.hi-r.lo
	for k, part := range parts {
		shares[k], values[k] = (part.hi-part.lo)/width, part.g.Values(&legendre.FinePlaces)
		var masses legendre.Long
		for i, x := range legendre.Fine.X {
			places[k][i], masses[i] = 2*((part.lo-r.lo)/width+shares[k]*x)-1, shares[k]*legendre.Fine.W[i]*values[k][i]
		}
		legendre.AddSums(r.g[:], &places[k], &masses)
	}
	for m := range r.g {
		r.g[m] *= float64(2*m + 1)
	}
	square := 0.0 // in units of the mean, which may be too small to square
	for k, part := range parts {
		sum := (part.rough / r.g[0]) * (part.rough / r.g[0])
		for i, g := range r.g.Values(&places[k]) {
			d := (g - values[k][i]) / r.g[0]
			sum += legendre.Fine.W[i] * d * d
		}
		square += shares[k] * sum
	}
	r.rough = math.Sqrt(square) * r.g[0]
	return r
}

// remember adds a finished cell to the runs, and joins those that are now far enough below.
func (s *march) remember(c *cell) {
	values := basis.values.Apply(&c.g)
	r := &run{lo: c.lo, hi: c.hi, least: slices.Min(values[:]), most: slices.Max(values[:])}
	*r.g.Head() = c.g
	kept := s.runs[:0]
	layer, _ := s.tooth()
	joins := func(left, right *run) bool {
		if left.lo == 0 && layer > 0 && right.hi > 30*layer {
			return false // no series follows both a thin layer and what lies above it
		}
		return right.hi-left.lo <= reach*(c.hi-right.hi)
	}
	for _, r := range append(s.runs, r) {
		if n := len(kept); n > 0 && joins(kept[n-1], r) {
			kept[n-1] = join(kept[n-1], r)
		} else {
			kept = append(kept, r)
		}
	}
	s.runs = kept
}

// setClaims sets the claims' part of p at the capital x of the open cell c, under the retention b.
func (s *march) setClaims(p *point, c *cell, x, b float64) {
	exposure := s.exposure(x, b)
	p.past = s.start * exposure
	for j := len(s.runs) - 1; j >= 0 && s.addRun(p, s.runs[j], x, b, s.total*exposure); j-- {
	}
	s.weights(p.own[:], c.lo, c.hi, x, b)
}

// addRun adds the share of r to p, and reports whether any claim reaches it. The series
// of r errs by the product of what it leaves out and what a polynomial leaves out of the
// claims' tail. Where that is too much beside L, which is at least as given, the parts of r
// are taken singly.
func (s *march) addRun(p *point, r *run, x, b, atLeast float64) bool {
	var w legendre.Long
	if r.left == nil {
		reached := s.weights(w[:terms], r.lo, r.hi, x, b)
		p.past += w.Head().Dot(r.g.Head())
		return reached
	}
	if !s.weights(w[:], r.lo, r.hi, x, b) {
		return false
	}
	high := (*legendre.Series)(w[terms:])
	share := w.Head().Dot(r.g.Head()) + high.Dot((*legendre.Series)(r.g[terms:]))
	doubt := terms*high.Top()*r.rough + 100*num.Eps*w[0]*r.g[0]
	if doubt <= max(s.blur, 10*s.tree.Accuracy)*max(p.past+share, atLeast) {
		p.past += share
	} else if s.addRun(p, r.right, x, b, atLeast) {
		s.addRun(p, r.left, x, b, atLeast)
	}
	return true
}

// weights sets w to the integrals over y < x, in the cell from lo to hi, of the cell's
// Legendre polynomials times the probability that a retained claim exceeds x − y. It
// reports whether any claim reaches that far.
func (in *insurer) weights(w []float64, lo, hi, x, b float64) bool {
	top, share := min(hi, x), b
	from, length, slope := x-top, top-lo, 2/(hi-lo)
	if in.excess {
		share, length = 1, min(length, b-from)
	}
	clear(w)
	if length <= 0 || share == 0 || from >= share*in.tree.End {
		return false
	}
	in.tree.AddMoments(w, from/share, length/share, (top-lo)*slope-1, -slope*share)
	for m := range w {
		w[m] *= share
	}
	return true
}

package control

import (
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// project replaces, at the nodes of c, the steps that atoms put into the probability of
// ruin by one claim by their projection on the cell. Samples of a staircase would err in
// their mean, and that adds up over the cells.
func (s *march) project(points *[terms]point, c *cell, retention func(x float64) float64) {
	atoms, width := s.tree.Atoms, c.hi-c.lo
	if s.start == 0 || len(atoms) == 0 {
		return
	}
	fatal := func(z float64) float64 { x := c.lo + z*width; return s.fatal(x, retention(x)) }
	var places, sizes [terms + 2]float64
	var firsts [terms + 2]int // the first atom that ruins
	copy(places[1:], legendre.Gauss.X)
	places[0], places[terms+1] = 1e-9, 1-1e-9
	for i, z := range places {
		sizes[i] = fatal(z)
		firsts[i] = sort.Search(len(atoms), func(j int) bool { return atoms[j] > sizes[i] })
	}
	if math.IsInf(slices.Max(sizes[:]), 1) || slices.Max(firsts[:]) == slices.Min(firsts[:]) {
		return
	}
	var series legendre.Series // of the mass that ruins, less that at the end of the cell
	for i := range terms + 1 {
		slope := (sizes[i+1] - sizes[i]) / (places[i+1] - places[i])
		for j := min(firsts[i], firsts[i+1]); j < max(firsts[i], firsts[i+1]); j++ {
			z := places[i] + (atoms[j]-sizes[i])/slope
			z = min(max(z+(atoms[j]-fatal(z))/slope, places[i]), places[i+1])
			var p [terms + 1]float64
			num.LegendreAt(p[:], 2*z-1)
			mass := math.Copysign(s.tree.Masses[j], slope)
			series[0] += mass * z
			for m := 1; m < terms; m++ {
				series[m] += mass * (p[m+1] - p[m-1]) / 2
			}
		}
	}
	for i, mass := range basis.values.Apply(&series) {
		points[i].past += s.start * (mass - (s.above[firsts[i+1]] - s.above[firsts[terms+1]]))
	}
}

// respectAtoms ends c at the next large atom of the claims, and makes a barrier of a cell
// that starts at one.
//
// A claim of that size no longer ruins once the capital has reached it, so L drops there.
// It may then be best to hold no stock at that capital, so as not to diffuse back below it.
// The barriers are so thin that what they forgo is far below the tolerance.
func (s *search) respectAtoms(c *cell) {
	atoms, thin := s.tree.Atoms, s.tolerance/30*s.scale
	if len(atoms) == 0 {
		return
	}
	x := c.lo * (1 + 1e-12)
	i, _ := slices.BinarySearch(atoms, x)
	if len(s.frontier.fund) > 0 && s.Surplus.Sigma == 0 {
		var p point
		b := s.moved(s.choice, x).b
		s.setClaims(&p, c, x, b)
		level := s.income(b) * s.slope
		if s.choice.regime != uncovered || i == 0 || atoms[i-1] <= max(s.cells[len(s.cells)-1].lo, c.lo-thin) {
			level *= 1 - 10*s.tolerance // a drop that the last cell has passed over
		}
		if s.barrier = s.Surplus.Rate*p.past < level; s.barrier {
			c.hi = min(c.hi, c.lo+max(thin*min(30/float64(len(atoms)), 1), 1e-10*c.lo))
		}
	}
	// A smaller step counts too if the stocks earn less than it, so that a barrier may be due,
	// and if without one they would spread it over much of the way to the next atom.
	premium, h := s.Surplus.Premium, s.frontier.best(c.lo, 1/s.scale)
	for ; s.choice.regime == uncovered && i < len(atoms) && atoms[i] < c.hi; i++ {
		step, spread := s.Surplus.Rate*s.start*s.tree.Masses[i]/(premium*s.slope), h.variance/(2*premium)
		spacing := atoms[min(i+1, len(atoms)-1)] - atoms[i]
		if step > 300*s.tolerance || 3*step*premium > h.drift && step*min(spread, spacing) > 5*s.tolerance*spacing {
			c.hi = atoms[i]
		}
	}
}

// briefPause returns the first atom between lo and hi above which it is better to do without
// cover, or else hi. However brief that is, it counts if stocks allow a barrier there.
//
// The gain without cover rises by a tooth at each atom, so an atom need not be tried before
// the teeth have made up half of what was lacking at the last.
func (s *search) briefPause(c *cell, lo, hi float64) float64 {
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

// briefCover returns the first atom between lo and hi just below which it is better to cede
// a small share, or else hi. Each such stretch gains little, but there is one for every atom.
func (s *search) briefCover(c *cell, lo, hi float64) float64 {
	layer, height := s.tooth()
	atoms := s.tree.Atoms
	for i, _ := slices.BinarySearch(atoms, lo-layer); i < len(atoms) && atoms[i]+layer < hi; i++ {
		x := atoms[i]*(1-1e-9) + layer
		if x <= lo || layer > x/6 || height*s.tree.Masses[i] < 20*s.margin(c, x)*s.Surplus.Premium*c.at(x) {
			continue
		}
		if _, lead := s.challenge(c, x, nil); lead > 0 {
			return x
		}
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

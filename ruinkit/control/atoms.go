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

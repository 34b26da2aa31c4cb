package aggregate

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/law"
)

const (
	deepest         = 1e-20   // the probability at which the table of a total ends
	mostPoints      = 1 << 15 // of a lattice whose total is kept point by point
	mostTablePieces = 300
	// A table aims this far below the tolerance, since ruin magnifies the errors of a law.
	tableMargin = 1e-3
)

// tabulate returns the law of the total, and its largest relative error down to the probability promised.
func (s *solver) tabulate() (t totalLaw, worst float64) {
	t = totalLaw{mean: s.mean(), floor: s.floor, top: s.top, atoms: atoms{{0, 1}}}
	if s.parts != nil {
		end, _, err := s.exceeded(max(deepest, 10*s.lost(probability)))
		if t.end = end.X; err != nil {
			t.end = mostTotal
		}
		if s.span > 0 && !s.listed.complete && (t.end-s.floor)/s.span < mostPoints {
			worst = s.tabulateLattice(&t)
		} else {
			t.atoms = s.listed.atoms(s.parts)
			t.sumAtoms()
			worst = s.tabulateRest(&t)
		}
	}
	t.sumAtoms()
	for _, a := range t.atoms[t.atoms.upTo(0):] {
		t.breaks = append(t.breaks, a.at)
	}
	if t.floor > 0 && len(t.pieces) > 0 { // an integral from 0 might miss the narrow range in which the tail falls
		t.breaks = append(t.breaks, t.floor, law.InverseSurvival(t, 0.5), law.InverseSurvival(t, 1e-3), law.InverseSurvival(t, 1e-12))
	}
	slices.Sort(t.breaks)
	t.breaks = slices.Compact(t.breaks)
	return t, worst
}

func (t *totalLaw) sumAtoms() {
	t.above = make([]float64, len(t.atoms)+1)
	for i, a := range slices.Backward(t.atoms) {
		t.above[i] = t.above[i+1] + a.mass
	}
}

// tableAccuracy is the relative error at which a table aims.
func (s *solver) tableAccuracy() float64 {
	return min(s.Tolerance/8, max(s.Tolerance*tableMargin, 1e-10))
}

// tabulateLattice makes an atom of every point of the lattice up to the end.
func (s *solver) tabulateLattice(t *totalLaw) (worst float64) {
	t.atoms = nil
	first, beyond := math.Round(s.floor/s.span), 0.0
	for k := math.Round(t.end / s.span); k >= first && s.fault() == nil; k-- {
		from := 1.0 // P(S ≥ k·span)
		if k > first {
			v := s.at(probability, (k-1)*s.span, func(v float64) float64 { return s.tableAccuracy() * max(v, deepest) })
			from, worst = min(max(v.X, beyond), 1), max(worst, shortfall(v.X, v.Err))
		}
		t.atoms, beyond = append(t.atoms, atom{k * s.span, from - beyond}), from
	}
	t.atoms, t.doubts = t.atoms.merged(), []doubt{{upTo: t.end, relative: worst}}
	return worst
}

// tabulateRest fits what the atoms leave of the tail.
func (s *solver) tabulateRest(t *totalLaw) (worst float64) {
	if s.listed.complete && !s.continuous {
		return 0
	}
	// These gather over the nodes of a piece: the largest tail, its largest relative and absolute
	// errors, and the largest share of the rest in it.
	var size, noise, absolute, share float64
	accuracy := s.tableAccuracy()
	rest := func(x float64) float64 {
		v := s.at(probability, x, func(v float64) float64 { return accuracy / 4 * max(v, deepest) })
		whole, rest := max(v.X, deepest), max(v.X-t.above[t.atoms.upTo(x*(1+fuzz))], min(v.Err, 1e-12*v.X), 1e-3*deepest)
		size, noise, absolute, share = max(size, whole), max(noise, v.Err/whole), max(absolute, v.Err), max(share, rest/whole)
		if !s.continuous && whole > promised && v.Err > accuracy*whole { // unlisted steps: no table can do better
			accuracy = max(accuracy, min(10*v.Err/whole, s.Tolerance/8))
			if v.Err > s.Tolerance*whole {
				accuracy = max(accuracy, min(v.Err/whole, 1e-3))
				s.shorten()
			}
		}
		return rest
	}
	t.first = rest(s.floor)
	edges := s.tableEdges(t, rest)
	type quality struct{ doubt, size, share float64 }
	qualities := map[[2]float64]quality{}
	logRest := func(at float64) complex128 { return complex(math.Log(rest(s.floor+math.Exp(at))), 0) }
	excess := func(p *laplace.Piece) float64 {
		missed, margin := p.Err, 1e-9*(p.To-p.From)+4*fuzz*(1+math.Abs(p.To))
		for _, at := range []float64{p.From + margin, p.To - margin} { // whatever the nodes miss shows at the ends
			missed = max(missed, math.Abs(real(p.At(at)-logRest(at))))
		}
		// Between the points of a lattice the tail is flat, and the table is not.
		steps := s.span * math.Abs(real(p.At(p.From)-p.At(p.To))) / (math.Exp(p.To) - math.Exp(p.From))
		missed = math.Expm1(missed) * share
		allowed := max(accuracy*max(1, promised/size), 4*absolute/size, 4*min(steps, 1e-3))
		qualities[[2]float64{p.From, p.To}] = quality{2*missed + noise, size, share}
		size, noise, absolute, share = 0, 0, 0, 0
		return missed / allowed
	}
	below := math.Log(t.first)
	for i := 1; i < len(edges) && s.fault() == nil; i++ {
		size, noise, absolute, share = 0, 0, 0, 0
		for _, p := range laplace.Fit(logRest, edges[i-1:i+1], max(min(100, mostTablePieces-len(t.pieces)), 8), excess) {
			piece, moved := newFallingPiece(p, below)
			q := qualities[[2]float64{p.From, p.To}]
			relative := min(max(q.doubt, math.Expm1(moved)*q.share), 1)
			t.pieces, t.doubts = append(t.pieces, piece), append(t.doubts, doubt{upTo: s.floor + math.Exp(p.To), relative: relative})
			below, worst = piece.held[holds], max(worst, shortfall(q.size, relative*q.size))
		}
	}
	if n := len(t.pieces); n > 0 && t.end < s.top {
		s.extrapolate(t, &t.pieces[n-1])
	}
	for i := len(t.doubts) - 2; i >= 0; i-- {
		x, next := t.doubts[i].upTo, t.doubts[i+1]
		t.doubts[i].later = max(t.rest(x)+t.Survival(x)*next.relative, next.later)
	}
	return worst
}

// tableEdges returns the first edges of the table, as logarithms of x − floor. They run from where
// the rest starts to fall up to the end, in steps that grow away from the middle of the law.
func (s *solver) tableEdges(t *totalLaw, rest func(float64) float64) []float64 {
	if !(t.end > s.floor) {
		return nil
	}
	last := math.Log(t.end - s.floor)
	middle := min(math.Log(s.guess(min(t.first, 1)/2)), last-0.5)
	edges := []float64{middle, last}
	for step := 0.5; middle+1.5*step < last; step *= 2 {
		edges = append(edges, middle+step)
	}
	first := middle
	for step := 0.5; first > -650 && t.first-rest(s.floor+math.Exp(first)) > s.tableAccuracy()/4*t.Survival(s.floor) && s.fault() == nil; step *= 2 {
		first = max(middle-step, -650)
		edges = append(edges, first)
	}
	// The tail has kinks where one claim's law has them, on top of a listed total.
	var kinks atoms
	for i := range s.listed.counts {
		if breaks := s.parts[i].density.Breaks; len(breaks)*len(s.listed.beforeSmooth[i]) < 1e4 {
			for _, before := range s.listed.beforeSmooth[i] {
				for _, b := range append([]float64{0}, breaks...) {
					kinks = append(kinks, atom{before.at + b, before.mass})
				}
			}
		}
	}
	for _, kink := range kinks.merged().heaviest(60) {
		if at := math.Log(kink.at - s.floor); at > first && at < last-1e-9 && kink.mass > 1e-3*deepest {
			edges, t.breaks = append(edges, at), append(t.breaks, kink.at)
		}
	}
	slices.Sort(edges)
	return slices.CompactFunc(edges, func(a, b float64) bool { return math.Abs(a-b) < 1e-11 })
}

// extrapolate continues the tail beyond the last piece.
func (s *solver) extrapolate(t *totalLaw, last *fallingPiece) {
	single := 0.0
	for _, p := range s.parts {
		single += p.count.mean / p.share * p.claims.Survival(t.end)
	}
	value, before := last.held[holds], last.To-(last.To-last.From)/100
	t.rate = max((last.value(before)-value)/(math.Exp(last.To)-math.Exp(before)), 1/t.end)
	t.byClaim, t.byRate = min(math.Exp(value)/single, 1), max(math.Exp(value)-single, 0)
}

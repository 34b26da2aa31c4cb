package galerkin

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// maxProbes limits the panels on which a survival function is sampled, beyond
// those that its declared breaks account for.
const maxProbes = 400_000

// tail integrates polynomials against F̄(y)dy over any interval. It is a binary
// tree of panels, on whose leaves F̄ is constant or smooth; a jump that the law
// does not declare is found by bisection.
type tail struct {
	claims law.Law
	scale  float64 // of capital in the model
	breaks []float64
	root   *panel
	budget int
	err    error
}

type panel struct {
	lo, hi      float64
	left, right *panel
	flat        bool
	level       float64          // F̄ on a flat leaf
	weights     *[points]float64 // at the panel's nodes; nil where its leaves are as quick
	leaves      int
}

// moments holds ∫ Pₙ F̄ dy over an interval, with Pₙ scaled to that interval.
type moments [points]float64

func newTail(claims law.Law, scale float64) *tail {
	t := &tail{claims: claims, scale: scale, budget: maxProbes}
	if claims != nil {
		t.breaks = law.Breaks(claims)
		t.budget += 2 * len(t.breaks)
	}
	t.root = t.build(0, scale, 0)
	return t
}

func (t *tail) survival(y float64) float64 {
	if t.claims == nil {
		return 0
	}
	s := t.claims.Survival(y)
	if !(s >= 0 && s <= 1+1e-9) {
		if t.err == nil {
			t.err = guard.Invalid("the claims' Survival(%v) is %v; it must lie in [0, 1]", y, s)
		}
		return 0
	}
	return s
}

// cover extends the tree to y.
func (t *tail) cover(y float64) {
	for t.root.hi < y {
		t.root = t.join(t.root, t.build(t.root.hi, 2*t.root.hi, 0))
	}
}

// between returns the sorted xs that lie strictly between lo and hi.
func between(xs []float64, lo, hi float64) []float64 {
	xs = xs[sort.Search(len(xs), func(i int) bool { return xs[i] > lo }):]
	end, _ := slices.BinarySearch(xs, hi)
	return xs[:end]
}

func (t *tail) build(lo, hi float64, depth int) *panel {
	split := func(at float64) *panel { return t.join(t.build(lo, at, depth+1), t.build(at, hi, depth+1)) }
	if inside := between(t.breaks, lo, hi); len(inside) > 0 {
		return split(inside[len(inside)/2])
	}
	if t.budget--; t.budget < 0 && t.err == nil {
		t.err = fmt.Errorf("%w: the claims' survival function is too rough to integrate near %v", estimate.ErrLimit, lo)
	}
	first, last := t.survival(lo), t.survival(math.Nextafter(hi, lo))
	if last > first+1e-9 && t.err == nil {
		t.err = guard.Invalid("the claims' Survival rises between %v and %v", lo, hi)
	}
	leaf := &panel{lo: lo, hi: hi, leaves: 1}
	if first <= last || t.err != nil || hi-lo <= 1e-14*hi || depth > 150 {
		leaf.flat, leaf.level = true, (first+last)/2
		return leaf
	}

	// Compare the interpolant at the nodes with F̄ at the two ends.
	leaf.weights = new([points]float64)
	var atLo, atHi, top float64
	for q, x := range fine.t {
		leaf.weights[q] = fine.w[q] * t.survival(lo+(hi-lo)*(1+x)/2) / 2
	}
	for n := range points {
		c := 0.0
		for q, w := range leaf.weights {
			c += w * fine.p[q][n]
		}
		c *= float64(2*n + 1)
		atLo, atHi, top = atLo+num.Parity(n)*c, atHi+c, c
	}
	misfit := max(math.Abs(atLo-first), math.Abs(atHi-last), math.Abs(top))
	// A tail computed as 1 − F is noisy, and halving it further gains nothing.
	noise := misfit <= 1e-13 && (hi-lo <= lo/64 || first < Floor*Floor)
	if misfit > 1e-11*first && !noise {
		return split((lo + hi) / 2)
	}
	for q := range leaf.weights {
		leaf.weights[q] *= hi - lo
	}
	return leaf
}

func (t *tail) join(left, right *panel) *panel {
	p := &panel{lo: left.lo, hi: right.hi, left: left, right: right, leaves: left.leaves + right.leaves}
	if left.flat && right.flat && left.level == right.level {
		return &panel{lo: p.lo, hi: p.hi, flat: true, level: left.level, leaves: 1}
	}
	if p.leaves > 8 || left.weights != nil || right.weights != nil {
		var m moments
		t.add(&m, p, p.lo, p.hi)
		w := m.weights()
		p.weights = &w
	}
	return p
}

// over returns the moments of F̄ on [lo, hi].
func (t *tail) over(lo, hi float64) (m moments) {
	if hi > lo {
		t.add(&m, t.root, lo, hi)
	}
	return m
}

// add adds p's share to the moments on [lo, hi].
func (t *tail) add(m *moments, p *panel, lo, hi float64) {
	from, to := max(lo, p.lo), min(hi, p.hi)
	if from >= to || p.flat && p.level == 0 {
		return
	}
	whole := p.weights != nil && from == p.lo && to == p.hi
	if p.left != nil && !whole {
		t.add(m, p.left, lo, hi)
		t.add(m, p.right, lo, hi)
		return
	}
	start, share := (from-lo)/(hi-lo), (to-from)/(hi-lo)
	var a, b [points]float64
	if p.flat && share > 1e-4 { // on a sliver the difference would cancel
		integrals(a[:], 2*start-1)
		integrals(b[:], 2*(start+share)-1)
		for n := range m {
			m[n] += p.level * (hi - lo) * (a[n] - b[n])
		}
		return
	}
	for q, x := range fine.t {
		w := fine.w[q] * (to - from) / 2
		switch {
		case whole:
			w = p.weights[q]
		case p.flat:
			w *= p.level
		default:
			w *= t.survival(from + (to-from)*(1+x)/2)
		}
		if share == 1 {
			a = fine.p[q]
		} else {
			num.LegendreAt(a[:], 2*start+share*(1+x)-1)
		}
		for n := range m {
			m[n] += w * a[n]
		}
	}
}

// weights returns the weights at the interval's nodes that have these moments.
func (m moments) weights() (w [points]float64) {
	for n := range m {
		m[n] *= float64(n) + 0.5
	}
	for q := range w {
		for n, c := range m {
			w[q] += c * fine.p[q][n]
		}
		w[q] *= fine.w[q]
	}
	return w
}

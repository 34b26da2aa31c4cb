package volterra

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

// Tail is the survival function of a law on [0, ∞) with a finite mean.
type Tail struct {
	Survival func(x float64) float64 // P(Y > x)
	Integral func(x float64) float64 // ∫ₓ^∞ Survival
	// Atoms are the known jumps of Survival, in increasing order, and Weights
	// their sizes. Jumps that are not listed are found, at a higher cost.
	Atoms, Weights []float64
}

// shifted returns the tail x ↦ Survival(x + shift).
func (t Tail) shifted(shift float64) Tail {
	first := atomsUpTo(t.Atoms, shift)
	atoms := make([]float64, len(t.Atoms)-first)
	for i := range atoms {
		atoms[i] = t.Atoms[first+i] - shift
	}
	return Tail{
		Survival: func(x float64) float64 {
			// Rounding must not carry x + shift across an atom that x is short of, or the reverse.
			y, i := x+shift, first+atomsUpTo(atoms, x)
			if i < len(t.Atoms) && y >= t.Atoms[i] {
				y = math.Nextafter(t.Atoms[i], 0)
			} else if i > 0 {
				y = max(y, t.Atoms[i-1])
			}
			return t.Survival(y)
		},
		Integral: func(x float64) float64 { return t.Integral(x + shift) },
		Atoms:    atoms,
		Weights:  t.Weights[first:],
	}
}

// atomsUpTo counts the atoms at or below x.
func atomsUpTo(atoms []float64, x float64) int {
	return sort.Search(len(atoms), func(i int) bool { return atoms[i] > x })
}

// tree expands a Tail on the dyadic cells that a solver asks for.
type tree struct {
	Tail
	*effort
	accuracy float64 // relative error allowed in a cell's mean
	unit     float64
	// octaves[i] covers [0, unit] for i = 0, and then [unit·2^(i−1), unit·2^i].
	octaves []*node
}

// node is the tail on the cell (start, start+width].
type node struct {
	start, width float64
	top, bottom  float64 // the tail at the two ends
	first, last  int     // the atoms in the cell are first..last−1
	coef         [moments]float64
	steps        *[terms + 1]float64 // the part of coef that is due to those atoms
	// The mean absolute error of coef has a part that halving the cell reduces
	// and a part, from the rounding of Survival, that it does not.
	err, noise  float64
	expanded    bool
	left, right *node
	inner       *block // the block whose kernel cells are left and right
}

func (t *tree) survival(x float64) float64 {
	s := t.Survival(x)
	if !(s >= 0 && s <= 1+1e-12) {
		t.fail(guard.Invalid("the claims' Survival(%v) is %v; it must be a probability", x, s))
		return 0
	}
	return s
}

func (t *tree) octave(i int) *node {
	for len(t.octaves) <= i {
		start, width := 0.0, t.unit
		if k := len(t.octaves); k > 0 {
			width = math.Ldexp(t.unit, k-1)
			start = width
		}
		t.octaves = append(t.octaves, &node{
			start: start, width: width, top: t.survival(start), bottom: t.survival(start + width),
			first: atomsUpTo(t.Atoms, start), last: atomsUpTo(t.Atoms, start+width),
		})
	}
	return t.octaves[i]
}

// halves returns the children of n. Both are nil for nil, a cell below zero.
func (t *tree) halves(n *node) (left, right *node) {
	if n == nil {
		return nil, nil
	}
	if n.left == nil {
		t.spend(2 * nodeCost)
		h := n.width / 2
		level, cut := t.survival(n.start+h), n.first+atomsUpTo(t.Atoms[n.first:n.last], n.start+h)
		pair := &[2]node{
			{start: n.start, width: h, top: n.top, bottom: level, first: n.first, last: cut},
			{start: n.start + h, width: h, top: level, bottom: n.bottom, first: cut, last: n.last},
		}
		n.left, n.right = &pair[0], &pair[1]
	}
	return n.left, n.right
}

// resolve computes the coefficients of n to the tree's relative accuracy.
func (t *tree) resolve(n *node) {
	t.expand(n)
	for t.err == nil && n.err > max(t.accuracy*t.slack()*n.coef[0], negligible) {
		t.refine(n, max(t.accuracy*n.coef[0]/2, 1e-6*n.err))
	}
}

// refine halves cells inside n until its error is at most allowed.
func (t *tree) refine(n *node, allowed float64) {
	if n.err <= allowed*t.slack() || t.err != nil {
		return
	}
	better, worse := t.halves(n)
	fresh := !better.expanded && !worse.expanded
	t.expand(better)
	t.expand(worse)
	if better.err > worse.err {
		better, worse = worse, better
	}
	if fresh && n.err < 1e-10*n.top && better.err > n.err/16 {
		// Halving helped neither side, so this is the noise of Survival.
		better.settle()
		worse.settle()
	}
	t.refine(better, allowed/2)
	t.refine(worse, max(2*allowed-better.err, allowed))
	t.gather(n)
}

// settle accepts the error of n as noise, which averages out in part.
func (n *node) settle() { n.err, n.noise = 0, n.noise+n.err/2 }

// gather recomputes n from its children.
func (t *tree) gather(n *node) {
	l, r := n.left, n.right
	merge(n.coef[:], l.coef[:], r.coef[:])
	n.err, n.noise, n.expanded = (l.err+r.err)/2, (l.noise+r.noise)/2, true
	if n.steps == nil && n.last > n.first {
		var steps [2][terms + 1]float64
		if l.steps != nil {
			steps[0] = *l.steps
		}
		if r.steps != nil {
			steps[1] = *r.steps
			steps[0][0] += floats.Sum(t.Weights[r.first:r.last])
		}
		n.steps = new([terms + 1]float64)
		merge(n.steps[:], steps[0][:], steps[1][:])
	}
}

// expand gives n its first coefficients: exact ones for the atoms, and Gauss's
// rule for the rest.
func (t *tree) expand(n *node) {
	if n.expanded {
		return
	}
	n.expanded = true
	if n.last-n.first > 48 && n.width > 8*num.Eps*n.start {
		l, r := t.halves(n)
		t.expand(l)
		t.expand(r)
		t.gather(n)
		return
	}
	jumps := t.expandAtoms(n)
	drop := n.top - jumps - n.bottom
	if drop < -1e-9*n.top-4*num.Eps {
		t.fail(guard.Invalid("the claims' Survival rises between %v and %v", n.start, n.start+n.width))
	}
	if drop <= 8*num.Eps*n.top {
		n.coef[0] += n.bottom + drop/2
		n.noise = math.Abs(drop) / 2
		return
	}
	var values, coef [moments]float64
	for i, z := range nodes {
		x := n.start + z*n.width
		values[i] = t.survival(x) - n.bottom
		for j := n.last - 1; j >= n.first && t.Atoms[j] > x; j-- {
			values[i] -= t.Weights[j]
		}
	}
	for m := range coef {
		row := &analysis[m]
		coef[m] = dot((*series)(row[:]), (*series)(values[:])) + dot((*series)(row[terms:]), (*series)(values[terms:]))
		n.coef[m] += coef[m]
	}
	n.coef[0] += n.bottom
	// The tail is monotone, so whatever the nodes miss shows at the ends.
	left, right := ends(coef[:])
	n.err = lastTerms(coef[:])/4 + (math.Abs(left-drop)+math.Abs(right))/100
	rounding := 2*num.Eps*n.top + 2*num.Eps*drop*(1+n.start/n.width)
	if scaled := n.top / num.Eps * 2; scaled == math.Floor(scaled) && n.top < 1e-3 {
		rounding += num.Eps // Survival is computed as 1 − CDF
	}
	if n.err <= rounding || n.width < 1e-300 {
		n.settle()
	}
}

// expandAtoms puts the steps of the cell's atoms into coef and returns their total size.
func (t *tree) expandAtoms(n *node) (jumps float64) {
	if n.first == n.last {
		return 0
	}
	var p, sum [moments + 1]float64
	for j := n.first; j < n.last; j++ {
		x, w := (t.Atoms[j]-n.start)/n.width, t.Weights[j]
		legendre(p[:], x)
		for m, v := range &p {
			sum[m] += w * v
		}
		n.coef[0] += w * x
	}
	for m := 1; m < moments; m++ {
		n.coef[m] = (sum[m+1] - sum[m-1]) / 2
	}
	n.steps = new([terms + 1]float64)
	copy(n.steps[:], n.coef[:])
	return sum[0]
}

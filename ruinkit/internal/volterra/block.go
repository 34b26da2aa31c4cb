package volterra

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"example.org/ruin/ruinkit/internal/num"
)

// The rows of a block after those of the target's coefficients.
const (
	atLeft  = terms + iota // the convolution at the target's left end
	atRight                // and at its right end
	rows
)

// block carries the solution on a source cell to its share of the convolution
// on a target cell of the same width, d cells further on. It depends on the
// kernel's cells d−1 and d alone, so all pairs at that distance share it.
type block struct {
	near, far *node // near is nil for d = 0
	middle    *block
	*operator // nil until the block is first used
}

type operator struct {
	matrix [rows]series
	err    float64 // bounds the error of the target's mean per unit of source
	// rough is, for each term of the source, the size of what the target's
	// polynomial cannot hold. Kinks can cancel for one term and not for the others.
	rough   series
	inverse *[terms]series // for d = 0: right-hand side to solution
}

// peak bounds the kernel on the block's cells.
func (b *block) peak() float64 { return b.near.top }

// child returns the block of half the width at distance 2d + offset, where
// offset is −1, 0 or 1.
func (e *Equation) child(b *block, offset int) *block {
	if offset == 0 {
		if b.middle == nil {
			_, near := e.kernel.halves(b.near)
			far, _ := e.kernel.halves(b.far)
			b.middle = &block{near: near, far: far}
		}
		return b.middle
	}
	n := b.far
	if offset < 0 {
		n = b.near
	}
	if n.inner == nil {
		near, far := e.kernel.halves(n)
		n.inner = &block{near: near, far: far}
	}
	return n.inner
}

// build computes the operator of b, unless it has one.
func (e *Equation) build(b *block) {
	if b.operator != nil {
		return
	}
	e.spend(blockCost)
	o, near, far := new(operator), b.near, b.far
	if near == nil {
		near = &node{expanded: true}
	}
	e.kernel.resolve(near)
	e.kernel.resolve(far)
	scale := e.weight * far.width

	// Mirroring both cells turns the near half of the integral into the far
	// one, up to the sign (−1)^(k+n+m).
	var sums [2][moments]float64
	for m := range moments {
		mirrored := num.Parity(m) * near.coef[m]
		sums[0][m], sums[1][m] = scale*(far.coef[m]+mirrored), scale*(far.coef[m]-mirrored)
	}
	for k := range terms {
		for n := 0; n <= k; n++ {
			v, weights, sum := 0.0, &triple[k][n], &sums[(k+n)&1]
			for m := max(k-n-1, 0); m <= k+n+1; m++ {
				v += weights[m] * sum[m]
			}
			o.matrix[k][n], o.matrix[n][k] = float64(2*k+1)*v, float64(2*n+1)*num.Parity(k+n)*v
		}
		o.matrix[atLeft][k] = scale * num.Parity(k) * near.coef[k] * odd[k]
		o.matrix[atRight][k] = scale * num.Parity(k) * far.coef[k] * odd[k]
	}
	o.err = scale*(near.err+near.noise+far.err+far.noise) + 4*num.Eps*math.Abs(o.matrix[0][0])

	for n := range terms {
		var column series
		for k := range column {
			column[k] = o.matrix[k][n]
		}
		left, right := ends(column[:])
		o.rough[n] = lastTerms(column[:]) + math.Abs(left-o.matrix[atLeft][n]) + math.Abs(right-o.matrix[atRight][n])
	}
	if b.near == nil {
		o.inverse = invert(&o.matrix, e.layer/far.width)
	}
	b.operator = o
}

// invert returns the inverse of I − self + stiffness·D, where D differentiates
// a cell's polynomial together with its jump at the left end.
func invert(self *[rows]series, stiffness float64) *[terms]series {
	a := mat.NewDense(terms, terms, nil)
	for k := range terms {
		for n := range terms {
			v := stiffness * float64(2*k+1)
			if n <= k {
				v *= num.Parity(k + n)
			}
			if n == k {
				v++
			}
			a.Set(k, n, v-self[k][n])
		}
	}
	inverse := new([terms]series)
	if a.Inverse(a) == nil { // otherwise the residual rejects the cell
		for k := range inverse {
			copy(inverse[k][:], a.RawRowView(k))
		}
	}
	return inverse
}

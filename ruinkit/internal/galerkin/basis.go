package galerkin

import (
	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/num"
)

const (
	terms      = 8         // Legendre polynomials per cell
	checkTerms = 6         // the same in the solve that measures the error
	points     = 2 * terms // nodes that fix a product of two such polynomials, integrated once
)

// block is a linear map between the coefficients of two cells.
type block [terms][terms]float64

// rule is a Gauss-Legendre rule on [−1, 1], with Pₙ and Pₙ′ at its nodes.
type rule struct {
	t, w     []float64
	p, slope [][points]float64
}

var coarse, fine = newRule(terms), newRule(points)

func newRule(n int) rule {
	r := rule{make([]float64, n), make([]float64, n), make([][points]float64, n), make([][points]float64, n)}
	unit := num.Legendre(n)
	for q, x := range unit.X {
		r.t[q], r.w[q] = 2*x-1, 2*unit.W[q]
		num.LegendreAt(r.p[q][:], r.t[q])
		r.slope[q][1] = 1
		for k := 2; k < points; k++ {
			r.slope[q][k] = r.slope[q][k-2] + float64(2*k-1)*r.p[q][k-1]
		}
	}
	return r
}

// basis is [num.LegendreAt] for a cell's terms. Written out, no term waits for the last.
func basis(p *[terms]float64, t float64) {
	s := t * t
	p[0], p[1], p[2], p[3] = 1, t, 1.5*s-0.5, (2.5*s-1.5)*t
	p[4], p[5] = (4.375*s-3.75)*s+0.375, ((7.875*s-8.75)*s+1.875)*t
	p[6] = ((14.4375*s-19.6875)*s+6.5625)*s - 0.3125
	p[7] = (((26.8125*s-43.3125)*s+19.6875)*s - 2.1875) * t
}

// integrals fills v with ½∫ₜ¹ Pₙ for each n.
func integrals(v []float64, t float64) {
	var p [points + 1]float64
	num.LegendreAt(p[:len(v)+1], t)
	v[0] = (1 - t) / 2
	for n := 1; n < len(v); n++ {
		v[n] = (p[n-1] - p[n+1]) / float64(4*n+2)
	}
}

// accumulation returns the map from the first n coefficients of g on a cell of
// unit width to the moments of its integral up to the right end. The integral's
// top term Pₙ becomes −Pₙ₋₁, which keeps its value at the left end: this Radau
// projection is what damps fast switching and frequent claims.
func accumulation(n int) (s block) {
	s[0][0], s[1][0] = 0.5, -0.5
	for k := 1; k < n; k++ {
		c := 1 / float64(4*k+2)
		s[k-1][k] = c
		if k+1 < n {
			s[k+1][k] = -c
		} else {
			s[k][k] = c
		}
	}
	for m := range n {
		floats.Scale(1/float64(2*m+1), s[m][:])
	}
	return s
}

// addProduct adds the vector a times the row-major matrix b to dst. The
// matrices are mostly too small to repay a call to BLAS.
func addProduct(dst, a, b []float64) {
	n := len(dst)
	if n >= 16 {
		for k, x := range a {
			floats.AddScaled(dst, x, b[k*n:(k+1)*n])
		}
		return
	}
	for j := range dst {
		sum := 0.0
		for k, x := range a {
			sum += x * b[k*n+j]
		}
		dst[j] += sum
	}
}

// multiply sets dst to a times b, where all are row-major with d columns.
func multiply(dst, a, b []float64, d int) {
	clear(dst)
	for r := 0; r < len(a); r += d {
		addProduct(dst[r:r+d], a[r:r+d], b)
	}
}

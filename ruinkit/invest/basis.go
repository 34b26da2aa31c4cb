package invest

import (
	"math"
	"sync"

	"example.org/ruin/ruinkit/internal/num"
)

const (
	terms    = 10        // coefficients of J on a cell
	lowTerms = 8         // those of the solution that it is compared with
	wide     = 2 * terms // moments of a tail that a pair of cells depends on
)

type (
	// series is a polynomial on [−1, 1] in the Legendre basis.
	series [terms]float64
	// power is a polynomial on [−1, 1] in powers of t, which is quicker to evaluate.
	power [terms]float64
	// block maps a series to its integrals against the Legendre polynomials.
	block [terms]series
)

// rise and fall are the factors of Bonnet's recursion.
var rise, fall = func() (rise, fall [wide]float64) {
	for m := range wide {
		rise[m], fall[m] = float64(2*m+1)/float64(m+1), float64(m)/float64(m+1)
	}
	return rise, fall
}()

// addLegendreSums adds to out[m] the sum of masses[i]·P_m(places[i]), for up to wide terms.
func addLegendreSums(out []float64, places, masses *nodes) {
	sums(out[:min(len(out), wide)], places, masses)
}

// gauss is the rule with one node per term; analysis turns values at its nodes
// into a series, and monomials a series into powers.
var (
	gauss               = num.Legendre(terms)
	analysis, monomials = func() (analysis, monomials block) {
		var p series
		for i, x := range gauss.X {
			num.LegendreAt(p[:], 2*x-1)
			for m := range terms {
				analysis[m][i] = float64(2*m+1) * gauss.W[i] * p[m]
			}
		}
		monomials[0][0], monomials[1][1] = 1, 1
		for m := 1; m+1 < terms; m++ {
			for k := range m + 1 {
				monomials[k+1][m+1] += rise[m] * monomials[k][m]
				monomials[k][m+1] -= fall[m] * monomials[k][m-1]
			}
		}
		return analysis, monomials
	}()
)

// triangle[k][m][n] is (2n+1) times the integral of P_k(x) P_m(y) P_n(x − y) over
// 0 < y < x < 1, with the polynomials shifted to [0, 1]. It is 0 for n > k+m+1.
var triangle = sync.OnceValue(func() *[terms][terms][wide]float64 {
	var table [terms][terms][wide]float64
	var p, q series
	var r [wide]float64
	outer := num.Legendre(wide)
	for i, z := range outer.X {
		var inner block
		for j, s := range gauss.X {
			num.LegendreAt(p[:], 2*(z+(1-z)*s)-1)
			num.LegendreAt(q[:], 2*(1-z)*s-1)
			inner.addOuter((1-z)*gauss.W[j]*outer.W[i], &p, &q)
		}
		num.LegendreAt(r[:], 2*z-1)
		for k := range terms {
			for m := range terms {
				for n := range k + m + 2 {
					table[k][m][n] += float64(2*n+1) * r[n] * inner[k][m]
				}
			}
		}
	}
	return &table
})

func (s *series) dot(o *series) float64 {
	return (s[0]*o[0] + s[1]*o[1] + s[2]*o[2] + s[3]*o[3] + s[4]*o[4]) +
		(s[5]*o[5] + s[6]*o[6] + s[7]*o[7] + s[8]*o[8] + s[9]*o[9])
}

// add adds w·o to s.
func (s *series) add(w float64, o *series) {
	s[0], s[1], s[2], s[3], s[4] = s[0]+w*o[0], s[1]+w*o[1], s[2]+w*o[2], s[3]+w*o[3], s[4]+w*o[4]
	s[5], s[6], s[7], s[8], s[9] = s[5]+w*o[5], s[6]+w*o[6], s[7]+w*o[7], s[8]+w*o[8], s[9]+w*o[9]
}

// ends returns the values at −1 and 1.
func (s *series) ends() (left, right float64) {
	even, odd := s[0]+s[2]+s[4]+s[6]+s[8], s[1]+s[3]+s[5]+s[7]+s[9]
	return even - odd, even + odd
}

// top is the size of the coefficients that the lower degree leaves out.
func (s *series) top() float64 { return math.Abs(s[terms-2]) + math.Abs(s[terms-1]) }

func (s *series) power() power { return power(monomials.apply(s)) }

// againstSlopes turns the integrals of a function against P_n into those
// against scale·P_m′.
func (s *series) againstSlopes(scale float64) (d series) {
	d[1] = scale * s[0]
	for m := 2; m < terms; m++ {
		d[m] = d[m-2] + scale*float64(2*m-1)*s[m-1]
	}
	return d
}

func (p *power) at(t float64) float64 {
	t2 := t * t
	t4 := t2 * t2
	return (p[0] + p[1]*t) + t2*(p[2]+p[3]*t) + t4*((p[4]+p[5]*t)+t2*(p[6]+p[7]*t)+t4*(p[8]+p[9]*t))
}

// slopes returns the first two derivatives in t.
func (p *power) slopes(t float64) (first, second float64) {
	value := 0.0
	for m := terms - 1; m >= 0; m-- {
		second, first, value = second*t+2*first, first*t+value, value*t+p[m]
	}
	return first, second
}

func (b *block) apply(s *series) (out series) {
	for k := range b {
		out[k] = b[k].dot(s)
	}
	return out
}

// setColumn sets column n of b to w·s.
func (b *block) setColumn(n int, w float64, s *series) {
	for k := range b {
		b[k][n] = w * s[k]
	}
}

// addOuter adds w·p·qᵀ to b.
func (b *block) addOuter(w float64, p, q *series) {
	for k := range b {
		b[k].add(w*p[k], q)
	}
}

// addProduct adds w·l·r to b, where only the first n rows and columns of l count:
// terms or lowTerms.
func (b *block) addProduct(w float64, l, r *block, n int) { product(b, l, r, w, n) }

// inverse returns the inverse of the first n rows and columns, padded with
// zeros. A singular block gives NaN.
func (b block) inverse(n int) (inv block) {
	for k := range n {
		inv[k][k] = 1
	}
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(b[i][k]) > math.Abs(b[pivot][k]) {
				pivot = i
			}
		}
		b[k], b[pivot], inv[k], inv[pivot] = b[pivot], b[k], inv[pivot], inv[k]
		scale := 1 / b[k][k]
		for m := range terms {
			b[k][m] *= scale
			inv[k][m] *= scale
		}
		for i := range n {
			if w := b[i][k]; i != k {
				b[i].add(-w, &b[k])
				inv[i].add(-w, &inv[k])
			}
		}
	}
	return inv
}

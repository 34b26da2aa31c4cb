package volterra

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"example.org/ruin/ruinkit/internal/num"
)

const (
	terms   = 10        // Legendre coefficients of the solution on a cell
	moments = 2 * terms // coefficients of the kernel that a block depends on
)

// series is a polynomial on a cell, in the Legendre basis.
type series = [terms]float64

// The tables that all cells share, filled by prepare.
var (
	nodes     [moments]float64          // Gauss nodes on [0, 1]
	analysis  [moments][moments]float64 // values at the nodes to coefficients
	rightHalf [moments][moments]float64 // [m][k]: coefficient k of P_m on the right half
	// triple[k][n][m] is the integral of P_k(x) P_n(x−z) P_m(z) over 0 < z < x < 1.
	triple [terms][terms][moments]float64
)

var prepare = sync.OnceFunc(func() {
	var weights, p, q [moments]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	for i, z := range nodes {
		legendre(p[:], z)
		for m := range moments {
			analysis[m][i] = float64(2*m+1) * weights[i] * p[m]
		}
		var inner [terms][terms]float64
		for j, t := range nodes {
			legendre(q[:terms], z+(1-z)*t)
			legendre(q[terms:], (1-z)*t)
			for k := range terms {
				for n := range terms {
					inner[k][n] += (1 - z) * weights[j] * q[k] * q[terms+n]
				}
			}
		}
		for k := range terms {
			for n := range terms {
				for m := range moments {
					triple[k][n][m] += weights[i] * p[m] * inner[k][n]
				}
			}
		}
	}
	// Bonnet's recursion for P_m((1+t)/2), on coefficients in t.
	rightHalf[0][0], rightHalf[1][0], rightHalf[1][1] = 1, 0.5, 0.5
	for m := 1; m+1 < moments; m++ {
		next, f := &rightHalf[m+1], float64(2*m+1)/float64(2*m+2)
		for k := 0; k <= m; k++ {
			c := f * rightHalf[m][k]
			next[k] += c - float64(m)/float64(m+1)*rightHalf[m-1][k]
			next[k+1] += c * float64(k+1) / float64(2*k+1)
			if k > 0 {
				next[k-1] += c * float64(k) / float64(2*k+1)
			}
		}
	}
})

// odd holds 1/(2m+1), the squared norm of P_m on [0, 1].
var odd = func() (odd [moments + 2]float64) {
	for m := range odd {
		odd[m] = 1 / float64(2*m+1)
	}
	return odd
}()

func evaluate(c *series, x float64) float64 {
	var p series
	legendre(p[:], x)
	return dot(c, &p)
}

func dot(a, b *series) float64 {
	return (a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4]) +
		(a[5]*b[5] + a[6]*b[6] + a[7]*b[7] + a[8]*b[8] + a[9]*b[9])
}

// ends returns the values of a Legendre series at 0 and 1.
func ends(c []float64) (left, right float64) {
	for m, v := range c {
		left += num.Parity(m) * v
		right += v
	}
	return left, right
}

// endSlopes returns the derivatives of a series at 0 and 1.
func endSlopes(c *series) (left, right float64) {
	for m, v := range c {
		left -= num.Parity(m) * float64(m*(m+1)) * v
		right += float64(m*(m+1)) * v
	}
	return left, right
}

// halve returns c on the two halves of its cell.
func halve(c *series) (left, right series) {
	for k := range terms {
		for m := k; m < terms; m++ {
			v := c[m] * rightHalf[m][k]
			left[k] += num.Parity(m+k) * v
			right[k] += v
		}
	}
	return left, right
}

// merge projects the series on two halves onto the whole cell.
func merge(whole, left, right []float64) {
	var sums [2][moments]float64 // for even and for odd m
	for k := range whole {
		l := num.Parity(k) * left[k]
		sums[0][k], sums[1][k] = (right[k]+l)*odd[k], (right[k]-l)*odd[k]
	}
	for m := range whole {
		s := 0.0
		for k, v := range sums[m&1][:m+1] {
			s += rightHalf[m][k] * v
		}
		whole[m] = s * (float64(m) + 0.5)
	}
}

// addIntegral adds to sum the projection of x ↦ scale·∫ₓ¹ f, where f has at
// least terms+1 coefficients.
func addIntegral(sum *series, f []float64, scale float64) {
	sum[0] += scale / 2 * (f[0] + f[1]*odd[1])
	for k := 1; k < terms; k++ {
		sum[k] += scale / 2 * (f[k+1]*odd[k+1] - f[k-1]*odd[k-1])
	}
}

// lastTerms is the size of the two highest coefficients: for a smooth function
// far more than the truncation error, and for one with a kink about as much.
func lastTerms(c []float64) float64 {
	return math.Abs(c[len(c)-1]) + math.Abs(c[len(c)-2])
}

// legendre fills p with the Legendre polynomials of [0, 1] at x.
func legendre(p []float64, x float64) { num.LegendreAt(p, 2*x-1) }

package legendre

import (
	"math"
	"sync"

	"example.org/ruin/ruinkit/internal/num"
)

// Block is a linear map between series, held row by row.
type Block [Terms]Series

// SetColumn sets column n of b to w·s.
func (b *Block) SetColumn(n int, w float64, s *Series) {
	for k := range b {
		b[k][n] = w * s[k]
	}
}

// Inverse returns the inverse of the first n rows and columns, padded with zeros, by
// Gauss-Jordan elimination in place with partial pivoting. A singular block gives NaN.
func (b Block) Inverse(n int) Block {
	clear(b[n:])
	var pivots [Terms]int
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(b[i][k]) > math.Abs(b[pivot][k]) {
				pivot = i
			}
		}
		var column, row Series
		scale := 1 / b[pivot][k]
		b[pivot][k], pivots[k] = 1, pivot
		row.Add(scale, &b[pivot])
		b[pivot] = b[k]
		for i := range n {
			column[i], b[i][k] = b[i][k], 0
		}
		b.AddOuter(-1, &column, &row)
		b[k] = row
	}
	for i := range n {
		clear(b[i][n:])
		for k := n - 1; k >= 0; k-- {
			b[i][k], b[i][pivots[k]] = b[i][pivots[k]], b[i][k]
		}
	}
	return b
}

// packed holds those entries (k, m) of a block with m ≤ k for which k + m has one parity, row by row.
// There are 30 or 25 of them; the rest pads them to whole vectors.
type packed [32]float64

// triangle[(k+m)%2][n] holds in entry (k, m) the integral of (2n+1) P_k(x) P_m(y) P_n(x − y)
// over 0 < y < x < 1, with the polynomials shifted to [0, 1]. It is 0 for n > k+m+1.
var triangle = sync.OnceValue(func() *[2][Wide]packed {
	var table [2][Wide]packed
	var p, q Series
	var r Long
	for i, z := range Fine.X {
		var inner Block
		for j, s := range Gauss.X {
			num.LegendreAt(p[:], 2*(z+(1-z)*s)-1)
			num.LegendreAt(q[:], 2*(1-z)*s-1)
			inner.AddOuter((1-z)*Gauss.W[j]*Fine.W[i], &p, &q)
		}
		num.LegendreAt(r[:], 2*z-1)
		var next [2]int
		for k := range Terms {
			for m := range k + 1 {
				parity := (k + m) & 1
				for n := max(k-m-1, 0); n < k+m+2; n++ {
					table[parity][n][next[parity]] += float64(2*n+1) * r[n] * inner[k][m]
				}
				next[parity]++
			}
		}
	}
	return &table
})

// SetConvolution sets b[k][m] to ∬ P_k(x) P_m(y) f(x − y) over 0 < y < x < width, given
// the moments ∫ P_n f over (0, width). It takes entry (k, m) from moments[(k+m)%2],
// so that a caller can add the mirror image of another kernel at no cost.
func (b *Block) SetConvolution(moments [2]*Long, width float64) {
	for parity, f := range moments {
		var sums packed
		sums.combine(f, &triangle()[parity])
		next, mirrored := 0, num.Parity(parity)*width
		for k := range Terms {
			for m := (k + parity) & 1; m <= k; m += 2 {
				b[k][m], b[m][k] = width*sums[next], mirrored*sums[next]
				next++
			}
		}
	}
}

package num

import "slices"

// Resolvent returns the map b ↦ (K − Q)⁻¹b, where K = diag(kill) ≥ 0 and Q is the
// generator with the given off-diagonal rates; their diagonal is not read. From
// every state a state with positive kill must be reachable.
//
// The elimination is that of Grassmann, Taksar and Heyman. It never subtracts,
// so for b ≥ 0 every entry keeps its relative accuracy however far apart the
// rates are, which an LU factorization does not.
func Resolvent(kill []float64, rates [][]float64) func(b []float64) []float64 {
	d := len(kill)
	kill = slices.Clone(kill)
	q, pivots := make([][]float64, d), make([]float64, d)
	for i := range q {
		q[i] = slices.Clone(rates[i])
	}
	for k := range d {
		pivots[k] = kill[k]
		for _, rate := range q[k][k+1:] {
			pivots[k] += rate
		}
		for i := k + 1; i < d; i++ {
			q[i][k] /= pivots[k]
			kill[i] += q[i][k] * kill[k]
			for j := k + 1; j < d; j++ {
				q[i][j] += q[i][k] * q[k][j]
			}
		}
	}
	return func(b []float64) []float64 {
		x := slices.Clone(b)
		for i := range d {
			for k := range i {
				x[i] += q[i][k] * x[k]
			}
		}
		for i := d - 1; i >= 0; i-- {
			for j := i + 1; j < d; j++ {
				x[i] += q[i][j] * x[j]
			}
			x[i] /= pivots[i]
		}
		return x
	}
}

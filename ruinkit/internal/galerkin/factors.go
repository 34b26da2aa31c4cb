package galerkin

import (
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"example.org/ruin/ruinkit/estimate"
)

// factors is an LU factorization.
type factors struct {
	lu     blas64.General
	pivots []int
}

// factor overwrites the row-major square matrix a with its factors.
func factor(a []float64, size int) (factors, error) {
	f := factors{blas64.General{Rows: size, Cols: size, Stride: size, Data: a}, make([]int, size)}
	if !lapack64.Getrf(f.lu, f.pivots) {
		return f, fmt.Errorf("%w: the equation is singular on a cell of the mesh", estimate.ErrTolerance)
	}
	return f, nil
}

// solve overwrites the row-major right-hand sides with the solutions.
func (f factors) solve(b []float64) {
	n := f.lu.Rows
	if cols := len(b) / n; cols > 1 {
		lapack64.Getrs(blas.NoTrans, f.lu, blas64.General{Rows: n, Cols: cols, Stride: cols, Data: b}, f.pivots)
		return
	}
	// On one column, Getrs makes a call for every entry of the factors.
	for i, pivot := range f.pivots {
		b[i], b[pivot] = b[pivot], b[i]
	}
	x := blas64.Vector{N: n, Inc: 1, Data: b}
	blas64.Trsv(blas.NoTrans, blas64.Triangular{Uplo: blas.Lower, Diag: blas.Unit, N: n, Stride: n, Data: f.lu.Data}, x)
	blas64.Trsv(blas.NoTrans, blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: f.lu.Data}, x)
}

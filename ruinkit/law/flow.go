package law

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A flow applies exp(Tx) for a sub-generator T. It only ever adds non-negative
// numbers, so that tiny results keep their relative accuracy, which a Padé
// approximant does not promise.
type flow struct {
	rate   float64      // at least every −T_ii
	jump   *mat.Dense   // I + T/rate
	powers []*mat.Dense // exp(T·2^k/rate), until it underflows
	decay  func() float64
}

func newFlow(generator *mat.Dense) *flow {
	n, _ := generator.Dims()
	f := &flow{rate: -mat.Min(generator), jump: mat.NewDense(n, n, nil)}
	f.jump.Scale(1/f.rate, generator)
	slowest := f.rate
	for i := range n {
		f.jump.Set(i, i, 1+generator.At(i, i)/f.rate)
		slowest = min(slowest, -generator.At(i, i))
	}
	power, unit := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		clear(unit)
		unit[j] = 1
		power.SetCol(j, f.short(1, unit))
	}
	for len(f.powers) < 100 && mat.Max(power) > 0 {
		f.powers = append(f.powers, power)
		square := mat.NewDense(n, n, nil)
		square.Mul(power, power)
		power = square
	}
	f.decay = sync.OnceValue(func() float64 {
		ones := slices.Repeat([]float64{1}, n)
		return invert(func(t float64) float64 {
			if t < slowest && resolve(generator, t, ones) != nil {
				return 1
			}
			return 0
		}, 0)
	})
	return f
}

// short returns exp(T·s/rate)·v for s ≤ 1, as a Poisson mixture of jumps.
func (f *flow) short(s float64, v []float64) []float64 {
	sum, term, next := slices.Clone(v), slices.Clone(v), make([]float64, len(v))
	for k, weight := 1.0, s; weight > 1e-30; k, weight = k+1, weight*s/(k+1) {
		multiply(next, f.jump, term)
		term, next = next, term
		floats.AddScaled(sum, weight, term)
	}
	floats.Scale(math.Exp(-s), sum)
	return sum
}

func (f *flow) apply(x float64, v []float64) []float64 {
	next := make([]float64, len(v))
	whole, part := math.Modf(x * f.rate)
	if whole >= math.Ldexp(1, len(f.powers)) {
		return next
	}
	v = f.short(part, v)
	for k := 0; whole > 0; k, whole = k+1, math.Floor(whole/2) {
		if math.Floor(whole/2)*2 != whole {
			multiply(next, f.powers[k], v)
			v, next = next, v
		}
	}
	return v
}

func multiply(dst []float64, a *mat.Dense, v []float64) {
	for i := range dst {
		dst[i] = floats.Dot(a.RawRowView(i), v)
	}
}

// resolve returns (−T − tI)⁻¹b, or nil if t is not below the decay rate of T.
// Elimination without pivoting tells which: all its pivots are positive exactly
// when the matrix is a non-singular M-matrix.
func resolve(generator *mat.Dense, t float64, b []float64) []float64 {
	var a mat.Dense
	a.Scale(-1, generator)
	x := slices.Clone(b)
	for i := range x {
		row := a.RawRowView(i)
		row[i] -= t
		for k := range i {
			if row[k] != 0 {
				factor := row[k] / a.At(k, k)
				floats.AddScaled(row[k:], -factor, a.RawRowView(k)[k:])
				x[i] -= factor * x[k]
			}
		}
		if !(row[i] > 0) {
			return nil
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = (x[i] - floats.Dot(a.RawRowView(i)[i+1:], x[i+1:])) / a.At(i, i)
	}
	return x
}

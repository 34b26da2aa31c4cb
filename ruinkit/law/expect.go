package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/ruin/ruinkit/internal/num"
)

// Expect returns E f(Y), to about twelve digits. Breaks are the places where f
// jumps or has a kink.
func Expect(l Law, f func(y float64) float64, breaks ...float64) float64 {
	return expect(l, f, 0, breaks)
}

// expect is [Expect] for an f whose values have an absolute error of up to noise.
func expect(l Law, f func(y float64) float64, noise float64, breaks []float64) float64 {
	if broken(l) || f == nil {
		return math.NaN()
	}
	if m, ok := l.(Mixture); ok {
		return m.sum(func(l Law) float64 { return expect(l, f, noise, breaks) })
	}
	if sum, ok := sumAtoms(l, f); ok {
		return sum
	}
	if wrongBelowZero(l) {
		return math.NaN()
	}
	sum, size, loss, tolerance := 0.0, 0.0, lossOf(l), precision
	doubt := loss.Effect(f)
	if loss.Lost() { // the result promises no more
		tolerance = lostShare / 100
	}
	for _, h := range halves(l, breaks) {
		g := num.Integrand{F: func(s float64) float64 { p := math.Exp(-s); return f(h.at(p)) * p }}
		if grain := max(h.grain, loss.Noise); grain+noise > 0 {
			g.Noise = func(s float64) float64 { p := math.Exp(-s); return (noise + math.Abs(f(h.at(p+grain))-f(h.at(p)))) * p }
		}
		part, _ := g.Integrate(h.depths[0], h.depths[len(h.depths)-1], tolerance, h.depths...)
		sum, size = sum+part, size+math.Abs(part)
	}
	if !(doubt <= lostShare*size) {
		return math.NaN()
	}
	return sum
}

func sumAtoms(l Law, f func(float64) float64) (sum float64, ok bool) {
	values, masses := Atoms(l)
	if floats.Sum(masses) < 1-1e-12 {
		return 0, false
	}
	for i, x := range values {
		sum += masses[i] * f(x)
	}
	return sum, true
}

// A half is the law on one side of its median, as a function of the tail
// probability p. It is smooth in s = −log p between consecutive depths.
type half struct {
	at     func(p float64) float64
	depths []float64
	grain  float64 // the rounding of p, if it is absolute
}

func halves(l Law, breaks []float64) [2]half {
	breaks = slices.Concat(Breaks(l), breaks, []float64{0})
	side := func(at, tail func(Law, float64) float64, last, grain float64) half {
		depths := []float64{math.Ln2, 2, 4, 8, 14, 24, 36, 60, 120, 300, last}
		for _, b := range breaks {
			depths = append(depths, -math.Log(tail(l, math.Nextafter(b, math.Inf(-1)))), -math.Log(tail(l, b)))
		}
		depths = slices.DeleteFunc(depths, func(s float64) bool { return !(s >= math.Ln2 && s <= last) })
		return half{func(p float64) float64 { return at(l, p) }, tidy(depths), grain}
	}
	below, above := 36.0, float64(deepest) // the depths at which 1 − p and p leave float64
	grain := num.Eps
	if _, ok := l.(distribution); ok {
		grain = 0
		if lo, _ := Support(l); !math.IsInf(lo, -1) {
			below = above
		}
	}
	if index, ok := TailIndex(l); ok {
		above = min(above, max(2, 300*index)) // stop before y² overflows
	}
	return [2]half{side(Quantile, CDF, below, grain), side(InverseSurvival, survival, above, 0)}
}

// Nodes returns at most n rising values with positive weights that stand in for
// l when the expectations are of smooth functions, n from 1 to 200. A discrete
// law with at most n atoms gives those. Any other gives its Gauss rule: in y for
// a bounded law, and otherwise in a variable that is linear in the body and
// logarithmic in the tails, so that no moment need exist.
func Nodes(l Law, n int) (values, weights []float64) {
	if broken(l) || n < 1 || n > 200 {
		return nil, nil
	}
	xs, ws := Atoms(l)
	if floats.Sum(ws) < 1-1e-12 {
		xs, ws = nil, nil
		rule := num.Legendre(max(16, n))
		for _, h := range halves(l, nil) {
			for i := 1; i < len(h.depths) && h.depths[i-1] < 60; i++ {
				width := h.depths[i] - h.depths[i-1]
				for j, x := range rule.X {
					p := math.Exp(-h.depths[i-1] - width*x)
					xs, ws = append(xs, h.at(p)), append(ws, rule.W[j]*width*p)
				}
			}
		}
	} else if len(xs) <= n {
		return xs, ws
	}
	centre := Quantile(l, 0.5)
	scale := max(floats.Max(xs)-centre, centre-floats.Min(xs))
	to, from := func(z float64) float64 { return z }, func(z float64) float64 { return z }
	if lo, hi := Support(l); math.IsInf(hi-lo, 1) {
		to, from = math.Asinh, math.Sinh
		if body := 4 * (Quantile(l, 0.95) - Quantile(l, 0.05)); body > 0 {
			scale = body
		}
	}
	for i, x := range xs {
		xs[i] = to((x - centre) / scale)
	}
	values, weights = gauss(xs, ws, n)
	for i, z := range values {
		values[i] = centre + scale*from(z)
	}
	return values, weights
}

// gauss returns the Gauss rule of a discrete measure, by the Lanczos process
// with full reorthogonalisation and the eigenvectors of its Jacobi matrix; see
// Golub and Welsch, "Calculation of Gauss quadrature rules", Mathematics of
// Computation 23 (1969), 221–230.
func gauss(xs, ws []float64, n int) (nodes, weights []float64) {
	jacobi := mat.NewSymDense(n, nil)
	v := make([]float64, len(xs))
	for i, w := range ws {
		v[i] = math.Sqrt(w)
	}
	var basis [][]float64
	for k := range n {
		norm := floats.Norm(v, 2)
		if !(norm > 1e-13) {
			break
		}
		floats.Scale(1/norm, v)
		basis = append(basis, v)
		v = floats.MulTo(make([]float64, len(xs)), xs, v)
		jacobi.SetSym(k, k, floats.Dot(v, basis[k]))
		if k > 0 {
			jacobi.SetSym(k-1, k, norm)
		}
		for range 2 {
			for _, b := range basis {
				floats.AddScaled(v, -floats.Dot(v, b), b)
			}
		}
	}
	var eigen mat.EigenSym
	if len(basis) == 0 || !eigen.Factorize(jacobi.SliceSym(0, len(basis)), true) {
		return nil, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, x := range eigen.Values(nil) {
		if w := vectors.At(0, i) * vectors.At(0, i); w > 0 {
			nodes, weights = append(nodes, x), append(weights, w)
		}
	}
	return nodes, weights
}

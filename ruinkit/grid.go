package ruinkit

import "math"

// maxGrid is the most points that Linear and Log make.
const maxGrid = 10_000_000

// Linear returns n evenly spaced points, with both ends exact. It returns nil
// unless the ends are finite and n is between 1 and ten million.
func Linear(from, to float64, n int) []float64 {
	if n < 1 || n > maxGrid || !finite(from) || !finite(to) {
		return nil
	}
	xs := make([]float64, n)
	last := float64(n - 1)
	for i := 1; i < n-1; i++ {
		// Multiplying first keeps round points round: 3/10, not 3·0.1.
		xs[i] = from + (to-from)*float64(i)/last
		if !finite(xs[i]) {
			t := float64(i) / last
			xs[i] = from*(1-t) + to*t
		}
	}
	xs[n-1], xs[0] = to, from
	return xs
}

// Log returns n points in geometric progression, with both ends exact. It is
// like [Linear], and also returns nil unless both ends are positive.
func Log(from, to float64, n int) []float64 {
	xs := Map(Linear(math.Log10(from), math.Log10(to), n), func(e float64) float64 {
		if decade := math.Round(e); math.Abs(e-decade) < 1e-14 {
			return math.Pow10(int(decade))
		}
		return math.Pow(10, e)
	})
	if len(xs) == 0 {
		return nil
	}
	xs[n-1], xs[0] = to, from
	return xs
}

// Map returns f at each of xs.
func Map[X, Y any](xs []X, f func(X) Y) []Y {
	ys := make([]Y, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

// Map2 returns z with z[i][j] = f(xs[i], ys[j]), as [Figure.Heat] takes it.
func Map2(xs, ys []float64, f func(x, y float64) float64) [][]float64 {
	return Map(xs, func(x float64) []float64 {
		return Map(ys, func(y float64) float64 { return f(x, y) })
	})
}

// Ratio returns as[i]/bs[i] for each i, or nil if the lengths differ.
func Ratio(as, bs []float64) []float64 {
	if len(as) != len(bs) {
		return nil
	}
	ratios := make([]float64, len(as))
	for i := range as {
		ratios[i] = as[i] / bs[i]
	}
	return ratios
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

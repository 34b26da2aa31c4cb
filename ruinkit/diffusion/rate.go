package diffusion

import (
	"math"

	"example.org/ruin/ruinkit/internal/guard"
)

// RateFunction is a function I(t, x), from which Ma and Sun build the local
// martingale L = exp(−I(t, X) − K). Only Value is required.
//
// I must be smooth for x ≥ 0: it and its slope continuous, and twice
// differentiable between Breaks. It may jump at 0. Below 0 it may be anything
// that is at most 0, and 0 itself gives the best bound.
type RateFunction struct {
	Value func(t, x float64) float64

	// The partial derivatives. Those left nil are taken by differences.
	Dt, Dx, Dxx func(t, x float64) float64

	// Breaks are the reserves, other than 0, at which one formula gives way to another.
	Breaks []float64

	// Homogeneous declares that Value ignores t, which saves much work.
	Homogeneous bool

	// Discounted applies I to the discounted reserve x·exp(−∫r) in place of x.
	Discounted bool

	linear bool // Value was made as slope·x
	slope  float64
	err    error // what was wrong with a constructor's arguments
}

// Linear returns the rate function I = δx of Examples 5.1 and 5.3.
func Linear(delta float64) RateFunction {
	return RateFunction{
		Value:       func(_, x float64) float64 { return delta * x },
		Dx:          func(_, _ float64) float64 { return delta },
		Dxx:         func(_, _ float64) float64 { return 0 },
		Homogeneous: true,
		linear:      true,
		slope:       delta,
		err:         guard.Finite("delta", delta),
	}
}

// Discounted returns the rate function I = δx·exp(−∫r) of (3.10) and Example 5.2.
func Discounted(delta float64) RateFunction {
	rate := Linear(delta)
	rate.Discounted = true
	return rate
}

// OfReserve returns the rate function that is value(x) for x ≥ 0 and 0 below.
func OfReserve(value func(x float64) float64) RateFunction {
	if value == nil {
		return RateFunction{}
	}
	return RateFunction{Value: zeroBelow(value), Homogeneous: true}
}

func zeroBelow(f func(x float64) float64) func(t, x float64) float64 {
	return func(_, x float64) float64 {
		if x < 0 {
			return 0
		}
		return f(x)
	}
}

// Five-point differences for the first and second derivative, in twelfths.
var (
	centred  = stencil{-2, [2][5]float64{{1, -8, 0, 8, -1}, {-1, 16, -30, 16, -1}}}
	oneSided = stencil{0, [2][5]float64{{-25, 48, -36, 16, -3}, {35, -104, 114, -56, 11}}}
)

type stencil struct {
	first   float64
	weights [2][5]float64
}

// apply returns the derivatives of f at x, where its value is centre, and the
// size of the numbers that they were taken from.
func (s *stencil) apply(f func(float64) float64, x, centre, h float64) (slopes [2]float64, size float64) {
	size = math.Abs(centre)
	for i := range 5 {
		y := f(x+(s.first+float64(i))*h) - centre
		slopes[0] += s.weights[0][i] * y / (12 * h)
		slopes[1] += s.weights[1][i] * y / (12 * h) / h
		size = max(size, math.Abs(y))
	}
	return slopes, size
}

// differentiate returns the first two derivatives of f at x, from values in
// [lo, hi] alone. It shortens the step, which starts at a fraction of scale,
// for as long as successive results draw closer; gonum's fd takes a fixed step.
func differentiate(f func(float64) float64, x, scale, lo, hi float64) (first, second float64) {
	h, rule := scale/64, centred
	switch room := min(x-lo, hi-x); {
	case room > h/4:
		h = min(h, room/2.5)
	case hi-x > x-lo:
		h, rule = min(h, (hi-x)/5), oneSided
	default:
		h, rule = -min(h, (x-lo)/5), oneSided
	}
	var best, last [2]float64
	change := [2]float64{math.Inf(1), math.Inf(1)}
	centre := f(x)
	for level := range 12 {
		now, size := rule.apply(f, x, centre, h)
		settled := level > 0
		for k, rounding := range [2]float64{size / math.Abs(h), size / h / h} {
			gap := math.Abs(now[k] - last[k])
			if level > 0 && gap < change[k] {
				best[k], change[k] = now[k], gap
			}
			settled = settled && change[k] <= 1e-13*rounding+1e-8*math.Abs(best[k])
		}
		if settled {
			break
		}
		last, h = now, h/3
	}
	return best[0], best[1]
}

package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Weibull has survival function exp(−(x/Scale)^Shape). Its tail is heavy for
// Shape < 1.
type Weibull struct{ Shape, Scale float64 }

// Validate names the parameter that is out of range, if any.
func (w Weibull) Validate() error {
	return guard.First(guard.Positive("Weibull.Shape", w.Shape), guard.Positive("Weibull.Scale", w.Scale))
}

// Survival returns P(Y > x).
func (w Weibull) Survival(x float64) float64 { return math.Exp(-w.depth(x)) }

// Rand draws Y.
func (w Weibull) Rand(r *rand.Rand) float64 { return w.Scale * math.Pow(r.ExpFloat64(), 1/w.Shape) }

// CDF implements [CDF].
func (w Weibull) CDF(x float64) float64 { return -math.Expm1(-w.depth(x)) }

// Density implements [Density].
func (w Weibull) Density(x float64) float64 {
	tail := w.Survival(x)
	if x < 0 || tail == 0 {
		return 0
	}
	return w.Shape / w.Scale * math.Pow(x/w.Scale, w.Shape-1) * tail
}

// InverseSurvival implements [InverseSurvival].
func (w Weibull) InverseSurvival(p float64) float64 {
	return w.Scale * math.Pow(-math.Log(p), 1/w.Shape)
}

// Moment implements [Moment].
func (w Weibull) Moment(k int) float64 {
	return math.Pow(w.Scale, float64(k)) * math.Gamma(1+float64(k)/w.Shape)
}

// StopLoss implements [StopLoss].
func (w Weibull) StopLoss(x float64) float64 {
	depth := w.depth(x)
	if depth < 1e-17 { // may have underflowed; the survival function is 1 up to x
		return w.Moment(1) - x
	}
	return w.Moment(1) * upperGamma(1/w.Shape, depth)
}

// MGFLimit implements [MGFLimit].
func (w Weibull) MGFLimit() float64 {
	switch {
	case w.Shape < 1:
		return 0
	case w.Shape == 1:
		return 1 / w.Scale
	}
	return math.Inf(1)
}

// Support implements [Support].
func (Weibull) Support() (lo, hi float64) { return 0, math.Inf(1) }

// TailIndex implements [TailIndex].
func (Weibull) TailIndex() (float64, bool) { return 0, false }

func (w Weibull) depth(x float64) float64 { return math.Pow(max(x, 0)/w.Scale, w.Shape) }

package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Lomax has survival function (1 + x/Scale)^−Shape: the Pareto law of type II.
type Lomax struct{ Shape, Scale float64 }

// Validate names the parameter that is out of range, if any.
func (l Lomax) Validate() error {
	return guard.First(guard.Positive("Lomax.Shape", l.Shape), guard.Positive("Lomax.Scale", l.Scale))
}

// Survival returns P(Y > x).
func (l Lomax) Survival(x float64) float64 { return math.Exp(-l.depth(x)) }

// Rand draws Y.
func (l Lomax) Rand(r *rand.Rand) float64 { return l.Scale * math.Expm1(r.ExpFloat64()/l.Shape) }

// CDF implements [CDF].
func (l Lomax) CDF(x float64) float64 { return -math.Expm1(-l.depth(x)) }

// Density implements [Density].
func (l Lomax) Density(x float64) float64 { return from(0, x, l.Shape/(l.Scale+x)*l.Survival(x)) }

// InverseSurvival implements [InverseSurvival].
func (l Lomax) InverseSurvival(p float64) float64 { return l.Scale * math.Expm1(-math.Log(p)/l.Shape) }

// Moment implements [Moment].
func (l Lomax) Moment(k int) float64 {
	m := 1.0
	for i := 1; i <= k && !math.IsInf(m, 0); i++ {
		m *= l.Scale * float64(i) / max(l.Shape-float64(i), 0)
	}
	return m
}

// StopLoss implements [StopLoss].
func (l Lomax) StopLoss(x float64) float64 {
	return l.Moment(1)*Lomax{max(l.Shape-1, 0), l.Scale}.Survival(x) - min(x, 0)
}

// MGFLimit implements [MGFLimit].
func (Lomax) MGFLimit() float64 { return 0 }

// Support implements [Support].
func (Lomax) Support() (lo, hi float64) { return 0, math.Inf(1) }

// TailIndex implements [TailIndex].
func (l Lomax) TailIndex() (float64, bool) { return l.Shape, true }

func (l Lomax) depth(x float64) float64 { return l.Shape * math.Log1p(max(x, 0)/l.Scale) }

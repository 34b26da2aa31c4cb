package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Pareto has survival function (x/Scale)^−Shape from its least value Scale on:
// the Pareto law of type I.
type Pareto struct{ Shape, Scale float64 }

// Validate names the parameter that is out of range, if any.
func (p Pareto) Validate() error {
	return guard.First(guard.Positive("Pareto.Shape", p.Shape), guard.Positive("Pareto.Scale", p.Scale))
}

// Survival returns P(Y > x).
func (p Pareto) Survival(x float64) float64 { return Lomax(p).Survival(x - p.Scale) }

// Rand draws Y.
func (p Pareto) Rand(r *rand.Rand) float64 { return p.Scale * math.Exp(r.ExpFloat64()/p.Shape) }

// CDF implements [CDF].
func (p Pareto) CDF(x float64) float64 { return Lomax(p).CDF(x - p.Scale) }

// Density implements [Density].
func (p Pareto) Density(x float64) float64 { return Lomax(p).Density(x - p.Scale) }

// InverseSurvival implements [InverseSurvival].
func (p Pareto) InverseSurvival(prob float64) float64 { return p.Scale * math.Pow(prob, -1/p.Shape) }

// Moment implements [Moment].
func (p Pareto) Moment(k int) float64 {
	return p.Shape * math.Pow(p.Scale, float64(k)) / max(p.Shape-float64(k), 0)
}

// StopLoss implements [StopLoss].
func (p Pareto) StopLoss(x float64) float64 { return Lomax(p).StopLoss(x - p.Scale) }

// MGFLimit implements [MGFLimit].
func (Pareto) MGFLimit() float64 { return 0 }

// Support implements [Support].
func (p Pareto) Support() (lo, hi float64) { return p.Scale, math.Inf(1) }

// TailIndex implements [TailIndex].
func (p Pareto) TailIndex() (float64, bool) { return p.Shape, true }

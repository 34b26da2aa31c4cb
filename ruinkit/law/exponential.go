package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Exponential has survival function exp(−Rate·x).
type Exponential struct{ Rate float64 }

// Validate names the parameter that is out of range, if any.
func (e Exponential) Validate() error { return guard.Positive("Exponential.Rate", e.Rate) }

// Survival returns P(Y > x).
func (e Exponential) Survival(x float64) float64 { return math.Exp(-e.Rate * max(x, 0)) }

// Rand draws Y.
func (e Exponential) Rand(r *rand.Rand) float64 { return r.ExpFloat64() / e.Rate }

// CDF implements [CDF].
func (e Exponential) CDF(x float64) float64 { return -math.Expm1(-e.Rate * max(x, 0)) }

// Density implements [Density].
func (e Exponential) Density(x float64) float64 { return from(0, x, e.Rate*e.Survival(x)) }

// InverseSurvival implements [InverseSurvival].
func (e Exponential) InverseSurvival(p float64) float64 { return -math.Log(p) / e.Rate }

// Moment implements [Moment].
func (e Exponential) Moment(k int) float64 { return Gamma{1, e.Rate}.Moment(k) }

// StopLoss implements [StopLoss].
func (e Exponential) StopLoss(x float64) float64 { return e.Survival(x)/e.Rate - min(x, 0) }

// MGFSecant implements [MGFSecant].
func (e Exponential) MGFSecant(t float64) float64 { return 1 / max(e.Rate-t, 0) }

// MGFLimit implements [MGFLimit].
func (e Exponential) MGFLimit() float64 { return e.Rate }

// Support implements [Support].
func (Exponential) Support() (lo, hi float64) { return 0, math.Inf(1) }

// TailIndex implements [TailIndex].
func (Exponential) TailIndex() (float64, bool) { return 0, false }

// from returns a density that starts at lo.
func from(lo, x, density float64) float64 {
	if x < lo {
		return 0
	}
	return density
}

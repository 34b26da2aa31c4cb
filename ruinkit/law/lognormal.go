package law

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/internal/guard"
)

// LogNormal is the law of exp(Mu + Sigma·Z) for a standard normal Z.
type LogNormal struct{ Mu, Sigma float64 }

// Validate names the parameter that is out of range, if any.
func (l LogNormal) Validate() error {
	return guard.First(guard.Finite("LogNormal.Mu", l.Mu), guard.Positive("LogNormal.Sigma", l.Sigma))
}

// Survival returns P(Y > x).
func (l LogNormal) Survival(x float64) float64 { return normalTail(l.score(x)) }

// Rand draws Y.
func (l LogNormal) Rand(r *rand.Rand) float64 { return math.Exp(l.Mu + l.Sigma*r.NormFloat64()) }

// CDF implements [CDF].
func (l LogNormal) CDF(x float64) float64 { return normalTail(-l.score(x)) }

// Density implements [Density].
func (l LogNormal) Density(x float64) float64 {
	if x <= 0 {
		return 0
	}
	z := l.score(x)
	return math.Exp(-z*z/2) / (x * l.Sigma * math.Sqrt2 * math.SqrtPi)
}

// InverseSurvival implements [InverseSurvival].
func (l LogNormal) InverseSurvival(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return math.Exp(l.Mu - l.Sigma*mathext.NormalQuantile(p))
}

// Moment implements [Moment].
func (l LogNormal) Moment(k int) float64 {
	p := float64(k)
	return math.Exp(p*l.Mu + p*p*l.Sigma*l.Sigma/2)
}

// StopLoss implements [StopLoss].
func (l LogNormal) StopLoss(x float64) float64 {
	z := l.score(x)
	return max(0, l.Moment(1)*normalTail(z-l.Sigma)-x*normalTail(z))
}

// MGFLimit implements [MGFLimit].
func (LogNormal) MGFLimit() float64 { return 0 }

// Support implements [Support].
func (LogNormal) Support() (lo, hi float64) { return 0, math.Inf(1) }

// TailIndex implements [TailIndex].
func (LogNormal) TailIndex() (float64, bool) { return 0, false }

func (l LogNormal) score(x float64) float64 { return (math.Log(max(x, 0)) - l.Mu) / l.Sigma }

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Uniform is spread evenly from Min to Max.
type Uniform struct{ Min, Max float64 }

// Validate names the parameter that is out of range, if any.
func (u Uniform) Validate() error {
	return guard.First(guard.Finite("Uniform.Min", u.Min), guard.Positive("Uniform.Max − Min", u.Max-u.Min))
}

// Survival returns P(Y > x).
func (u Uniform) Survival(x float64) float64 { return min(max((u.Max-x)/(u.Max-u.Min), 0), 1) }

// Rand draws Y.
func (u Uniform) Rand(r *rand.Rand) float64 { return u.InverseSurvival(r.Float64()) }

// Density implements [Density].
func (u Uniform) Density(x float64) float64 { return from(x, u.Max, from(u.Min, x, 1/(u.Max-u.Min))) }

// InverseSurvival implements [InverseSurvival].
func (u Uniform) InverseSurvival(p float64) float64 { return u.Max - p*(u.Max-u.Min) }

// Mean implements [Mean].
func (u Uniform) Mean() float64 { return (u.Min + u.Max) / 2 }

// StopLoss implements [StopLoss].
func (u Uniform) StopLoss(x float64) float64 {
	tail := u.Survival(x)
	return tail*tail*(u.Max-u.Min)/2 + max(u.Min-x, 0)
}

// MGFSecant implements [MGFSecant].
func (u Uniform) MGFSecant(t float64) float64 {
	if math.Abs(t)*max(-u.Min, u.Max) > 0.5 {
		z := -math.Abs(t) * (u.Max - u.Min)
		return (math.Exp(max(t*u.Min, t*u.Max))*math.Expm1(z)/z - 1) / t
	}
	// Σ t^(k−1)·E Y^k/k!, where (k+1)·E Y^k = Σ Min^j·Max^(k−j).
	sum, powers, last, factorial := 0.0, u.Min+u.Max, u.Min, 2.0
	for k := 1.0; k < 18; k++ {
		sum += powers / factorial
		last *= t * u.Min
		powers, factorial = t*u.Max*powers+last, factorial*(k+2)
	}
	return sum
}

// Support implements [Support].
func (u Uniform) Support() (lo, hi float64) { return u.Min, u.Max }

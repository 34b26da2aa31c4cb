package law

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.org/ruin/ruinkit/internal/guard"
)

// Limited is the law of min(Y, Limit): the claims that remain under
// excess-of-loss reinsurance.
type Limited struct {
	Law   Law
	Limit float64
}

// Validate names the parameter that is out of range, if any.
func (l Limited) Validate() error {
	return guard.First(guard.Positive("Limited.Limit", l.Limit), inner("Limited", l.Law))
}

// Survival returns P(Y > x).
func (l Limited) Survival(x float64) float64 {
	switch {
	case l.Law == nil:
		return math.NaN()
	case x >= l.Limit:
		return 0
	}
	return survival(l.Law, x)
}

// Rand draws Y.
func (l Limited) Rand(r *rand.Rand) float64 {
	if l.Law == nil {
		return math.NaN()
	}
	return min(l.Law.Rand(r), l.Limit)
}

// Density implements [Density].
func (l Limited) Density(x float64) float64 { return from(x, l.Limit, Density(l.Law, x)) }

// InverseSurvival implements [InverseSurvival].
func (l Limited) InverseSurvival(p float64) float64 { return min(InverseSurvival(l.Law, p), l.Limit) }

// StopLoss implements [StopLoss].
func (l Limited) StopLoss(x float64) float64 { return Layer(l.Law, x, l.Limit) }

// Support implements [Support].
func (l Limited) Support() (lo, hi float64) {
	lo, hi = Support(l.Law)
	return min(lo, l.Limit), min(hi, l.Limit)
}

// Atoms implements [Atoms].
func (l Limited) Atoms() (values, masses []float64) {
	if broken(l) {
		return nil, nil
	}
	values, masses = Atoms(l.Law)
	n, found := slices.BinarySearch(values, l.Limit)
	top := l.Law.Survival(l.Limit)
	if found {
		top += masses[n]
	}
	if top == 0 {
		return values[:n], masses[:n]
	}
	return append(values[:n], l.Limit), append(masses[:n], top)
}

// Breaks implements [Breaks].
func (l Limited) Breaks() []float64 {
	_, hi := l.Support()
	return tidy(append(slices.DeleteFunc(Breaks(l.Law), func(x float64) bool { return x > hi }), hi))
}

func (l Limited) unwrap() Law { return l.Law }

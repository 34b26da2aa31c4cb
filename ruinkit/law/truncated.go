package law

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.org/ruin/ruinkit/internal/guard"
)

// Truncated is the law of Y given Lower < Y ≤ Upper. Either end may be infinite.
type Truncated struct {
	Law          Law
	Lower, Upper float64
}

// Above returns the law of Y given Y > threshold: claims that are recorded only
// when they are large enough.
func Above(l Law, threshold float64) Truncated { return Truncated{l, threshold, math.Inf(1)} }

// Spliced returns the law that follows body up to the threshold and tail above
// it, where the part above has probability tailWeight.
func Spliced(body, tail Law, threshold, tailWeight float64) Mixture {
	if err := guard.Probability("the tail's weight", tailWeight); err != nil {
		return Mixture{err: err}
	}
	return NewMixture([]float64{1 - tailWeight, tailWeight}, Truncated{body, math.Inf(-1), threshold}, Above(tail, threshold))
}

// Validate names what is wrong, such as a range that has no probability.
func (t Truncated) Validate() error {
	if err := inner("Truncated", t.Law); err != nil {
		return err
	}
	if !(t.mass(t.Lower) > 0) {
		return guard.Invalid("Truncated.Law has no probability above Lower = %v and up to Upper = %v", t.Lower, t.Upper)
	}
	return nil
}

// Survival returns P(Y > x).
func (t Truncated) Survival(x float64) float64 {
	return min(1, t.mass(max(x, t.Lower))/t.mass(t.Lower))
}

// Rand draws Y, by rejection if the range is likely and else by inversion.
func (t Truncated) Rand(r *rand.Rand) float64 {
	if t.mass(t.Lower) > 0.1 {
		for range 100 {
			if y := t.Law.Rand(r); y > t.Lower && y <= t.Upper {
				return y
			}
		}
	}
	return t.InverseSurvival(1 - r.Float64())
}

// Density implements [Density].
func (t Truncated) Density(x float64) float64 {
	return from(x, t.Upper, from(t.Lower, x, Density(t.Law, x)/t.mass(t.Lower)))
}

// InverseSurvival implements [InverseSurvival].
func (t Truncated) InverseSurvival(p float64) float64 {
	if t.Law == nil {
		return math.NaN()
	}
	level := survival(t.Law, t.Upper) + p*t.mass(t.Lower)
	level = min(level, math.Nextafter(survival(t.Law, t.Lower), 0))
	return min(max(InverseSurvival(t.Law, level), t.Lower), t.Upper)
}

// StopLoss implements [StopLoss].
func (t Truncated) StopLoss(x float64) float64 {
	if broken(t) {
		return math.NaN()
	}
	start := max(x, t.Lower)
	loss := Layer(t.Law, start, t.Upper)
	if beyond := survival(t.Law, t.Upper); beyond > 0 && start < t.Upper {
		loss -= beyond * (t.Upper - start)
	}
	return max(loss, 0)/t.mass(t.Lower) + (start - x)
}

// MGFLimit implements [MGFLimit].
func (t Truncated) MGFLimit() float64 {
	if t.Upper < math.Inf(1) {
		return math.Inf(1)
	}
	return MGFLimit(t.Law)
}

// Support implements [Support].
func (t Truncated) Support() (lo, hi float64) {
	lo, hi = Support(t.Law)
	return max(lo, t.Lower), min(hi, t.Upper)
}

// Atoms implements [Atoms].
func (t Truncated) Atoms() (values, masses []float64) {
	xs, ps := Atoms(t.Law)
	total := t.mass(t.Lower)
	for i, x := range xs {
		if x > t.Lower && x <= t.Upper {
			values, masses = append(values, x), append(masses, ps[i]/total)
		}
	}
	return values, masses
}

// Breaks implements [Breaks].
func (t Truncated) Breaks() []float64 {
	lo, hi := t.Support()
	return tidy(append(slices.DeleteFunc(Breaks(t.Law), func(x float64) bool { return x < lo || x > hi }), lo, hi))
}

// TailIndex implements [TailIndex].
func (t Truncated) TailIndex() (float64, bool) {
	if t.Upper < math.Inf(1) {
		return 0, false
	}
	return TailIndex(t.Law)
}

// mass returns P(x < Y ≤ Upper) under the whole law.
func (t Truncated) mass(x float64) float64 {
	if t.Law == nil {
		return math.NaN()
	}
	if x >= t.Upper {
		return 0
	}
	beyond := survival(t.Law, t.Upper)
	if beyond > 0.99 {
		return CDF(t.Law, t.Upper) - CDF(t.Law, x)
	}
	return survival(t.Law, x) - beyond
}

func (t Truncated) unwrap() Law { return t.Law }

package law

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/internal/guard"
)

// Discrete takes finitely many values. Make one with [NewDiscrete].
type Discrete struct {
	values, masses []float64
	tails          []float64 // tails[i] = P(Y ≥ values[i]), and a final 0
	losses         []float64 // losses[i] = StopLoss(values[i])
	pick           picker
	err            error
}

// NewDiscrete returns the law that takes each value with a probability in
// proportion to its weight. Nil weights give the empirical law of the values.
// Both slices are copied.
func NewDiscrete(values, weights []float64) Discrete {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(values))
	}
	total, err := totalWeight("Discrete", "values", len(values), weights)
	if err != nil {
		return Discrete{err: err}
	}
	atoms := make([][2]float64, 0, len(values))
	for i, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return Discrete{err: guard.Invalid("Discrete value [%d] is %v; it must be finite", i, x)}
		}
		if weights[i] > 0 {
			atoms = append(atoms, [2]float64{x, weights[i]})
		}
	}
	slices.SortFunc(atoms, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	var d Discrete
	for i, a := range atoms {
		if i == 0 || a[0] != atoms[i-1][0] {
			d.values, d.masses = append(d.values, a[0]), append(d.masses, 0)
		}
		d.masses[len(d.masses)-1] += a[1]
	}
	n := len(d.values)
	d.tails, d.losses = make([]float64, n+1), make([]float64, n)
	above := 0.0
	for i := n - 1; i >= 0; i-- {
		above += d.masses[i]
		d.masses[i], d.tails[i] = d.masses[i]/total, min(above/total, 1)
		if i > 0 {
			d.losses[i-1] = d.losses[i] + d.tails[i]*(d.values[i]-d.values[i-1])
		}
	}
	d.tails[0] = 1
	d.pick = newPicker(d.masses)
	return d
}

// Validate says what was wrong with the arguments of [NewDiscrete], if anything.
func (d Discrete) Validate() error {
	if d.err == nil && d.values == nil {
		return guard.Invalid("Discrete has no values; make it with NewDiscrete")
	}
	return d.err
}

// Survival returns P(Y > x).
func (d Discrete) Survival(x float64) float64 {
	if d.values == nil || math.IsNaN(x) {
		return math.NaN()
	}
	return d.tails[d.firstAbove(x)]
}

// Rand draws Y.
func (d Discrete) Rand(r *rand.Rand) float64 {
	if d.values == nil {
		return math.NaN()
	}
	return d.values[d.pick.draw(r)]
}

// Density implements [Density].
func (Discrete) Density(float64) float64 { return 0 }

// InverseSurvival implements [InverseSurvival].
func (d Discrete) InverseSurvival(p float64) float64 {
	if d.values == nil {
		return math.NaN()
	}
	return d.values[sort.Search(len(d.values)-1, func(i int) bool { return d.tails[i+1] <= p })]
}

// Quantile implements [Quantile].
func (d Discrete) Quantile(p float64) float64 {
	return d.InverseSurvival(1 - p + 1e-15) // 1 − p must not round below a tail that it equals
}

// StopLoss implements [StopLoss].
func (d Discrete) StopLoss(x float64) float64 {
	i := d.firstAbove(x)
	if i == len(d.values) {
		return 0
	}
	return d.losses[i] + d.tails[i]*(d.values[i]-x)
}

// Support implements [Support].
func (d Discrete) Support() (lo, hi float64) { return d.InverseSurvival(1), d.InverseSurvival(0) }

// Atoms implements [Atoms].
func (d Discrete) Atoms() (values, masses []float64) {
	return slices.Clone(d.values), slices.Clone(d.masses)
}

func (d Discrete) firstAbove(x float64) int {
	i, found := slices.BinarySearch(d.values, x)
	if found {
		i++
	}
	return i
}

// tidy sorts xs in place and drops repeats, zeros and infinities.
func tidy(xs []float64) []float64 {
	xs = slices.DeleteFunc(xs, func(x float64) bool { return x == 0 || math.IsInf(x, 0) })
	slices.Sort(xs)
	return slices.Compact(xs)
}

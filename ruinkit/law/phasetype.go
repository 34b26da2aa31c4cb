package law

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

const maxPhases = 500

// PhaseType is the law of the time until a Markov chain leaves its phases. Make
// one with [NewPhaseType].
type PhaseType struct {
	initial     []float64
	generator   *mat.Dense
	exits, ones []float64
	means       []float64 // the expected time left in each phase
	start       picker
	moves       []picker // the last index is the exit
	flow        func() *flow
	err         error
}

// NewPhaseType returns the law with survival function α·exp(Tx)·1, for the
// initial probabilities α and the sub-generator T of at most 500 phases. Both
// are copied.
func NewPhaseType(initial []float64, generator [][]float64) PhaseType {
	if err := checkPhases(initial, generator); err != nil {
		return PhaseType{err: err}
	}
	// Phases that are never reached would falsify the decay rate.
	keep := reachable(initial, func(i, j int) bool { return generator[i][j] > 0 })
	n := len(keep)
	p := PhaseType{generator: mat.NewDense(n, n, nil), ones: slices.Repeat([]float64{1}, n)}
	for i, old := range keep {
		row := make([]float64, n+1)
		for j := range n {
			row[j] = generator[old][keep[j]]
		}
		p.generator.SetRow(i, row[:n])
		if exit := -floats.Sum(row); exit > -1e-14*row[i] {
			row[n] = exit
		}
		row[i] = 0
		p.initial, p.exits, p.moves = append(p.initial, initial[old]), append(p.exits, row[n]), append(p.moves, newPicker(row))
	}
	if len(reachable(p.exits, func(i, j int) bool { return p.generator.At(j, i) > 0 })) < n {
		return PhaseType{err: guard.Invalid("PhaseType has a phase from which the chain never leaves")}
	}
	floats.Scale(1/floats.Sum(p.initial), p.initial)
	p.start, p.means = newPicker(p.initial), p.resolve(0, p.ones)
	p.flow = sync.OnceValue(func() *flow { return newFlow(p.generator) })
	return p
}

func checkPhases(initial []float64, generator [][]float64) error {
	n := len(generator)
	if n > maxPhases {
		return fmt.Errorf("%w: PhaseType has %d phases, at most %d", estimate.ErrLimit, n, maxPhases)
	}
	total, err := totalWeight("PhaseType", "phases", n, initial)
	if err != nil {
		return err
	}
	if math.Abs(total-1) > 1e-9 {
		return guard.Invalid("the initial probabilities of PhaseType sum to %v, not 1", total)
	}
	for i, row := range generator {
		if len(row) != n {
			return guard.Invalid("row %d of the PhaseType generator has %d entries, not %d", i, len(row), n)
		}
		for j, rate := range row {
			if math.IsInf(rate, 0) || i == j && !(rate < 0) || i != j && !(rate >= 0) {
				return guard.Invalid("PhaseType generator [%d][%d] is %v; it must be negative on the diagonal and at least 0 off it", i, j, rate)
			}
		}
		if sum := floats.Sum(row); sum > -1e-9*row[i] {
			return guard.Invalid("row %d of the PhaseType generator sums to %v; it must not exceed 0", i, sum)
		}
	}
	return nil
}

// reachable returns the rising indices that edges lead to from a positive entry.
func reachable(starts []float64, edge func(i, j int) bool) []int {
	var found []int
	seen := make([]bool, len(starts))
	for i, w := range starts {
		if seen[i] = w > 0; seen[i] {
			found = append(found, i)
		}
	}
	for k := 0; k < len(found); k++ {
		for j := range starts {
			if !seen[j] && edge(found[k], j) {
				seen[j], found = true, append(found, j)
			}
		}
	}
	slices.Sort(found)
	return found
}

// Validate says what was wrong with the arguments of [NewPhaseType], if anything.
func (p PhaseType) Validate() error {
	if p.err == nil && p.initial == nil {
		return guard.Invalid("PhaseType has no phases; make it with NewPhaseType")
	}
	return p.err
}

// Phases returns copies of α and T, without any phase that is never reached.
func (p PhaseType) Phases() (initial []float64, generator [][]float64) {
	for i := range p.initial {
		generator = append(generator, mat.Row(nil, i, p.generator))
	}
	return slices.Clone(p.initial), generator
}

// Survival returns P(Y > x).
func (p PhaseType) Survival(x float64) float64 {
	if x <= 0 {
		return 1
	}
	return min(1, p.at(x, p.ones))
}

// Rand draws Y.
func (p PhaseType) Rand(r *rand.Rand) float64 {
	if p.initial == nil {
		return math.NaN()
	}
	y := 0.0
	for i := p.start.draw(r); i < len(p.moves); i = p.moves[i].draw(r) {
		y -= r.ExpFloat64() / p.generator.At(i, i)
	}
	return y
}

// Density implements [Density].
func (p PhaseType) Density(x float64) float64 { return from(0, x, p.at(max(x, 0), p.exits)) }

// Moment implements [Moment].
func (p PhaseType) Moment(k int) float64 {
	v := p.ones
	for i := 1; i <= k && v != nil && !math.IsInf(v[0], 0); i++ {
		v = p.resolve(0, v)
		floats.Scale(float64(i), v)
	}
	return p.at(0, v)
}

// StopLoss implements [StopLoss].
func (p PhaseType) StopLoss(x float64) float64 { return p.at(max(x, 0), p.means) - min(x, 0) }

// MGFSecant implements [MGFSecant].
func (p PhaseType) MGFSecant(t float64) float64 {
	if v := p.resolve(t, p.ones); v != nil {
		return p.at(0, v)
	}
	return math.Inf(1)
}

// MGFLimit implements [MGFLimit].
func (p PhaseType) MGFLimit() float64 {
	if p.initial == nil {
		return math.NaN()
	}
	return p.flow().decay()
}

// Support implements [Support].
func (PhaseType) Support() (lo, hi float64) { return 0, math.Inf(1) }

// TailIndex implements [TailIndex].
func (PhaseType) TailIndex() (float64, bool) { return 0, false }

// at returns α·exp(Tx)·v for v ≥ 0.
func (p PhaseType) at(x float64, v []float64) float64 {
	switch {
	case v == nil || math.IsNaN(x):
		return math.NaN()
	case x > 0:
		v = p.flow().apply(x, v)
	}
	return floats.Dot(p.initial, v)
}

func (p PhaseType) resolve(t float64, b []float64) []float64 {
	if b == nil {
		return nil
	}
	return resolve(p.generator, t, b)
}

// AsPhaseType returns l as a phase-type law, if it is an exponential or Erlang
// law, or a scaling or mixture of phase-type laws, of at most 500 phases.
func AsPhaseType(l Law) (PhaseType, bool) {
	if broken(l) {
		return PhaseType{}, false
	}
	if p, ok := l.(PhaseType); ok {
		return p, true
	}
	p := NewPhaseType(phases(l))
	return p, p.err == nil
}

// phases returns α and T, or nothing for a law that is not of phase type.
func phases(l Law) (initial []float64, generator [][]float64) {
	switch l := l.(type) {
	case PhaseType:
		return l.Phases()
	case Exponential:
		return phases(Gamma{1, l.Rate})
	case Weibull:
		if l.Shape == 1 {
			return phases(Gamma{1, 1 / l.Scale})
		}
	case Gamma:
		if l.Shape != math.Trunc(l.Shape) || l.Shape > maxPhases {
			break
		}
		n := int(l.Shape)
		initial = make([]float64, n)
		initial[0] = 1
		for i := range n {
			row := make([]float64, n+1)
			row[i], row[i+1] = -l.Rate, l.Rate
			generator = append(generator, row[:n])
		}
	case Scaled:
		initial, generator = phases(l.Law)
		for _, row := range generator {
			floats.Scale(1/l.Factor, row)
		}
	case Mixture:
		for i, part := range l.laws {
			start, block := phases(part)
			if start == nil || len(initial)+len(start) > maxPhases {
				return nil, nil
			}
			for _, row := range block {
				generator = append(generator, append(make([]float64, len(initial)), row...))
			}
			floats.Scale(l.weights[i], start)
			initial = append(initial, start...)
		}
		for i, row := range generator {
			generator[i] = append(row, make([]float64, len(initial)-len(row))...)
		}
	}
	return initial, generator
}

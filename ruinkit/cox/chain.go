package cox

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

// checkedGenerator returns a copy of q with each diagonal entry recomputed.
func checkedGenerator(q [][]float64, d int) ([][]float64, error) {
	if d == 1 && len(q) == 0 {
		return [][]float64{{0}}, nil
	}
	if len(q) != d {
		return nil, guard.Invalid("the lengths differ: Generator has %d rows and Rates has %d entries", len(q), d)
	}
	clean := make([][]float64, d)
	for i, row := range q {
		if len(row) != d {
			return nil, guard.Invalid("the lengths differ: row %d of Generator has %d entries and Rates has %d", i, len(row), d)
		}
		for j, rate := range row {
			if math.IsNaN(rate) || math.IsInf(rate, 0) || j != i && rate < 0 {
				return nil, guard.Invalid("Generator[%d][%d] is %v; a generator is finite, and at least 0 off its diagonal", i, j, rate)
			}
		}
		clean[i] = slices.Clone(row)
		balance(clean[i], i)
		if sum := row[i] - clean[i][i]; !(math.Abs(sum) <= 1e-9*math.Abs(row[i])) {
			return nil, guard.Invalid("row %d of Generator sums to %.6g; the rows of a generator sum to 0", i, sum)
		}
	}
	return clean, nil
}

// balance sets entry i so that the row sums to 0.
func balance(row []float64, i int) {
	row[i] = 0
	row[i] -= floats.Sum(row)
}

// reachable returns the regimes that the chain can reach from i, in order and
// with i itself.
func (m Model) reachable(i int) []int {
	found, seen := []int{i}, make([]bool, len(m.Rates))
	seen[i] = true
	for k := 0; k < len(found); k++ {
		for j, rate := range m.Generator[found[k]] {
			if rate > 0 && !seen[j] {
				found, seen[j] = append(found, j), true
			}
		}
	}
	slices.Sort(found)
	return found
}

// only returns the model on some of its regimes, without the switches to others.
func (m Model) only(regimes []int) Model {
	q := make([][]float64, len(regimes))
	for k, i := range regimes {
		q[k] = pick(m.Generator[i], regimes)
		balance(q[k], k)
	}
	m.Rates, m.Premiums, m.Generator = pick(m.Rates, regimes), pick(m.Premiums, regimes), q
	return m
}

func pick(v []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = v[i]
	}
	return picked
}

// Stationary returns the law π with πQ = 0. The chain must be irreducible.
func (m Model) Stationary() ([]float64, error) {
	p, err := m.pose(stationary, nil)
	return p.start, err
}

// stationary weighs each regime by the time spent in it between visits to regime 0.
func stationary(m Model) ([]float64, error) {
	d := len(m.Rates)
	for i := range d {
		reached := m.reachable(i)
		for j := range d {
			if j == len(reached) || reached[j] != j {
				return nil, guard.Invalid("the chain is reducible, as regime %d never leads to regime %d; "+
					"its stationary law needs an irreducible Generator, so start from a given regime", i, j)
			}
		}
	}
	home, away := make([]float64, d-1), make([][]float64, d-1)
	for i, row := range m.Generator[1:] {
		home[i], away[i] = row[0], row[1:]
	}
	time, pi := num.Resolvent(home, away), unit(0, d)
	for j := range home {
		pi[j+1] = floats.Dot(m.Generator[0][1:], time(unit(j, d-1)))
	}
	floats.Scale(1/floats.Sum(pi), pi)
	if floats.HasNaN(pi) {
		return nil, fmt.Errorf("%w: the rates of Generator are too far apart for a stationary law", estimate.ErrLimit)
	}
	return pi, nil
}

// leastLoading is the loading below which a profit cannot be told from rounding.
const leastLoading = 1e-12

// prospects returns, for each regime, the probability that the chain settles in
// a closed class of regimes where a large reserve can grow for ever.
func (m Model) prospects() ([]float64, error) {
	d := len(m.Rates)
	if m.Interest > 0 {
		return slices.Repeat([]float64{1}, d), nil
	}
	reach := make([][]int, d)
	for i := range reach {
		reach[i] = m.reachable(i)
	}
	settled, profitable, q := make([]float64, d), make([]float64, d), slices.Clone(m.Generator)
	for i, class := range reach {
		if class[0] != i || slices.ContainsFunc(class, func(j int) bool { return len(reach[j]) < len(class) }) {
			continue // not the first regime of a closed class
		}
		closed := m.only(class)
		pi, err := stationary(closed)
		if err != nil {
			return nil, err
		}
		loading, err := closed.loading(pi)
		if err != nil {
			return nil, err
		}
		for _, j := range class {
			settled[j], q[j] = 1, make([]float64, d)
			if loading > leastLoading {
				profitable[j] = 1
			}
		}
	}
	// Dividing by the total makes a probability of 1 exact.
	absorb := num.Resolvent(settled, q)
	return floats.DivTo(make([]float64, d), absorb(profitable), absorb(settled)), nil
}

// discounted returns b ↦ (sI + Λ − Q)⁻¹Λb, which is E exp(−sL)·b[J] for the time L
// of the next claim and its regime J.
func (m Model) discounted(s float64) func(b []float64) []float64 {
	kill := slices.Clone(m.Rates)
	floats.AddConst(s, kill)
	solve := num.Resolvent(kill, m.Generator)
	return func(b []float64) []float64 { return solve(floats.MulTo(make([]float64, len(b)), m.Rates, b)) }
}

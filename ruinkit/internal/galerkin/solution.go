package galerkin

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/bromwich"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
)

// Solution holds functions of capital, from 0 to the reach that was asked for: one per
// regime, or one per profile of a recursion.
type Solution struct {
	Fields  []*mesh.Field
	errs    [][]float64 // per function and cell, and one more for all beyond
	safe    float64     // the capital from which all are taken as 0
	safeErr float64
}

// cellUpTo returns the cell of u, which at an edge is the lower one.
func cellUpTo(g mesh.Mesh, u float64) int { return sort.SearchFloat64s(g[1:], u) }

// Value returns function i at capital u, with its absolute error.
func (s *Solution) Value(i int, u float64) (value, err float64) {
	if u >= s.safe {
		return 0, s.safeErr
	}
	k := cellUpTo(s.Fields[i].Mesh, u)
	return s.Fields[i].In(k, u), s.errs[i][k]
}

// At is [Solution.Value] for a probability.
func (s *Solution) At(i int, u float64) (p, err float64) {
	p, err = s.Value(i, u)
	return min(max(p, 0), 1), min(err, 1)
}

// Mean is [Solution.At] for the mean of the functions with the given weights.
func (s *Solution) Mean(weights []float64, u float64) (mean, err float64) {
	for i, w := range weights {
		if w != 0 {
			p, e := s.At(i, u)
			mean, err = mean+w*p, err+w*e
		}
	}
	return mean, err
}

// Curve returns [Solution.Mean] at the capitals.
func (s *Solution) Curve(weights, us []float64) estimate.Curve {
	return curve.Of(us, "adaptive Galerkin", func(u float64) (float64, float64) { return s.Mean(weights, u) })
}

// pass is the outcome of one solve on a fixed mesh.
type pass struct {
	values [][]legendre.Series // per function and cell
	paired bool                // the second half of the functions are the imaginary parts of the first
	farErr float64             // what the far end may add at capitals within reach
	// influence, if set, bounds for each cell the share of its error that comes within reach.
	influence []float64
	inverse   *bromwich.Inverse // before a horizon, the sum that gave the values
	local     []float64         // if set, it stands for [problem.local]
}

// sumErr returns the error of the inversion in time for function i, at the capitals in cell k.
func (p *problem) sumErr(s pass, i, k int) float64 {
	if s.inverse == nil {
		return 0
	}
	return s.inverse.ErrAt(p.mesh, i, k, p.capitals)
}

// worstSumErr returns the largest relative [problem.sumErr].
func (p *problem) worstSumErr(s pass) (most float64) {
	for k := 0; k < p.mesh.Cells() && s.inverse != nil; k++ {
		for i, level := range p.levels(s, p.mesh[k+1]) {
			most = max(most, p.sumErr(s, i, k)/level)
		}
	}
	return most
}

// method solves a problem with n terms of g. If the mesh is movable, it may move the far end.
type method func(p *problem, n int, movable bool) (pass, error)

// levels returns the sizes against which errors up to capital u are judged.
func (p *problem) levels(s pass, u float64) []float64 {
	u = min(u, p.reach)
	levels, k := make([]float64, len(s.values)), cellUpTo(p.mesh, u)
	for i := 0; i < len(levels) && k < p.mesh.Cells(); i++ {
		levels[i] = math.Abs(s.values[i][k].At(p.mesh.Local(k, u)))
	}
	for i, d := 0, len(levels)/2; s.paired && i < d; i++ {
		levels[i] = math.Hypot(levels[i], levels[d+i])
		levels[d+i] = levels[i]
	}
	return p.floored(levels)
}

// floored holds a function far below the others to their rounding only.
func (p *problem) floored(levels []float64) []float64 {
	least := max(1e-9*slices.Max(levels), p.floor)
	for i := range levels {
		levels[i] = max(levels[i], least)
	}
	return levels
}

// local returns the relative error that arises in each cell.
func (p *problem) local(s pass) []float64 {
	errs, floor := make([]float64, p.mesh.Cells()), p.kernel.Floor(0, p.Tolerance)
	for k := range errs {
		for i, level := range p.levels(s, p.mesh[k+1]) {
			rough := mesh.Roughness(s.values[i], k, p.terms+1)
			if s.inverse != nil {
				rough -= s.inverse.Masked(p.mesh, i, k, p.capitals)
			}
			errs[k] = max(errs[k], rough/max(level, floor))
		}
		if p.beyondReach(k) {
			errs[k] /= 30 // only its ends matter, and those are far more accurate
		}
		if s.influence != nil {
			errs[k] *= s.influence[k]
		}
	}
	return errs
}

// assess attaches errors to best. It also returns the largest relative error, and the
// largest part of one that is due to a lost tail.
func (p *problem) assess(best pass, solve method) (s *Solution, worst, lost float64, err error) {
	low, err := solve(p, p.terms-2, false)
	upper := best
	if err == nil && p.kernel.Loss.Lost() {
		upper, err = solve(p.withLostTail(), p.terms, false)
	}
	if err != nil {
		return nil, 0, 0, err
	}
	s = &Solution{errs: make([][]float64, len(best.values)), safe: math.Inf(1)}
	for k := range p.mesh.Cells() {
		for i, level := range p.levels(best, p.mesh[k+1]) {
			psi := best.values[i]
			loss := 2 * psi[k].Distance(&upper.values[i][k])
			err := mesh.Error(psi, low.values[i], k) + loss + p.sumErr(best, i, k) + best.farErr + 2e-13*math.Abs(psi[k][0])
			s.errs[i] = append(s.errs[i], err)
			if p.wanted(k) {
				worst, lost = max(worst, err/level), max(lost, loss/level)
			}
		}
	}
	for i, psi := range best.values {
		_, last := psi[len(psi)-1].Ends()
		s.errs[i] = append(s.errs[i], s.errs[i][len(psi)-1]+math.Abs(last))
		s.Fields = append(s.Fields, mesh.NewField(p.mesh, psi))
	}
	return s, worst, lost, nil
}

// adapt refines the mesh until the tolerance is met. A Solution returned beside
// [estimate.ErrTolerance], if not nil, is the best attempt.
func (p *problem) adapt(solve method) (s *Solution, err error) {
	var cause error // of a shortfall that no finer mesh would cure
	err = mesh.Refine(p.mesh, p.Tolerance, p.maxCells, func(g mesh.Mesh) (mesh.Attempt, error) {
		p.mesh, p.cells = g, p.cells[:0]
		best, err := solve(p, p.terms, true)
		if err != nil {
			return mesh.Attempt{}, err
		}
		check := func() (worst float64, curable bool, err error) {
			var lost float64
			s, worst, lost, err = p.assess(best, solve)
			cause = nil
			switch limit := max(p.Tolerance, 1e-12) / 2; {
			case lost > limit:
				cause = p.kernel.Loss
			case p.worstSumErr(best) > 2*limit:
				cause = bromwich.Unsettled(worst)
			case best.farErr > limit*slices.Min(p.levels(best, p.reach)):
				cause = fmt.Errorf("%w: relative error %.2g, as the ruin probability has not settled into a decay by capital %.3g",
					estimate.ErrTolerance, worst, p.mesh.End())
			}
			return worst, cause == nil, err
		}
		cut := func(k int) float64 { return p.kernel.Cut(p.mesh[k], p.mesh[k+1]) }
		if best.local == nil {
			best.local = p.local(best)
		}
		return mesh.Attempt{Mesh: p.mesh, Local: best.local, Cut: cut, Check: check}, nil
	})
	switch {
	case err == nil:
		return s, nil
	case !errors.As(err, new(mesh.Shortfall)):
		return nil, err
	case p.kernel.Loss.Lost():
		return s, p.kernel.Loss.Explain(p.kernel.Name)
	}
	return s, cmp.Or(cause, err)
}

package galerkin

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
)

// Profile is a function of capital on the mesh, such as ψ in one regime.
type Profile []piece

type piece struct {
	span
	right float64        // the value just below hi
	jump  float64        // down to the next piece
	c     [terms]float64 // of minus the derivative, times the width
}

func (p *piece) left() float64 { return p.right + p.c[0] }

// roughness bounds what the terms that the lower degree lacks add to the values.
func (p *piece) roughness() float64 {
	sum := 2 * math.Abs(p.jump)
	for n := checkTerms; n < terms; n++ {
		sum += 3 * math.Abs(p.c[n]) / float64(2*n+1)
	}
	return sum
}

// at returns the value at u and the index of its piece; the value is 0 beyond
// the last piece.
func (p Profile) at(u float64) (float64, int) {
	k := sort.Search(len(p), func(k int) bool { return p[k].hi >= u })
	if k == len(p) {
		return 0, k
	}
	var v [terms]float64
	integrals(v[:], 2*(u-p[k].lo)/p[k].width()-1)
	return p[k].right + floats.Dot(v[:], p[k].c[:]), k
}

// Solution holds probabilities as functions of capital, from 0 to the reach that
// was asked for: one per regime, or one per profile of a recursion.
type Solution struct {
	profiles []Profile
	errs     [][]float64 // per profile and piece, and one more for all beyond
	safe     float64     // the capital from which all are taken as 0
	safeErr  float64
}

// At returns function i at capital u, with its absolute error.
func (s *Solution) At(i int, u float64) (p, err float64) {
	if u >= s.safe {
		return 0, s.safeErr
	}
	p, k := s.profiles[i].at(u)
	return min(max(p, 0), 1), min(s.errs[i][k], 1)
}

// Curve returns the mean of the functions with the given weights.
func (s *Solution) Curve(weights, us []float64) estimate.Curve {
	c := curve.New(us, "adaptive Galerkin")
	for i, w := range weights {
		if w == 0 {
			continue
		}
		for k, u := range us {
			p, err := s.At(i, u)
			c.P[k], c.Err[k] = min(c.P[k]+w*p, 1), c.Err[k]+w*err
		}
	}
	return c
}

// pass is the outcome of one solve on a fixed mesh.
type pass struct {
	profiles []Profile
	farErr   float64 // what the far end may add at capitals within reach
	layer    int     // cells at the far end that hold its boundary layer, and are not refined
}

// levels returns the sizes against which errors up to capital u are judged. A
// profile far below the others is held to their rounding only.
func (m *mesh) levels(profiles []Profile, u float64) []float64 {
	levels := make([]float64, len(profiles))
	for i, p := range profiles {
		v, _ := p.at(min(u, m.reach))
		levels[i] = math.Abs(v)
	}
	return floored(levels)
}

func floored(levels []float64) []float64 {
	least := max(1e-9*slices.Max(levels), Floor)
	for i := range levels {
		levels[i] = max(levels[i], least)
	}
	return levels
}

// excess returns each cell's roughness over its allowance. It stops soon after
// a cell that is not resolved at all, as what follows such a cell is noise.
func (m *mesh) excess(p pass, allowance float64) []float64 {
	var excess []float64
	unresolved := 0
	for k, c := range m.cells[:len(p.profiles[0])-p.layer] {
		worst := 0.0
		for i, level := range m.levels(p.profiles, c.hi) {
			worst = max(worst, p.profiles[i][k].roughness()/level)
		}
		if c.lo > 0 && c.lo >= m.reach {
			worst /= 30 // only its ends matter, and those are far more accurate
		}
		excess = append(excess, worst/allowance)
		if worst > max(0.3, allowance) {
			if unresolved++; unresolved == 3 {
				break
			}
		}
	}
	return excess
}

// compare attaches errors to best, and returns the largest relative one.
func (m *mesh) compare(best, check pass) (*Solution, float64) {
	s := &Solution{profiles: best.profiles, errs: make([][]float64, len(best.profiles)), safe: math.Inf(1)}
	worst := 0.0
	for k, c := range m.cells[:len(best.profiles[0])] {
		for i, level := range m.levels(best.profiles, c.hi) {
			p, q := &best.profiles[i][k], &check.profiles[i][k]
			change := max(math.Abs(p.left()-q.left()), math.Abs(p.right-q.right))
			err := p.roughness() + 2*change + best.farErr + 1e-13*math.Abs(p.left())
			s.errs[i] = append(s.errs[i], err)
			if c.lo == 0 || c.lo < m.reach {
				worst = max(worst, err/level)
			}
		}
	}
	for i, p := range best.profiles {
		s.errs[i] = append(s.errs[i], s.errs[i][len(p)-1]+math.Abs(p[len(p)-1].right))
	}
	return s, worst
}

// adapt refines the mesh until the tolerance is met. With n = terms, solve may
// move the far end; with n = checkTerms it must keep it.
func (m *mesh) adapt(solve func(n int) (pass, error)) (*Solution, error) {
	const rounds = 100
	tolerance := max(m.Tolerance, 1e-12)
	allowance := tolerance / 2
	for round := 1; ; round++ {
		best, err := solve(terms)
		if err != nil {
			return nil, err
		}
		if round < rounds && m.refine(m.excess(best, allowance)) {
			continue
		}
		check, err := solve(checkTerms)
		if err != nil {
			return nil, err
		}
		s, worst := m.compare(best, check)
		if worst <= m.Tolerance {
			return s, nil
		}
		if math.IsNaN(worst) {
			return nil, fmt.Errorf("%w: the equation is too ill-conditioned to solve", estimate.ErrTolerance)
		}
		if best.farErr > tolerance/2*slices.Min(m.levels(best.profiles, m.reach)) {
			return s, fmt.Errorf("%w: relative error %.2g, as the ruin probability has not settled into a decay by capital %.3g",
				estimate.ErrTolerance, worst, m.end())
		}
		refined := false
		for !refined && round < rounds && allowance > max(1e-5*tolerance, 1e-14) {
			allowance /= 4
			refined = m.refine(m.excess(best, allowance))
		}
		if !refined {
			return s, fmt.Errorf("%w: relative error %.2g on %d cells, where %.2g was asked", estimate.ErrTolerance, worst, len(m.cells), m.Tolerance)
		}
	}
}

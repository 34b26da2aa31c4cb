package galerkin

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/bromwich"
	"example.org/ruin/ruinkit/internal/config"
)

// RuinBefore is [Equation.Ruin] for ruin before a positive horizon. It needs no profit.
// The tolerance is relative down to [bromwich.Floor]. It holds at the capitals us only, since
// an atom of the claims leaves kinks between them that no short sum resolves.
func (e Equation) RuinBefore(horizon float64, us []float64, s config.Settings) (*Solution, error) {
	p, err := newProblem(e, slices.Max(us), s)
	if err != nil {
		return nil, err
	}
	p.floor, p.maxCells, p.capitals = bromwich.Floor, maxCells/4, slices.Sorted(slices.Values(us))
	h := inversion{Rule: bromwich.New(horizon, s), horizon: horizon}
	p.pilot((&inversion{Rule: bromwich.New(horizon, s), horizon: horizon}).solve)
	return p.adapt(h.solve)
}

// inversion solves with each killing rate of a rule, on one mesh.
type inversion struct {
	*bromwich.Rule
	horizon   float64
	farErr    float64
	influence []float64
}

// placeEnd ends the mesh where ruin after a visit to the end is negligible. By Markov's
// inequality, its probability before the horizon is at most exp(s·horizon) times its
// transform at a real s.
func (h *inversion) placeEnd(p *problem) error {
	far, growth := newFarEnd(newSweep(p, p.terms, complex(h.Rate(), 0))), math.Exp(h.Rate()*h.horizon)
	err := far.advance(true, func(end float64) bool {
		h.farErr = growth * far.climb() * min(slices.Max(far.sizes(far.psi, 1))+far.err+far.hidden(end), 1)
		return end > p.reach && h.farErr <= h.Alias()
	})
	h.influence = far.arrival
	for k, arrival := range h.influence {
		h.influence[k] = min(growth*arrival, 1)
	}
	return err
}

func (h *inversion) solve(p *problem, n int, movable bool) (pass, error) {
	var enough func(*bromwich.Inverse) bool
	if movable {
		if err := h.placeEnd(p); err != nil {
			return pass{}, err
		}
		// A longer sum is of no use while the mesh causes the larger error.
		enough = func(v *bromwich.Inverse) bool {
			s := h.pass(v)
			return p.worstSumErr(s) <= max(p.Tolerance/4, slices.Max(p.local(s))/10)
		}
	}
	for k := range p.mesh.Cells() { // the sweeps then only read the problem
		if _, err := p.cell(k); err != nil {
			return pass{}, err
		}
	}
	v, err := h.Invert(func(s complex128) (re, im bromwich.Functions, err error) {
		w := newSweep(p, n, s)
		for k := range p.mesh.Cells() {
			if _, err := w.eliminate(k); err != nil {
				return nil, nil, err
			}
		}
		values := w.substitute(make([]float64, w.d))
		return values[:len(p.Rates)], values[len(p.Rates):], nil
	}, enough)
	if err != nil {
		return pass{}, err
	}
	s := h.pass(v)
	if movable && h.Tune(slices.Min(p.levels(s, p.reach))) {
		return h.solve(p, n, true)
	}
	s.local = h.Worthwhile(p.local(s), p.worstSumErr(s))
	return s, nil
}

func (h *inversion) pass(v *bromwich.Inverse) pass {
	return pass{values: v.Values, farErr: h.farErr + h.Alias(), influence: h.influence, inverse: v}
}

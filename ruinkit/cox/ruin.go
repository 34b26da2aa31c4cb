package cox

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/galerkin"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

// Ruin returns the probability ψ(u) of ever being ruined, from the stationary
// law of the regimes. The tolerance is relative, 1e-5 by default, and holds down
// to ψ = 1e-30; below that it is absolute. Without interest and without a net
// profit ψ is 1.
func (m Model) Ruin(us []float64, opts ...estimate.Option) (estimate.Curve, error) {
	return m.ruin(stationary, us, opts)
}

// RuinFrom is [Model.Ruin] from a given regime: the paper's ψᵢ.
func (m Model) RuinFrom(regime int, us []float64, opts ...estimate.Option) (estimate.Curve, error) {
	return m.ruin(from(regime), us, opts)
}

func (m Model) ruin(o origin, us []float64, opts []estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	p, err := m.pose(o, opts, guard.Capitals(us))
	if err != nil {
		return psi, err
	}
	s, err := p.solve(slices.Max(us))
	if s == nil {
		return psi, err
	}
	method := "adaptive Galerkin"
	if s.certain() {
		method = "no net profit: ruin is certain"
	}
	return curve.Of(us, method, s.at), err
}

// Capital returns the least capital u with ψ(u) ≤ probability, from the
// stationary law of the regimes. The tolerance is that of [Model.Ruin] and
// applies to ψ at the result. Where ruin is certain the error is
// [estimate.ErrNoProfit].
func (m Model) Capital(probability float64, opts ...estimate.Option) (u float64, err error) {
	defer guard.Recover(&err)
	p, err := m.pose(stationary, opts, guard.Probability("probability", probability))
	if err != nil {
		return 0, err
	}
	if probability < galerkin.Floor {
		return 0, fmt.Errorf("%w: probability is %v; it must be at least %v", estimate.ErrLimit, probability, galerkin.Floor)
	}
	excess := func(s *solution, u float64) float64 {
		psi, _ := s.at(u)
		return psi/probability - 1
	}
	s, err := p.solveUntil(0, func(s *solution) bool { return s.certain() || excess(s, s.reach) <= 0 })
	switch {
	case err != nil:
		return 0, err
	case s.certain():
		return 0, fmt.Errorf("%w: there is no interest and condition (2.5) fails, so ruin is certain", estimate.ErrNoProfit)
	case excess(s, 0) <= 0:
		return 0, nil
	}
	return num.Root(func(u float64) float64 { return excess(s, u) }, 0, s.reach)
}

// solution is ψ from 0 to reach. Without interest the chain may settle where
// there is no profit, and the equation is solved given that it does not.
type solution struct {
	given   *galerkin.Solution
	weights []float64 // of starting in each regime of given, and not being doomed
	doomed  float64
	reach   float64
}

func (s *solution) certain() bool { return len(s.weights) == 0 }

// at returns ψ(u) and its error.
func (s *solution) at(u float64) (psi, err float64) {
	if s.certain() {
		return 1, 0
	}
	psi, err = s.given.Mean(s.weights, u)
	return min(psi+s.doomed, 1), err + 1e-13*s.doomed
}

// worst bounds the probability of ruin from u over all regimes, given that the
// chain settles where there is a profit.
func (s *solution) worst(u float64) (bound float64) {
	for i := range s.weights {
		p, e := s.given.At(i, u)
		bound = max(bound, p+e)
	}
	return min(bound, 1)
}

func (m Model) equation() galerkin.Equation {
	return galerkin.Equation{
		Rates:     m.Rates,
		Generator: m.Generator,
		Claims:    m.Claims,
		Drift:     func(i int, u float64) float64 { return m.Premiums[i] + m.Interest*u },
	}
}

// solve returns a solution, which beside an error is nil or the best attempt.
func (p problem) solve(reach float64) (*solution, error) {
	h, err := p.prospects()
	if err != nil {
		return nil, err
	}
	s := &solution{reach: reach}
	for i, w := range p.start {
		s.doomed += w * (1 - h[i])
	}
	// A start is one regime, or any regime of an irreducible chain.
	alive := slices.DeleteFunc(p.reachable(floats.MaxIdx(p.start)), func(i int) bool { return h[i] == 0 })
	if len(alive) == 0 {
		return s, nil
	}
	given, h := p.only(alive), pick(h, alive)
	for i, row := range given.Generator { // Doob's transform
		floats.Mul(row, h)
		floats.Scale(1/h[i], row)
		balance(row, i)
	}
	s.weights = floats.MulTo(make([]float64, len(h)), pick(p.start, alive), h)
	if s.given, err = given.equation().Ruin(reach, p.Settings); s.given == nil {
		return nil, err
	}
	return s, err
}

// solveUntil solves ever further beyond least until that is enough.
func (p problem) solveUntil(least float64, enough func(*solution) bool) (*solution, error) {
	reach := max(4*least, 256*floats.Dot(p.start, p.Premiums)/slices.Max(p.Rates))
	for stride := 16.0; ; stride = min(stride*stride, 1e20) {
		s, err := p.solve(reach)
		if err != nil || enough(s) {
			return s, err
		}
		if reach *= stride; reach > 1e200 || math.IsNaN(reach) {
			return nil, fmt.Errorf("%w: ψ is still %.3g at a capital of %.3g", estimate.ErrLimit, s.worst(s.reach), s.reach)
		}
	}
}

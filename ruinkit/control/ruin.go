package control

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
)

const (
	certainMethod    = "ruin is certain"
	impossibleMethod = "ruin is impossible"
	marchMethod      = "Legendre collocation, marching in the capital"
)

// Ruin returns the probability of ultimate ruin under a policy. The tolerance is
// relative: 1e-5 by default, 1e-4 with a Treaty, and absolute below ψ = 1e-30. The error
// comes from comparing two solutions on different cells.
//
// Where large capitals do not grow, ruin is certain and ψ = 1; a policy is judged by its
// values at 1e14 typical claims. Wherever the surplus has no volatility, its drift
// between claims must be positive.
func (m Model) Ruin(policy Policy, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	in, s, err := m.start(guard.Capitals(us), opts)
	if err != nil {
		return psi, err
	}
	view, err := in.survey(policy, policy.foreign)
	switch {
	case err != nil:
		return psi, err
	case view.impossible:
		return curve.New(us, impossibleMethod), nil
	case view.certain:
		return curve.Of(us, certainMethod, func(float64) (float64, float64) { return 1, 0 }), nil
	}
	// The rough solution puts back what the survival function may have lost.
	upper := in
	if in.tree.Loss.Lost() {
		if upper, err = newInsurer(s.Context, m, in.tree.Upper(), s.Tolerance); err != nil {
			return psi, err
		}
		if m.reinsures() { // the reinsurer charges for what was lost
			upper.mean += in.tree.Loss.Area(0, math.Inf(1))
		}
	}
	top, tolerance := slices.Max(us), min(10*s.Tolerance, 1e-3)
	var fine *solution
	for round := 0; ; round++ {
		rough := fine // the last round has solved at this tolerance, unless a tail was lost
		if rough == nil || upper != in {
			if rough, err = upper.follow(policy, view, top, tolerance); err != nil {
				return psi, err
			}
		}
		tolerance /= 30
		if fine, err = in.follow(policy, view, top, tolerance); err != nil {
			return psi, err
		}
		var worst float64
		psi, worst = fine.compare(rough, us)
		if worst <= s.Tolerance {
			return psi, nil
		}
		if round == 2 || tolerance < 1e-11 {
			return psi, in.tree.Loss.Qualify("Claims", mesh.Shortfall{Worst: worst, Tolerance: s.Tolerance, Cells: len(fine.cells)})
		}
	}
}

// solution is ψ under one policy, at one tolerance.
type solution struct {
	march
	policy      Policy
	view        view
	top         float64 // the largest capital that is asked for
	points      [terms]point
	reached     float64   // the integral of g from the first edge beyond top
	rest, doubt float64   // the integral beyond the last cell, and its error
	above       []float64 // the integral beyond each cell
}

func (in *insurer) follow(policy Policy, v view, top, tolerance float64) (*solution, error) {
	s := &solution{march: march{insurer: in, tolerance: tolerance}, policy: policy, view: v, top: top, rest: math.Inf(1)}
	if in.rough {
		s.blur = tolerance / 1000
	}
	width, err := s.open()
	if err != nil {
		return nil, err
	}
	if err := s.run(s, width); err != nil {
		return nil, in.tree.Loss.Qualify("Claims", err)
	}
	if math.IsInf(s.rest, 1) {
		return nil, fmt.Errorf("%w: ψ falls too slowly to tell it from 1, even at the capital %.3g", estimate.ErrTolerance, s.end())
	}
	s.above = make([]float64, len(s.cells))
	for i, sum := len(s.cells)-1, s.rest; i >= 0; i-- {
		s.above[i] = sum
		sum += s.cells[i].g[0] * (s.cells[i].hi - s.cells[i].lo)
	}
	return s, nil
}

// open sets the first cell, and returns a width for the second.
func (s *solution) open() (width float64, err error) {
	x := origin * s.scale
	a, err := s.act(s.policy, x)
	if err := guard.First(err, a.check(x)); err != nil {
		return 0, err
	}
	if s.view.absorbing && s.beginAbsorbed(a) {
		return s.scale, nil
	}
	g := s.Surplus.Rate * s.exposure(x, a.retention) / max(a.drift, a.variance/x/8)
	if s.begin(1, g, g); !s.view.absorbing && a.variance > x*a.drift/1000 {
		return 3 * x, nil // g is not smooth at 0
	}
	return s.scale, nil
}

func (s *solution) at(p *point, c *cell, x float64) error {
	a, err := s.act(s.policy, x)
	if err := guard.First(err, a.check(x)); err != nil {
		return err
	}
	p.drift, p.variance = a.drift, a.variance
	s.setClaims(p, c, x, a.retention)
	return nil
}

func (s *solution) try(c *cell) (float64, error) {
	if i, _ := slices.BinarySearch(s.view.edges, math.Nextafter(c.lo, math.Inf(1))); i < len(s.view.edges) {
		c.hi = min(c.hi, s.view.edges[i])
	}
	for i := range s.points {
		if err := s.at(&s.points[i], c, c.node(i)); err != nil {
			return 0, err
		}
	}
	s.project(&s.points, c, func(x float64) float64 { return min(s.policy.Retention(x), s.whole()) })
	if !s.solve(c, &s.points) {
		if c.g == (legendre.Series{}) {
			return 0, nil // no claim ruins from here
		}
		return math.Inf(1), nil
	}
	unit := s.tolerance * s.size(c) / s.weight(c)
	miss := c.g.Top() / unit
	// The residual at the ends shows what the nodes miss.
	width, power := c.hi-c.lo, c.g.Power()
	for _, x := range []float64{c.lo + 1e-9*width, c.hi - 1e-9*width} {
		if !(miss <= 1) || x <= c.lo || x >= c.hi {
			break
		}
		var p point
		if err := s.at(&p, c, x); err != nil {
			return 0, err
		}
		slope, _ := power.Slopes(c.local(x))
		residual := p.variance*slope/width + p.drift*power.At(c.local(x)) - s.loss(&p, c)
		miss = max(miss, math.Abs(residual)/(math.Abs(p.drift)+terms*terms*p.variance/width)/unit/10)
	}
	return miss, nil
}

// cut looks for a jump of the policy, and else for a break of the claims' law.
func (s *solution) cut(c *cell) float64 {
	margin := 1e-9 * (c.hi - c.lo)
	if x := s.jumpIn(s.policy, c.lo+margin, c.hi-margin); x > 0 {
		return x
	}
	if a, _ := s.act(s.policy, c.lo+margin); !s.excess && a.retention > 0 {
		return a.retention * s.tree.Cut(c.lo/a.retention, c.hi/a.retention)
	}
	return s.tree.Cut(c.lo, c.hi)
}

func (s *solution) keep(c *cell) bool {
	mass, before := c.g[0]*(c.hi-c.lo), s.rest
	if c.lo >= s.top {
		s.reached += mass
	}
	if s.rest = s.remainder(); mass == 0 {
		s.rest = 0
	}
	if c.hi < s.view.calm {
		return false
	}
	enough := s.tolerance / 30 * max(s.reached, s.tree.Floor(least, s.tolerance)*s.total)
	if c.hi > farthest*s.scale && (c.hi > 1e3*s.top || c.hi > 1e140*s.scale) {
		s.doubt = min(100*math.Abs(before-mass-s.rest), s.rest)
		return s.doubt <= 3*enough || c.hi > farthest*farthest*farthest*s.scale
	}
	if !(s.rest <= enough) {
		return false
	}
	s.doubt = s.rest + s.total*s.unseen(s.view.edges, func(x float64) (float64, float64) {
		a, _ := s.act(s.policy, x)
		return a.drift, a.retention
	})
	return s.doubt <= 3*enough
}

// ruin returns ψ(x), and 0 beyond the last cell.
func (s *solution) ruin(x float64) float64 {
	i := s.find(x)
	if x == 0 && s.view.absorbing {
		return 1
	} else if i == len(s.cells) {
		return 0
	}
	c, part := &s.cells[i], 0.0
	for k, z := range legendre.Gauss.X {
		part += legendre.Gauss.W[k] * c.at(x+(c.hi-x)*z)
	}
	return (s.above[i] + part*(c.hi-x)) / (s.total + s.rest)
}

// compare returns the curve of s and its largest relative error. The two solutions may
// agree at one capital by chance, so they are compared all over its cell.
func (s *solution) compare(rough *solution, us []float64) (psi estimate.Curve, worst float64) {
	floor, errs := s.tree.Floor(least, s.tolerance), map[int]float64{}
	shared := s.tolerance / 10 // the error of cells that both have, as they often do between atoms
	if len(s.tree.Atoms) > 0 {
		shared = s.tolerance / 2
	}
	psi = curve.Of(us, marchMethod, func(u float64) (p, err float64) {
		p, i := s.ruin(u), rough.find(u)
		if _, ok := errs[i]; !ok && i < len(rough.cells) {
			for k := 0; k < terms; k += 3 {
				x := rough.cells[i].node(k)
				errs[i] = max(errs[i], math.Abs(s.ruin(x)-rough.ruin(x))/max(s.ruin(x), p))
			}
		}
		err = max(math.Abs(p-rough.ruin(u)), p*shared) + s.doubt/(s.total+s.rest)
		if p > 0 {
			err = max(err, p*errs[i])
		}
		worst = max(worst, err/max(p, floor))
		return p, err
	})
	return psi, worst
}

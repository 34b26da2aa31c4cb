package galerkin

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/dense"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// rounding stands for the relative error of the claim term, 1e-13. The solve that measures
// the error raises the rates by it, and so shows how a thin loading magnifies it; the
// estimate of package mesh then counts that change at least four times.
const rounding = 2.5e-14

// sweep solves the boundary-value problem by Riccati's method (U. M. Ascher, R. M. M.
// Mattheij and R. D. Russell, Numerical Solution of Boundary Value Problems for Ordinary
// Differential Equations, SIAM, 1995, section 4.5). Going up, it expresses g on each cell
// by the state at the cell's upper end; from the far end it then substitutes back.
// Shooting would be unstable with more than one regime.
//
// A vector over the regimes is held as its base entry and the others' differences from
// it. Q then annihilates constants exactly, however fast the switching. A complex vector
// is two such vectors in a row.
//
// The state is 1 − ψ, in which the equation of plain ruin is linear. With killing or a
// penalty it is −ψ followed by the number 1. Either way it is a unit vector less ψ, and
// no small ψ is found as 1 minus something.
type sweep struct {
	*problem
	n, d   int // the terms of g, and the entries of ψ
	base   int
	states int // the entries of the state
	one    int // the place of the 1 in its unit vector
	kill   complex128
	s      legendre.Block // see [accumulation]
	rates  []float64      // per entry of ψ
	mixing dense.Matrix   // Q − s, from differences to plain values
	gains  []dense.Matrix // per cell, from the state to the terms of g and then the step of ψ at the upper end
	past   history

	lhs, claims dense.Matrix // scratch
}

func newSweep(p *problem, n int, kill complex128) *sweep {
	regimes := len(p.Rates)
	w := &sweep{problem: p, n: n, d: regimes, base: p.safest(), kill: kill, s: accumulation(n)}
	if imag(kill) != 0 {
		w.d *= 2
	}
	if w.states, w.one = w.d, w.base; kill != 0 || p.Penalty != nil {
		w.states, w.one = w.d+1, w.d
	}
	if w.rates = slices.Repeat(p.Rates, w.d/regimes); n < p.terms {
		floats.Scale(1+rounding, w.rates)
	}
	w.mixing, w.lhs, w.claims = dense.New(w.d, w.d), dense.New(n*w.d, n*w.d), dense.New(n*w.d, w.states)
	w.past.gains = make([]float64, 0, p.mesh.Cells()*(n+1)*w.d*w.states)
	for i := range w.d {
		row, part := w.mixing.Row(i), i/regimes
		for j := range regimes {
			if j != w.base {
				row[part*regimes+j] = p.switching(i%regimes, j)
			}
		}
		w.addPlain(row, i, -real(kill))
		w.addPlain(row, (i+regimes)%w.d, num.Parity(part)*imag(kill))
	}
	return w
}

// baseOf returns the entry from which entry i is held as a difference, or i for a base.
func (w *sweep) baseOf(i int) int {
	if i < len(w.Rates) {
		return w.base
	}
	return len(w.Rates) + w.base
}

// plain returns entry i of a vector held as differences.
func (w *sweep) plain(v []float64, i, stride int) float64 {
	if base := w.baseOf(i); base != i {
		return v[i*stride] + v[base*stride]
	}
	return v[i*stride]
}

// addPlain adds to a row that acts on differences the weight x of the plain entry i.
func (w *sweep) addPlain(row []float64, i int, x float64) {
	row[i] += x
	if base := w.baseOf(i); base != i {
		row[base] += x
	}
}

// inflow sets sum to the moments on cell k of the terms that come from below it, as a linear
// map of the state at its lower end.
func (w *sweep) inflow(c *cell, k int, sum dense.Matrix) {
	n, d, size, claims := w.n, w.d, w.d*w.states, w.claims
	clear(claims.Data)
	for m := range n {
		for i := range d {
			claims.Row(m*d + i)[i] = c.forcing[m]
		}
		if w.states > d {
			claims.Row(m*d + w.base)[w.one] = c.penalty[m]
		}
	}
	w.past.addClaims(claims, c.couplings[1:], n)

	for r := range n * d {
		i, row := r%d, sum.Row(r)
		floats.ScaleTo(row, w.rates[i], claims.Row(r))
		if base := w.baseOf(i); base != i {
			floats.AddScaled(row, w.rates[i], claims.Row(r-i+base))
		}
	}
	if k == 0 || w.diffusion(c.lo) == 0 && w.cells[k-1].unprofitable == nil {
		return
	}
	below, flux := dense.Of(w.gains[k-1].Data, size), make([]float64, size) // a·g just below the cell
	for m, a := 0, w.diffusion(c.lo); m < n; m++ {
		floats.AddScaled(flux, a/w.cells[k-1].width, below.Row(m))
	}
	for i := range d {
		drift := w.Drift(i%len(w.Rates), c.lo)
		for j := range w.states {
			edge := w.plain(flux[j:], i, w.states)
			if step := w.plain(below.Row(n)[j:], i, w.states); step != 0 {
				edge -= drift * step
			}
			for m := range n {
				sum.Row(m*d + i)[j] += num.Parity(m) * edge
			}
		}
	}
}

// system sets w.lhs to the Galerkin conditions on cell k, and rhs to their right-hand
// sides. Rows and columns are numbered term·d + entry.
func (w *sweep) system(c *cell, k int, rhs dense.Matrix) {
	n, d, own := w.n, w.d, c.couplings[0]
	w.inflow(c, k, rhs)
	clear(w.lhs.Data)
	for r := range n * d {
		m, i, row := r/d, r%d, w.lhs.Row(r)
		regime := i % len(w.Rates)
		copy(row, rhs.Row(r)[:d]) // the state at lo is that at hi less c₀
		for t := range n {
			if t < n-1 || c.unprofitable == nil || !c.unprofitable[regime] {
				w.addPlain(row[t*d:], i, c.transport[regime][m][t]-w.rates[i]*own[m][t])
			}
			if s := w.s[m][t]; s != 0 {
				floats.AddScaled(row[t*d:][:d], -c.width*s, w.mixing.Row(i))
			}
		}
		if m == 0 {
			floats.AddScaled(rhs.Row(r)[:d], -c.width, w.mixing.Row(i))
		}
	}
	if c.unprofitable != nil {
		w.admitSteps(c, rhs)
	}
}

// absorb imposes the value of ψ(0) on the first cell's system. The unknown g(0) enters
// row m with the factor (−1)ᵐ; eliminating it frees row 0 for the condition.
func (w *sweep) absorb(rhs dense.Matrix) {
	for _, a := range []dense.Matrix{w.lhs, rhs} {
		terms := dense.Of(a.Data, w.d*a.Cols)
		for m := 1; m < w.n; m++ {
			floats.AddScaled(terms.Row(m), -num.Parity(m), terms.Row(0))
		}
		clear(terms.Row(0))
		for i := range w.d {
			a.Row(i)[i] = 1
		}
	}
	if rhs.Row(w.base)[w.one] = 1; w.Penalty != nil {
		rhs.Row(w.base)[w.one] = w.Penalty.AtZero
	}
}

var errSingular = fmt.Errorf("%w: the equation is singular on a cell of the mesh", estimate.ErrTolerance)

// eliminate solves cell k, which must be the next, and returns the passage across it.
func (w *sweep) eliminate(k int) (passage, error) {
	c, err := w.cell(k)
	if err != nil {
		return passage{}, err
	}
	gain := dense.New((w.n+1)*w.d, w.states)
	rhs := gain.View(0, 0, w.n*w.d, w.states)
	w.system(c, k, rhs)
	absorbing := k == 0 && w.diffusion(0) > 0
	if absorbing {
		w.absorb(rhs)
	}
	first := slices.Clone(rhs.Data[:w.d*w.states])
	lu, regular := w.lhs.Factor()
	if !regular {
		return passage{}, errSingular
	}
	lu.Solve(rhs)
	if c.unprofitable != nil {
		w.extractSteps(c, gain)
	}
	fall := first // across an absorbing cell it is the boundary condition, without rounding
	if !absorbing {
		floats.AddTo(fall, gain.Data[:len(fall)], gain.Data[w.n*len(fall):])
	}
	across := w.stay()
	floats.Sub(across.through.Data[:len(fall)], fall)
	for i := range across.ruin {
		across.ruin[i] = fall[i*w.states+w.one]
	}
	w.gains = append(w.gains, gain)
	w.past.add(gain, across.through)
	return across, nil
}

// substitute returns the solution that equals psi at the far end, per entry and cell.
func (w *sweep) substitute(psi []float64) [][]legendre.Series {
	d, values := w.d, make([][]legendre.Series, w.d)
	for i := range values {
		values[i] = make([]legendre.Series, len(w.gains))
	}
	psi = slices.Clone(psi)
	state, c := make([]float64, w.states), make([]float64, (w.n+1)*d)
	for k, gain := range slices.Backward(w.gains) {
		clear(state)
		floats.ScaleTo(state[:d], -1, psi)
		state[w.one]++
		for r := range c {
			c[r] = floats.Dot(gain.Row(r), state)
		}
		floats.Add(psi, c[w.n*d:])
		for i := range values {
			var g legendre.Series
			for t := range w.n {
				g[t] = w.plain(c[t*d:], i, 1)
			}
			values[i][k] = integrate(w.plain(psi, i, 1), &g)
		}
		floats.Add(psi, c[:d])
	}
	return values
}

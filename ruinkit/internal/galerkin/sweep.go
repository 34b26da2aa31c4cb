package galerkin

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/num"
)

// Ruin returns ψ in each regime for capitals from 0 to reach, to the relative
// tolerance of s. Where a(0) > 0, ψ(0) is 1. A Solution returned beside
// [estimate.ErrTolerance], if not nil, is the best attempt.
func (e Equation) Ruin(reach float64, s config.Settings) (*Solution, error) {
	m, err := newMesh(e, reach, s)
	if err != nil {
		return nil, err
	}
	safest := 0
	for i, rate := range e.Rates {
		if rate*e.Drift(safest, 0) < e.Rates[safest]*e.Drift(i, 0) {
			safest = i
		}
	}
	return m.adapt(func(n int) (pass, error) {
		w := &sweep{mesh: m, n: n, d: len(e.Rates), base: safest, s: accumulation(n), rates: slices.Clone(e.Rates)}
		if n == checkTerms {
			floats.Scale(1+rounding, w.rates)
		}
		return w.run()
	})
}

// rounding is the relative error of the claim term. The solve that measures the
// error raises the rates by as much, and so shows how a thin loading magnifies it.
const rounding = 5e-14

// sweep solves the boundary-value problem by Riccati's method: going up, it
// expresses g on each cell by the survival probabilities 1 − ψ at the cell's
// upper end; from the far end it then substitutes back. Shooting would be
// unstable with more than one regime.
//
// A vector over the regimes is held as its base entry and the others'
// differences from it. Q then annihilates constants exactly, however fast the
// switching, and no small ψ is found as 1 minus something.
type sweep struct {
	*mesh
	n, d, base int
	s          block
	rates      []float64
	gains      [][]float64 // per cell, (n·d)×d: coefficients from survival at hi
	atoms      [][]float64 // per cell, d×d or nil: likewise the atoms of sinking regimes
	steps      []passage   // per cell
}

// plain returns entry i of a vector held as differences.
func (w *sweep) plain(v []float64, i, stride int) float64 {
	if i == w.base {
		return v[i*stride]
	}
	return v[i*stride] + v[w.base*stride]
}

func (w *sweep) run() (pass, error) {
	far := newFarEnd(w)
	for k := 0; k < len(w.cells); k++ {
		c := w.cells[k]
		if err := w.eliminate(k); err != nil {
			return pass{}, err
		}
		far.cross(c, w.steps[k])
		if !c.endsOctave || w.n != terms {
			continue
		}
		if far.settled(c.hi) {
			w.cells = w.cells[:k+1]
		} else if k == len(w.cells)-1 {
			w.extend()
		}
	}
	return pass{profiles: w.substitute(far.psi), farErr: far.effect()}, w.tail.err
}

// history returns the moments on cell k of the terms that come from below it,
// as a linear map of survival at its lower end.
func (w *sweep) history(k int) []float64 {
	n, d, c := w.n, w.d, w.cells[k]
	size := d * d
	sum, next := make([]float64, n*size), make([]float64, n*size)
	for m := range n {
		for i := range d {
			sum[m*size+i*d+i] = c.forcing[m]
		}
	}
	for j, source := range w.cells[:k] {
		if d == 1 {
			floats.Scale(w.steps[j].through[0], sum)
		} else {
			multiply(next, sum, w.steps[j].through, d)
			sum, next = next, sum
		}
		if coupling := w.coupling(c, source); coupling != nil {
			for m := range n {
				addProduct(sum[m*size:(m+1)*size], coupling[m][:n], w.gains[j])
			}
		}
		if w.atoms[j] != nil {
			for m, moment := range w.atomCoupling(c, source)[:n] {
				floats.AddScaled(sum[m*size:(m+1)*size], moment, w.atoms[j])
			}
		}
	}

	inflow := make([]float64, size) // a·g just below the cell
	if a := w.diffusion(c.lo); a > 0 && k > 0 {
		for m := range n {
			floats.AddScaled(inflow, a/w.cells[k-1].width(), w.gains[k-1][m*size:(m+1)*size])
		}
	}
	for i, rate := range w.rates {
		for j := range d {
			edge := w.plain(inflow[j:], i, d)
			if k > 0 && w.atoms[k-1] != nil {
				edge -= w.Drift(i, c.lo) * w.plain(w.atoms[k-1][j:], i, d)
			}
			for m := range n {
				next[m*size+i*d+j] = rate*w.plain(sum[m*size+j:], i, d) + num.Parity(m)*edge
			}
		}
	}
	return next
}

// system returns the Galerkin conditions on cell k. Rows and columns are
// numbered term·d + regime.
func (w *sweep) system(k int) (lhs, rhs []float64) {
	n, d, c := w.n, w.d, w.cells[k]
	size, own := n*d, w.coupling(c, c)
	lhs, rhs = make([]float64, size*size), w.history(k)
	for r := range size {
		m, i, row := r/d, r%d, lhs[r*size:(r+1)*size]
		copy(row, rhs[r*d:(r+1)*d]) // survival at lo is that at hi less c₀
		for t := range n {
			if t == n-1 && c.sinks != nil && c.sinks[i] {
				break
			}
			local := c.transport[i][m][t] - w.rates[i]*own[m][t]
			row[t*d+w.base] += local
			if i != w.base {
				row[t*d+i] += local
			}
		}
		for j := range d {
			if j == w.base {
				continue
			}
			q := w.switching(i, j) * c.width()
			for t := range n {
				row[t*d+j] -= q * w.s[m][t]
			}
			if m == 0 {
				rhs[r*d+j] -= q
			}
		}
	}
	if c.sinks != nil {
		w.admitAtoms(c, lhs, rhs)
	}
	return lhs, rhs
}

// absorb imposes ψ(0) = 1 on the first cell's system. The unknown g(0) enters
// row m with the factor (−1)ᵐ; eliminating it frees row 0 for the condition.
func (w *sweep) absorb(lhs, rhs []float64) {
	for _, a := range [][]float64{lhs, rhs} {
		stride := len(a) / w.n
		for m := 1; m < w.n; m++ {
			floats.AddScaled(a[m*stride:(m+1)*stride], -num.Parity(m), a[:stride])
		}
		clear(a[:stride])
		for i := range w.d {
			a[i*stride/w.d+i] = 1
		}
	}
}

func (w *sweep) eliminate(k int) error {
	if err := w.prepare(w.cells[k]); err != nil {
		return err
	}
	lhs, gain := w.system(k)
	absorbing := k == 0 && w.diffusion(0) > 0
	if absorbing {
		w.absorb(lhs, gain)
	}
	f, err := factor(lhs, w.n*w.d)
	if err != nil {
		return err
	}
	f.solve(gain)
	var atoms []float64
	fall := slices.Clone(gain[:w.d*w.d])
	if c := w.cells[k]; c.sinks != nil {
		atoms = w.extractAtoms(c, gain)
		floats.Add(fall, atoms)
	}
	step := stay(w.d)
	floats.Sub(step.through, fall)
	if absorbing {
		clear(step.through)
	}
	for i := range step.ruin {
		step.ruin[i] = fall[i*w.d+w.base]
	}
	w.gains, w.atoms, w.steps = append(w.gains, gain), append(w.atoms, atoms), append(w.steps, step)
	return nil
}

// substitute returns the solution that equals psi at the far end.
func (w *sweep) substitute(psi []float64) []Profile {
	d := w.d
	profiles := make([]Profile, d)
	for i := range profiles {
		profiles[i] = make(Profile, len(w.steps))
	}
	psi = slices.Clone(psi)
	survival, atoms, c := make([]float64, d), make([]float64, d), make([]float64, w.n*d)
	for k, gain := range slices.Backward(w.gains) {
		floats.ScaleTo(survival, -1, psi)
		survival[w.base]++
		for r := range c {
			c[r] = floats.Dot(gain[r*d:(r+1)*d], survival)
		}
		clear(atoms)
		for i := range len(w.atoms[k]) / d {
			atoms[i] = floats.Dot(w.atoms[k][i*d:(i+1)*d], survival)
		}
		floats.Add(psi, atoms)
		for i, profile := range profiles {
			profile[k] = piece{span: w.cells[k].span, right: w.plain(psi, i, 1), jump: w.plain(atoms, i, 1)}
			for t := range w.n {
				profile[k].c[t] = w.plain(c[t*d:], i, 1)
			}
		}
		floats.Add(psi, c[:d])
	}
	return profiles
}

package galerkin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/num"
)

// A regime sinks on a cell if claims so outweigh its drift that it can hardly
// climb across. Its g then has a mode that grows too fast for the polynomials,
// which would damp it instead, and with slow switching the problem would become
// ill-posed. So the top term of g gives way to an atom at the cell's upper end,
// which stands for that mode: it enters the conditions on the cells above only.
// The atoms tend to 0 as the mesh is refined, and count as error.

// sinks returns which regimes sink on c, or nil if none does. The mode grows at
// the rate θ with λ∫exp(−θy)F̄(y)dy = b; the test is whether θ·width exceeds
// about 9. Regimes that alternate many times on the way across share their fate.
func (m *mesh) sinks(c *cell) []bool {
	if m.diffusion(c.lo) > 0 || m.diffusion(c.hi) > 0 {
		return nil
	}
	transform := 0.0
	for q, w := range m.tail.over(0, c.width()).weights() {
		transform += w * math.Pow((1-fine.t[q])/2, 8)
	}
	loss, speed := make([]float64, len(m.Rates)), 0.0
	for i, rate := range m.Rates {
		loss[i] = rate*transform - max(m.Drift(i, c.lo), m.Drift(i, c.hi))
		speed = max(speed, loss[i])
	}
	if speed == 0 {
		return nil
	}
	if len(loss) > 1 {
		loss = num.Resolvent(slices.Repeat([]float64{9 * speed / c.width()}, len(loss)), m.Generator)(loss)
	}
	sinks := make([]bool, len(loss))
	for i, x := range loss {
		sinks[i] = x > 0
	}
	if !slices.Contains(sinks, true) {
		return nil
	}
	return sinks
}

// selector returns the d×d map, on vectors held as differences, that keeps the
// entries of the sinking regimes.
func (w *sweep) selector(c *cell) []float64 {
	d := w.d
	keep := make([]float64, d*d)
	for i, sinks := range c.sinks {
		if sinks {
			keep[i*d+i], keep[i*d+w.base] = 1, 1
		}
	}
	for i := range d {
		if i != w.base {
			floats.Sub(keep[i*d:(i+1)*d], keep[w.base*d:(w.base+1)*d])
		}
	}
	return keep
}

// admitAtoms turns the top unknowns of the sinking regimes into their atoms.
// These shift ψ on the whole cell, just as its value at the upper end does.
func (w *sweep) admitAtoms(c *cell, lhs, rhs []float64) {
	n, d := w.n, w.d
	keep, shift := w.selector(c), make([]float64, d)
	for r := range n * d {
		for j := range shift {
			shift[j] = rhs[r*d+j]
			if j != w.base {
				shift[j] += w.switching(r%d, j) * c.width() * w.s[r/d][n-1]
			}
		}
		addProduct(lhs[(r+1)*n*d-d:][:d], shift, keep)
	}
}

// extractAtoms removes the atoms from the top rows of gain, and returns them.
func (w *sweep) extractAtoms(c *cell, gain []float64) []float64 {
	top := gain[len(gain)-w.d*w.d:]
	atoms := make([]float64, len(top))
	multiply(atoms, w.selector(c), top, w.d)
	floats.Sub(top, atoms)
	return atoms
}

// atomCoupling returns the moments on target of F̄(u − x), where x is the upper
// end of source.
func (m *mesh) atomCoupling(target, source *cell) *moments {
	k := target.atomCouplings[source]
	if k == nil {
		moments := m.tail.over(target.lo-source.hi, target.hi-source.hi)
		k = &moments
		target.atomCouplings[source] = k
	}
	return k
}

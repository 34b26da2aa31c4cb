package galerkin

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

// maxCells limits the mesh, and with it the couplings to about 250 MB.
const maxCells = 1000

type span struct{ lo, hi float64 }

func (s span) width() float64 { return s.hi - s.lo }

// cell carries g = Σ cₙPₙ / width, so that c₀ is the fall of ψ across it.
type cell struct {
	span
	endsOctave bool
	transport  []block          // moments of a·g′ + b·g, per regime; nil until prepared
	forcing    moments          // of F̄
	couplings  map[*cell]*block // from the cells up to this one

	sinks         []bool // see mesh.sinks
	atomCouplings map[*cell]*moments
}

// mesh is a run of octaves [x, 2x], each split into cells. It keeps what it has
// computed about a cell until that cell is split.
type mesh struct {
	Equation
	config.Settings
	tail  *tail
	cells []*cell
	reach float64 // the largest capital of interest
}

// newMesh returns one cell from 0, of such a width that an octave will end at
// reach.
func newMesh(e Equation, reach float64, s config.Settings) (*mesh, error) {
	width := e.scale()
	if math.IsInf(width, 0) {
		width = max(reach, 1)
	}
	if reach > width {
		width = math.Ldexp(reach, -int(math.Ceil(math.Log2(reach)-math.Log2(width))))
	}
	if !(width > 1e-250 && width < 1e250) {
		return nil, fmt.Errorf("%w: the model's scale of capital is %v", estimate.ErrLimit, width)
	}
	e.Breaks = slices.Sorted(slices.Values(e.Breaks))
	first := &cell{span: span{0, width}, endsOctave: true}
	m := &mesh{Equation: e, Settings: s, tail: newTail(e.Claims, width), reach: reach}
	m.cells = first.cut(between(e.Breaks, 0, width))
	return m, m.tail.err
}

func (m *mesh) end() float64 { return m.cells[len(m.cells)-1].hi }

// extend adds an octave, unless the mesh is at its limits.
func (m *mesh) extend() bool {
	lo := m.end()
	if len(m.cells) >= maxCells || lo > 1e280 {
		return false
	}
	octave := &cell{span: span{lo, 2 * lo}, endsOctave: true}
	m.cells = append(m.cells, octave.cut(between(m.Breaks, lo, 2*lo))...)
	return true
}

// cut returns the parts of c between the sorted points.
func (c *cell) cut(at []float64) []*cell {
	var parts []*cell
	lo := c.lo
	for _, x := range at {
		if x > lo && x < c.hi {
			parts, lo = append(parts, &cell{span: span{lo, x}}), x
		}
	}
	return append(parts, &cell{span: span{lo, c.hi}, endsOctave: c.endsOctave})
}

// split divides a cell whose error is excess times too large.
func (m *mesh) split(c *cell, excess float64) []*cell {
	at := func(fraction float64) float64 { return c.lo + fraction*c.width() }
	// The largest jump of F̄, or else any break, makes the best cut.
	if inside := between(m.tail.breaks, at(0.001), at(0.999)); len(inside) > 0 {
		if len(inside) > 4 {
			inside = between(inside, at(0.3), at(0.7))
		}
		best, largest := at(0.5), -1.0
		for _, y := range inside {
			if jump := m.tail.survival(math.Nextafter(y, 0)) - m.tail.survival(y); jump > largest {
				best, largest = y, jump
			}
		}
		return c.cut([]float64{best})
	}
	switch {
	case excess < 150:
		return c.cut([]float64{at(0.5)})
	case c.lo == 0:
		return c.cut([]float64{at(0.125), at(0.25), at(0.5)})
	}
	return c.cut([]float64{at(1.0 / 3), at(2.0 / 3)})
}

// refine splits the cells with an excess above 1, and reports whether the mesh
// has changed.
func (m *mesh) refine(excess []float64) bool {
	var cells, gone []*cell
	for k, c := range m.cells {
		for _, old := range gone {
			delete(c.couplings, old)
			delete(c.atomCouplings, old)
		}
		if k < len(excess) && excess[k] > 1 && c.width() > 1e-10*c.hi {
			cells, gone = append(cells, m.split(c, excess[k])...), append(gone, c)
		} else {
			cells = append(cells, c)
		}
	}
	if len(cells) == len(m.cells) || len(cells) > maxCells {
		return false
	}
	m.cells = cells
	return true
}

// prepare computes what belongs to c alone.
func (m *mesh) prepare(c *cell) error {
	if c.transport != nil {
		return m.Context.Err()
	}
	m.tail.cover(c.hi)
	c.forcing = m.tail.over(c.lo, c.hi)
	c.couplings, c.atomCouplings = map[*cell]*block{}, map[*cell]*moments{}
	c.sinks = m.sinks(c)
	c.transport = make([]block, len(m.Rates))

	var diffusion block
	a := m.diffusion(c.lo)
	for i := range terms {
		for n := range terms {
			diffusion[i][n] = num.Parity(i+n) * a / c.width()
		}
	}
	for q, t := range fine.t {
		u, p := c.lo+c.width()*(1+t)/2, (*[terms]float64)(fine.p[q][:])
		inner := m.diffusion(u)
		if !(min(a, inner) >= 0) || math.IsInf(a+inner, 0) {
			return guard.Invalid("the variance near capital %v is not a finite number ≥ 0", u)
		}
		diffusion.addOuter(fine.w[q]*inner/c.width(), p, (*[terms]float64)(fine.slope[q][:]))
		for i := range c.transport {
			b := m.Drift(i, u)
			if math.IsNaN(b) || math.IsInf(b, 0) || inner == 0 && b <= 0 {
				return guard.Invalid("the drift at capital %v is %v; it must be finite, and positive where there is no diffusion", u, b)
			}
			c.transport[i].addOuter(fine.w[q]*b/2, p, p)
		}
	}
	for i := range c.transport {
		for n := range terms {
			floats.Add(c.transport[i][n][:], diffusion[n][:])
		}
	}
	return guard.First(m.tail.err, m.Context.Err())
}

// coupling returns the claim operator from source to target, or nil for none.
func (m *mesh) coupling(target, source *cell) *block {
	k, known := target.couplings[source]
	if !known {
		k = m.tail.coupling(target.span, source.span, max(m.Tolerance*1e-4, 1e-15))
		target.couplings[source] = k
	}
	return k
}

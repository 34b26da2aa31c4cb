package volterra

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/tail"
)

// Forcing is any continuous function ≥ 0 for the last term of the equation.
type Forcing struct {
	At func(u float64) (value, err float64)
	// Kinks, unless nil, holds the rise of its slope at each atom of the kernel.
	Kinks []float64

	total float64 // of the kinks
}

// tree returns the kinks as the atoms of a survival function.
func (f *Forcing) tree(e *Equation) *tail.Tree {
	steps := tail.Steps(nil, nil)
	if f.total = floats.Sum(f.Kinks); f.total > 0 {
		steps = tail.Steps(e.kernel.Atoms, floats.ScaleTo(make([]float64, len(f.Kinks)), 1/f.total, f.Kinks))
	}
	return &tail.Tree{Function: steps, Effort: &e.Effort, Accuracy: 1e-8, Unit: e.kernel.Unit}
}

// kinkScale turns the masses of the forcing's tree into its kinks.
func (s *sweep) kinkScale() float64 {
	if s.Forcing != nil {
		return s.Forcing.total
	}
	return s.weight
}

// force adds the Forcing on a cell to its input: exactly for the kinks, and by Gauss's rule for the rest.
func (s *sweep) force(n *tail.Panel, in *input) {
	var exact, values series
	if n.Last > n.First {
		s.forcing.Resolve(n)
	}
	kinks := kinksOf(s.forcing, n, s.Forcing.total, &exact)
	for i, x := range legendre.Gauss.X {
		u := n.Start + x*n.Width
		value, err := s.Forcing.At(u)
		values[i] = value - kinks.at(u)
		in.err += legendre.Gauss.W[i] * math.Abs(err)
	}
	rest := legendre.Analysis.Apply(&values)
	in.defect += newCell(rest, 0).detail / 10
	for k := range rest {
		in.sum[k] += rest[k] + exact[k]
	}
	left, _ := s.Forcing.At(n.Start)
	right, _ := s.Forcing.At(n.Start + n.Width)
	in.sum[atLeft] += left
	in.sum[atRight] += right
}

package volterra

import (
	"math"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/tail"
)

// sweep is one pass over the cells from left to right.
type sweep struct {
	*Equation
	Problem
	forcing *tail.Tree
	allowed float64 // the relative error that a cell may have of its own
	Solution
	carried float64 // the propagated relative error of the latest cell
	done    bool
	pairs   []pair // a stack of the lists in use
}

// cell is the projection of the solution on a solved cell.
type cell struct {
	coef        series
	detail      float64 // estimates what the projection leaves out
	carried     float64 // relative error handed on to later cells
	left, right *cell
}

// pair is a source cell and the block that leads from it to a target.
type pair struct {
	source *cell
	*block
}

// amount is a positive number with its absolute error.
type amount struct{ value, err float64 }

// target is a cell that is yet to be solved.
type target struct {
	kernel, forcing *tail.Panel // the two tails on the cell
	self            *block
	beyond          amount  // the forcing at the right end
	smooth          series  // the convolution with the sources that wider cells dealt with
	smoothErr       float64 // its relative error
	dropped         float64 // bounds the convolution with sources too small to keep
	pairs           []pair  // the other sources
}

func newCell(coef series, carried float64) *cell {
	c := &cell{coef: coef, carried: carried, detail: coef.Top()}
	if before := math.Abs(coef[terms-4]) + math.Abs(coef[terms-3]); c.detail < before {
		c.detail *= c.detail / before
	}
	return c
}

func join(left, right *cell) *cell {
	var coef series
	legendre.Merge(coef[:], left.coef[:], right.coef[:])
	c := newCell(coef, max(left.carried, right.carried))
	c.left, c.right = left, right
	return c
}

func (c *cell) halves() [2]*cell {
	if c.left == nil {
		left, right := c.coef.Halves()
		c.left, c.right = newCell(left, c.carried), newCell(right, c.carried)
	}
	return [2]*cell{c.left, c.right}
}

// run solves octave after octave. Each has the whole past as its one source.
func (s *sweep) run() *Solution {
	before := s.integral(0)
	switch {
	case s.layer > 0:
		s.initial = s.Initial
	case s.Forcing != nil:
		s.initial, _ = s.Forcing.At(0)
	default:
		s.initial, s.doubt = before, stopLossAccuracy
	}
	s.last = s.initial
	var past *cell
	for i := 0; !s.done; i++ {
		t := target{kernel: s.kernel.Octave(i), forcing: s.forcing.Octave(i), self: s.self(max(i-1, 0))}
		if i > 0 {
			t.pairs = []pair{{past, s.child(s.self(i), 1)}}
		}
		// Integral is checked against the tail's own mass on the octave.
		after := s.integral(t.forcing.Start + t.forcing.Width)
		mismatch := math.Abs(before-after-s.share(t.forcing).value) / max(before, negligible)
		t.beyond, before = amount{after, after * mismatch}, after
		c := s.solve(&t)
		if i > 0 && !s.done {
			c = join(past, c)
		}
		past = c
		s.done = s.done || s.end > math.MaxFloat64/8
	}
	return &s.Solution
}

func (s *sweep) integral(x float64) float64 {
	if math.IsInf(s.Shift, 1) {
		return 0
	}
	v := s.stopLoss(x + s.Shift)
	s.Fail(guard.NonNegative("the integral of the claims' Survival", v))
	return s.weight * v
}

// share returns the fall of the forcing across n.
func (s *sweep) share(n *tail.Panel) amount {
	if s.Forcing != nil {
		return amount{}
	}
	s.forcing.Resolve(n)
	return amount{s.weight * n.Width * n.Series[0], s.weight * n.Width * (n.Err + n.Noise)}
}

// solve returns the solution on t, or nil if the sweep ended inside it.
func (s *sweep) solve(t *target) *cell {
	in := s.convolve(t)
	if s.Err != nil {
		s.done = true
		return nil
	}
	if c := s.try(t, &in); c != nil {
		return c
	}

	var halves [2]target
	halves[0].kernel, halves[1].kernel = s.kernel.Halves(t.kernel)
	halves[0].forcing, halves[1].forcing = s.forcing.Halves(t.forcing)
	halves[0].smooth, halves[1].smooth = t.smooth.Halves()
	share := s.share(halves[1].forcing)
	halves[0].beyond, halves[1].beyond = amount{t.beyond.value + share.value, t.beyond.err + share.err}, t.beyond
	var cells [2]*cell
	for side := range halves {
		base := len(s.pairs)
		if side == 1 {
			s.pairs = append(s.pairs, pair{cells[0], s.child(t.self, 1)})
		}
		for _, p := range t.pairs {
			for from, source := range p.source.halves() {
				if b := s.child(p.block, side-from); b.peak() > 0 {
					s.pairs = append(s.pairs, pair{source, b})
				}
			}
		}
		half := &halves[side]
		half.self, half.smoothErr, half.dropped, half.pairs = s.child(t.self, 0), t.smoothErr, t.dropped, s.pairs[base:]
		cells[side] = s.solve(half)
		s.pairs = s.pairs[:base]
		if s.done {
			return nil
		}
	}
	return join(cells[0], cells[1])
}

// input is the right-hand side on a cell, without the cell's own share.
type input struct {
	sum    [rows]float64
	err    float64 // propagated error of the mean
	defect float64 // error of the mean from cutting the sources' series short
}

// convolve sums the sources of t. Those that give a smooth result move from
// t.pairs into t.smooth, so that narrower cells need not visit them.
func (s *sweep) convolve(t *target) (in input) {
	s.Spend(len(t.pairs) + cellCost)
	smoothErr := t.smoothErr * math.Abs(t.smooth[0])
	unseen := 1e-19 * s.last / (s.weight * t.kernel.Width)
	// A source may matter later in the target, unless z falls twice as fast as it has so far.
	never := unseen * math.Pow(min(s.last/s.initial, 1), 2*t.kernel.Width/t.kernel.Start) / 1e6
	rest := t.pairs[:0]
	for _, p := range t.pairs {
		c := &p.source.coef
		if size := p.peak() * c[0]; size < never && c[0] > 0 {
			t.dropped += size * s.weight * t.kernel.Width
			continue
		} else if size < unseen && c[0] > 0 {
			rest = append(rest, p)
			continue
		}
		s.build(p.block)
		m := &p.matrix
		mean := m[0].Dot(c)
		err := math.Abs(mean)*p.source.carried + p.err*math.Abs(c[0])
		defect := p.source.detail * m[0].Top() / 2
		lost := 0.0
		for n, v := range c {
			lost += p.rough[n] * math.Abs(v)
		}
		if lost <= s.allowed/32*math.Abs(mean) {
			t.smooth[0] += mean
			for k := 1; k < terms; k++ {
				t.smooth[k] += m[k].Dot(c)
			}
			smoothErr += err + defect + lost/4
			continue
		}
		in.sum[0] += mean
		for k := 1; k < rows; k++ {
			in.sum[k] += m[k].Dot(c)
		}
		in.err += err
		in.defect += defect
		rest = append(rest, p)
	}
	t.pairs, t.smoothErr = rest, smoothErr/max(math.Abs(t.smooth[0]), negligible)

	share, known := s.share(t.forcing), t.smooth
	left, right := known.Ends()
	known[0] += t.beyond.value
	if s.Forcing != nil {
		s.force(t.forcing, &in)
	} else {
		known.AddIntegral(s.weight*t.forcing.Width, t.forcing.Series[:])
	}
	for k, v := range known {
		in.sum[k] += v
	}
	in.sum[atLeft] += left + t.beyond.value + share.value
	in.sum[atRight] += right + t.beyond.value
	in.err += smoothErr + t.dropped + t.beyond.err + share.err
	return in
}

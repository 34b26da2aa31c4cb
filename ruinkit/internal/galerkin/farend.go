package galerkin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// passage links two capitals x < y by ψ(x) = ruin + through·ψ(y): the reserve
// is ruined first, or reaches y in some regime.
type passage struct {
	ruin    []float64
	through []float64 // d×d
}

// stay returns the passage from a capital to itself.
func stay(d int) passage {
	p := passage{make([]float64, d), make([]float64, d*d)}
	for i := range d {
		p.through[i*d+i] = 1
	}
	return p
}

// from returns ψ(x) given ψ(y).
func (p passage) from(psi []float64) []float64 {
	d, v := len(psi), slices.Clone(p.ruin)
	for i := range v {
		v[i] += floats.Dot(p.through[i*d:(i+1)*d], psi)
	}
	return v
}

// then returns p followed by next.
func (p passage) then(next passage) passage {
	through := make([]float64, len(p.through))
	multiply(through, p.through, next.through, len(p.ruin))
	return passage{p.from(next.ruin), through}
}

// farEnd estimates ψ at the end of the octaves swept so far, by continuing its
// fall over the last two as a geometric series. That is exact for a power tail,
// and a lighter one soon leaves nothing to estimate.
type farEnd struct {
	*sweep
	octave passage   // across the current octave so far
	beyond passage   // from reach on
	fall   float64   // the probability of ruin across the last octave
	ratio  float64   // of the series
	psi    []float64 // the estimate
	err    float64   // its error
}

func newFarEnd(w *sweep) *farEnd {
	return &farEnd{sweep: w, octave: stay(w.d), beyond: stay(w.d), psi: make([]float64, w.d), err: 1}
}

// sizes returns the absolute values of a vector held as differences.
func (f *farEnd) sizes(v []float64, stride int) []float64 {
	sizes := make([]float64, f.d)
	for i := range sizes {
		sizes[i] = math.Abs(f.plain(v, i, stride))
	}
	return sizes
}

func (f *farEnd) cross(c *cell, step passage) {
	f.octave = f.octave.then(step)
	if c.lo > 0 && c.lo >= f.reach {
		f.beyond = f.beyond.then(step)
	}
	if !c.endsOctave {
		return
	}
	octave, previous := f.octave, f.psi
	fall := floats.Sum(f.sizes(octave.ruin, 1)) / float64(f.d)
	f.ratio = fall / (f.fall * (1 - fall))
	if fall < negligible {
		f.ratio = 0
	}
	f.octave, f.fall, f.psi, f.err = stay(f.d), fall, make([]float64, f.d), 1
	if !(f.ratio >= 0 && f.ratio < 1) {
		return
	}
	a := stay(f.d).through
	floats.AddScaled(a, -f.ratio, octave.through)
	lu, err := factor(a, f.d)
	if err != nil {
		return
	}
	start := octave.ruin
	lu.solve(start)
	floats.ScaleTo(f.psi, f.ratio, start)
	// Later corrections to the estimate fall at least as fast as ψ itself.
	floats.Sub(start, previous)
	f.err = min(2*slices.Max(f.sizes(start, 1))/(1-f.ratio), 1)
}

// effect returns the error that the estimate causes at capitals within reach.
func (f *farEnd) effect() float64 {
	return f.err * min(slices.Max(f.sizes(f.beyond.through[f.base:], f.d)), 1)
}

// settled reports whether the sweep may stop at capital u.
func (f *farEnd) settled(u float64) bool {
	allowed := max(f.Tolerance, 1e-12) / 50
	if u > f.reach {
		allowed *= slices.Min(floored(f.sizes(f.beyond.from(f.psi), 1)))
	} else if allowed *= Floor; slices.Max(f.sizes(f.psi, 1)) > allowed {
		return false // ψ is taken as 0 from here to reach
	}
	if f.effect() > allowed {
		return false
	}
	if f.err < 1 {
		f.err = min(f.err+f.hidden(u), 1)
	}
	return f.effect() <= allowed
}

// hidden returns the risk of a single ruinous claim beyond u that the geometric
// series does not account for, such as that of a rare component with a heavier
// tail.
func (f *farEnd) hidden(u float64) float64 {
	var sum, series float64
	for octave := 0; octave < 80; octave, u = octave+1, 2*u {
		survival, term := f.tail.survival(u), 0.0
		if survival == 0 {
			break
		}
		for i, rate := range f.Rates {
			if speed := f.Drift(i, u)/u + f.diffusion(u)/u/u; speed > 0 {
				term = max(term, rate*survival/speed)
			}
		}
		if octave == 0 {
			series = term / (1 - f.ratio)
		}
		sum += term
	}
	return max(sum-series, 0)
}

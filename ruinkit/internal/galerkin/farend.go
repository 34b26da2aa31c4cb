package galerkin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/dense"
)

// passage links two capitals x < y by ψ(x) = ruin + through·ψ(y): the reserve
// is ruined first, or reaches y in some regime.
type passage struct {
	ruin    []float64
	through dense.Matrix // on states; its first rows and columns act on ψ
}

// stay returns the passage from a capital to itself.
func (w *sweep) stay() passage { return passage{make([]float64, w.d), dense.Identity(w.states)} }

// from returns ψ(x) given ψ(y).
func (p passage) from(psi []float64) []float64 {
	v := slices.Clone(p.ruin)
	for i := range v {
		v[i] += floats.Dot(p.through.Row(i)[:len(psi)], psi)
	}
	return v
}

// then returns p followed by next.
func (p passage) then(next passage) passage {
	return passage{p.from(next.ruin), p.through.Times(next.through)}
}

// farEnd is the boundary condition at infinity. It estimates ψ at the end of the octaves
// swept so far, by continuing its fall over the last two as a geometric series. That is
// exact for a power tail, and a lighter one soon leaves nothing to estimate.
type farEnd struct {
	*sweep
	octave  passage   // across the current octave so far
	beyond  passage   // from reach on
	arrival []float64 // per cell, the largest discounted probability of climbing from reach to its lower end
	fall    float64   // the probability of ruin across the last octave
	ratio   float64   // of the series
	psi     []float64 // the estimate
	err     float64   // its error
}

func newFarEnd(w *sweep) *farEnd {
	return &farEnd{sweep: w, octave: w.stay(), beyond: w.stay(), psi: make([]float64, w.d), err: 1}
}

// advance sweeps the mesh. If that is movable, it ends it at the first octave that is enough.
func (f *farEnd) advance(movable bool, enough func(end float64) bool) error {
	for k := 0; k < f.mesh.Cells(); k++ {
		across, err := f.eliminate(k)
		if err != nil {
			return err
		}
		f.octave, f.arrival = f.octave.then(across), append(f.arrival, f.climb())
		if f.beyondReach(k) {
			f.beyond = f.beyond.then(across)
		}
		end := f.mesh[k+1]
		if !f.endsOctave(end) {
			continue
		}
		f.extrapolate()
		if movable && enough(end) {
			f.mesh = f.mesh[:k+2]
		} else if movable && k+1 == f.mesh.Cells() {
			f.extend()
		}
	}
	return nil
}

// sizes returns, per regime, the moduli of a vector held as differences.
func (f *farEnd) sizes(v []float64, stride int) []float64 {
	sizes := make([]float64, len(f.Rates))
	for i := range f.d {
		sizes[i%len(sizes)] = math.Hypot(sizes[i%len(sizes)], f.plain(v, i, stride))
	}
	return sizes
}

// extrapolate renews the estimate at the end of an octave.
func (f *farEnd) extrapolate() {
	octave, previous := f.octave, f.psi
	fall := floats.Sum(f.sizes(octave.ruin, 1)) / float64(len(f.Rates))
	f.ratio = fall / (f.fall * (1 - fall))
	if fall < negligible {
		f.ratio = 0
	}
	f.octave, f.fall, f.psi, f.err = f.stay(), fall, make([]float64, f.d), 1
	if !(f.ratio >= 0 && f.ratio < 1) {
		return
	}
	a := dense.Identity(f.d)
	for i := range f.d {
		floats.AddScaled(a.Row(i), -f.ratio, octave.through.Row(i)[:f.d])
	}
	lu, regular := a.Factor()
	if !regular {
		return
	}
	start := octave.ruin
	lu.Solve(dense.Of(start, 1))
	floats.ScaleTo(f.psi, f.ratio, start)
	// Later corrections to the estimate fall at least as fast as ψ itself.
	floats.Sub(start, previous)
	f.err = min(2*slices.Max(f.sizes(start, 1))/(1-f.ratio), 1)
}

// climb returns the largest discounted probability of climbing from reach to the end so far.
func (f *farEnd) climb() float64 {
	return min(slices.Max(f.sizes(f.beyond.through.Data[f.base:], f.states)), 1)
}

// effect returns the error that the estimate causes at capitals within reach.
func (f *farEnd) effect() float64 { return f.err * f.climb() }

// settled reports whether the sweep may stop at capital u.
func (f *farEnd) settled(u float64) bool {
	allowed := max(f.Tolerance, 1e-12) / 50
	if u > f.reach {
		allowed *= slices.Min(f.floored(f.sizes(f.beyond.from(f.psi), 1)))
	} else if allowed *= f.floor; slices.Max(f.sizes(f.psi, 1)) > allowed {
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
// tail. A thin loading magnifies that risk, but at most so far that it would explain
// the whole fall across the last octave.
func (f *farEnd) hidden(u float64) float64 {
	var risks []float64 // per octave, from the last one swept
	for u /= 2; len(risks) <= 80; u *= 2 {
		survival, risk := f.kernel.At(u)+f.kernel.Loss.At(u), 0.0
		if survival == 0 {
			break
		}
		for i, rate := range f.Rates {
			if speed := f.Drift(i, u)/u + f.diffusion(u)/u/u + real(f.kill); speed > 0 {
				risk = max(risk, rate*survival/speed)
			}
		}
		risks = append(risks, risk)
	}
	if len(risks) < 2 {
		return 0
	}
	sum := floats.Sum(risks[1:])
	excess := max(sum-risks[1]/(1-f.ratio), 0)
	if risks[0] > 0 {
		excess = max(excess, f.fall*(min(sum/risks[0], 1e300)-f.ratio/(1-f.ratio)))
	}
	return excess
}

// Package volterra solves the defective renewal equation of ruin theory,
//
//	ℓ·z′(u) + z(u) = a·∫₀ᵘ z(u−y) F̄(y) dy + a·∫_{u+s}^∞ F̄(y) dy,
//
// to a relative tolerance, for any tail F̄ with a·∫F̄ < 1.
//
// The method is Galerkin's, with a polynomial of degree 9 on each cell of a
// dyadic mesh that is halved wherever the highest coefficients or the residual
// are too large. Cells are solved from left to right. A source cell reaches a
// target cell through a small matrix that depends on their distance alone and
// is exact in the Legendre moments of F̄, so a cell may be far wider than a
// claim, and singular densities and atoms need no special mesh. Where F̄ is
// smooth at that distance the contribution is computed once, on wide cells, and
// handed down as a polynomial. The work therefore grows with the number of
// cells, which for a power tail is the logarithm of the range. The mean of each
// cell is a sum of positive contributions, which keeps the relative accuracy of
// tiny values. The errors of kernel, truncation and rounding travel through the
// same sums.
//
// Gonum has no solver for integral equations.
package volterra

import (
	"context"
	"math"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	// Floor is the value at which a solution is cut off and taken as 0.
	Floor = 1e-280
	// Assured is the value down to which a solver insists on its relative tolerance.
	Assured = 1e-20

	negligible = 1e-300

	// Work is counted in products of a block with a cell. Past the budget,
	// a few seconds and some 200 MB, the tolerances give way.
	budget    = 4e7
	blockCost = 200
	nodeCost  = 60
)

// effort is the work done for one equation, and the first failure.
type effort struct {
	ctx  context.Context
	work int
	err  error
}

func (e *effort) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *effort) spend(work int) {
	if (e.work+work)>>14 != e.work>>14 {
		e.fail(e.ctx.Err())
	}
	e.work += work
}

// slack is the factor by which tolerances are relaxed so that the work ends.
func (e *effort) slack() float64 {
	if e.work <= budget {
		return 1
	}
	return math.Exp2(40 * (float64(e.work)/budget - 1))
}

// Equation holds the left-hand side and the kernel, which its solutions share.
// It is not safe for concurrent use.
type Equation struct {
	effort
	kernel        *tree
	weight, layer float64 // a and ℓ
	mass          float64 // a·∫F̄
	tolerance     float64
	selves        []*block // selves[i] is the block of distance 0 and width unit·2^i
}

// New returns the equation with the given tail F̄, weight a, layer ℓ ≥ 0 and
// relative tolerance.
func New(ctx context.Context, tail Tail, weight, layer, tolerance float64) *Equation {
	prepare()
	mean := tail.Integral(0)
	e := &Equation{effort: effort{ctx: ctx}, weight: weight, layer: layer, mass: weight * mean, tolerance: tolerance}
	_, exponent := math.Frexp(mean)
	// An error in the kernel's mass is magnified by |log z| / (1 − mass).
	accuracy := max(min(tolerance*(1-e.mass)/2000, 1e-8), num.Eps)
	e.kernel = &tree{Tail: tail, effort: &e.effort, accuracy: accuracy, unit: math.Ldexp(1, exponent-1)}
	if !(e.mass >= 0 && e.mass < 1) {
		e.fail(guard.Invalid("the kernel has mass %v; it must be below 1", e.mass))
	}
	return e
}

// self returns the block that carries the cell [0, unit·2^i], or any other of
// that width, to itself.
func (e *Equation) self(i int) *block {
	for k := len(e.selves); k <= i; k++ {
		b := &block{far: e.kernel.octave(k)}
		if k > 0 {
			b.middle = e.selves[k-1]
			l, r := b.middle.far, b.far
			e.kernel.resolve(l)
			e.kernel.resolve(r)
			b.far = &node{width: 2 * l.width, top: l.top, bottom: r.bottom, first: l.first, last: r.last, left: l, right: r}
			e.kernel.gather(b.far)
		}
		e.selves = append(e.selves, b)
	}
	return e.selves[i]
}

// Problem selects one solution of an equation and says how far it is wanted.
type Problem struct {
	Shift   float64 // s; +Inf removes the last term of the equation
	Initial float64 // z(0), which is free only if ℓ > 0
	Reach   float64 // solve up to this argument,
	Level   float64 // or until z has fallen below this value
}

// Solve returns the solution. If its tolerance is out of reach, the solution's
// errors show it; an error means a faulty tail or a cancelled context.
func (e *Equation) Solve(p Problem) (*Solution, error) {
	forcing := e.kernel
	if p.Shift > 0 {
		tail := Tail{Survival: zero, Integral: zero}
		if !math.IsInf(p.Shift, 1) {
			tail = e.kernel.shifted(p.Shift)
		}
		forcing = &tree{Tail: tail, effort: &e.effort, accuracy: e.kernel.accuracy, unit: e.kernel.unit}
	}
	var best *Solution
	least := math.Inf(1)
	for allowed := max(e.tolerance/(2*safety), 100*num.Eps); e.err == nil; allowed /= 10 {
		s := (&sweep{Equation: e, Problem: p, forcing: forcing, allowed: allowed}).run()
		worst := s.RelativeError(s.end)
		stalled := !(worst < least/2)
		if best == nil || worst < least {
			best, least = s, worst
		}
		if stalled || least <= e.tolerance || e.slack() > 1 || allowed < 1000*num.Eps {
			break
		}
	}
	return best, e.err
}

func zero(float64) float64 { return 0 }

// Package volterra solves the defective renewal equation of ruin theory,
//
//	ℓ·z′(u) + z(u) = a·∫₀ᵘ z(u−y) F̄(y) dy + a·∫_{u+s}^∞ F̄(y) dy,
//
// to a relative tolerance, for any tail F̄ with a·∫F̄ ≤ 1. With a discount, F̄ gives way to
// a kernel that need not fall, and with a penalty the last term to any [Forcing].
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
// The equation is that of H. U. Gerber, "An extension of the renewal equation and its
// application in the collective theory of risk", Skandinavisk Aktuarietidskrift 53 (1970),
// 205–210. For the method see H. Brunner and D. Schötzau, "hp-discontinuous Galerkin
// time-stepping for Volterra integrodifferential equations", SIAM Journal on Numerical
// Analysis 44 (2006), 224–245. Gonum has no solver for integral equations.
package volterra

import (
	"context"
	"math"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
)

const (
	// Floor is the value at which a solution is cut off and taken as 0.
	Floor = 1e-280
	// Assured is the value down to which a solver insists on its relative tolerance.
	Assured = 1e-20

	negligible = 1e-300

	// stopLossAccuracy is the relative error of the integrals of package law.
	stopLossAccuracy = 1e-13

	terms = legendre.Terms

	// The costs of building a block and of trying a cell, in the units of num.Budget.
	blockCost = 200
	cellCost  = 60
)

type series = legendre.Series

// Equation holds the left-hand side and the kernel, which its solutions share.
// It is not safe for concurrent use.
type Equation struct {
	num.Effort
	Doubt float64 // a relative error of the kernel that its tree cannot see

	kernel        *tail.Tree
	stopLoss      func(x float64) float64 // ∫ₓ^∞ F̄
	weight, layer float64                 // a and ℓ
	mass          float64                 // a·∫F̄
	tolerance     float64
	selves        []*block // selves[i] is the block of distance 0 and width Unit·2^i
	shared        map[*tail.Panel]*block
}

// New returns the equation with the given F̄ and its integral from x to ∞, weight a,
// layer ℓ ≥ 0 and relative tolerance.
func New(ctx context.Context, f tail.Function, stopLoss func(x float64) float64, weight, layer, tolerance float64) *Equation {
	mean := stopLoss(0)
	e := &Equation{
		Effort: num.Effort{Context: ctx}, stopLoss: stopLoss, weight: weight, layer: layer, mass: weight * mean,
		tolerance: tolerance, shared: map[*tail.Panel]*block{},
	}
	e.kernel = &tail.Tree{Function: f, Effort: &e.Effort, Accuracy: Accuracy(tolerance, e.mass), Unit: mesh.Binary(mean)}
	if !(e.mass >= 0 && e.mass <= 1+1e-10) {
		e.Fail(guard.Invalid("the kernel has mass %v; it must be at most 1", e.mass))
	}
	e.mass = min(e.mass, 1)
	return e
}

// Accuracy returns the relative accuracy that a kernel of the given mass needs. An error in
// that mass is magnified by |log z| / (1 − mass).
func Accuracy(tolerance, mass float64) float64 {
	return max(min(tolerance*(1-mass)/2000, 1e-8), num.Eps)
}

// self returns the block that carries the cell [0, Unit·2^i], or any other of
// that width, to itself.
func (e *Equation) self(i int) *block {
	for k := len(e.selves); k <= i; k++ {
		b := &block{far: e.kernel.Prefix(k)}
		if k > 0 {
			b.children[1] = e.selves[k-1]
		}
		e.selves = append(e.selves, b)
	}
	return e.selves[i]
}

// Problem selects one solution of an equation and says how far it is wanted.
type Problem struct {
	Shift   float64  // s; +Inf removes the last term of the equation
	Initial float64  // z(0), which is free only if ℓ > 0
	Reach   float64  // solve up to this argument,
	Level   float64  // or until z has fallen below this value
	Forcing *Forcing // unless nil, replaces the last term
}

// Solve returns the solution. If its tolerance is out of reach, the solution's
// errors show it; an error means a faulty tail or a cancelled context.
func (e *Equation) Solve(p Problem) (*Solution, error) {
	forcing := e.kernel
	if p.Forcing != nil {
		forcing = p.Forcing.tree(e)
		p.Shift = math.Inf(1)
	} else if p.Shift > 0 {
		f := tail.OfClaims(nil)
		if !math.IsInf(p.Shift, 1) {
			f = e.kernel.Shifted(p.Shift)
		}
		forcing = &tail.Tree{Function: f, Effort: &e.Effort, Accuracy: e.kernel.Accuracy, Unit: e.kernel.Unit}
	}
	var best *Solution
	least := math.Inf(1)
	for allowed := max(e.tolerance/(2*safety), 100*num.Eps); e.Err == nil; allowed /= 10 {
		s := (&sweep{Equation: e, Problem: p, forcing: forcing, allowed: allowed}).run()
		worst := s.RelativeError(s.end)
		stalled := !(worst < least/2)
		if best == nil || worst < least {
			best, least = s, worst
		}
		if stalled || least <= e.tolerance || e.Slack() > 1 || allowed < 1000*num.Eps {
			break
		}
	}
	return best, e.Err
}

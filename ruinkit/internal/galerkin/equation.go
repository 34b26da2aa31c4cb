// Package galerkin solves the integro-differential equations of ruin,
//
//	a(u)ψᵢ″ + bᵢ(u)ψᵢ′ + λᵢ(E ψᵢ(u − Y) − ψᵢ) + (Qψ)ᵢ = 0,  ψ = 1 below 0,  ψ(∞) = 0,
//
// and their claim-by-claim counterparts, for any law of the claim Y.
//
// The unknown is g = −ψ′, for which the claim term is a sum of positive parts
// that needs the survival function only:
//
//	E ψ(u − Y) − ψ(u) = (1 − ψ(0)) F̄(u) + ∫₀ᵘ g(x) F̄(u − x) dx.
//
// On each cell of a mesh that doubles towards infinity, g is a polynomial fixed
// by discontinuous Galerkin conditions. These damp every stiff mode and see
// claims far smaller than a cell, so the work grows with log u. Cells are split
// where the highest coefficients are large.
//
// The error reported is the size of those coefficients, plus twice the change
// from a solve of lower degree with rates changed by their rounding, plus the
// effect of the far end. It is an estimate, which the tests set against known
// solutions.
//
// Gonum has no solver for such equations; it supplies the linear algebra.
package galerkin

import (
	"math"

	"example.org/ruin/ruinkit/law"
)

// Floor is the probability below which a tolerance turns from relative to
// absolute.
const Floor = 1e-30

// Equation holds the coefficients. Callers validate them, and recover from
// panics in the functions and the law.
type Equation struct {
	Rates     []float64                           // λ, one per regime
	Generator [][]float64                         // Q; nil for one regime
	Drift     func(regime int, u float64) float64 // b, positive wherever a is 0
	Diffusion func(u float64) float64             // a ≥ 0, half the variance; nil for none
	Breaks    []float64                           // every capital where a or b is not smooth; the error misses any other
	Claims    law.Law                             // may be nil if every rate is 0
}

func (e Equation) diffusion(u float64) float64 {
	if e.Diffusion == nil {
		return 0
	}
	return e.Diffusion(u)
}

// switching returns Qᵢⱼ.
func (e Equation) switching(i, j int) float64 {
	if len(e.Rates) == 1 {
		return 0
	}
	return e.Generator[i][j]
}

// scale returns the shortest length that the coefficients define at u = 0, or
// +Inf if they define none.
func (e Equation) scale() float64 {
	a, shortest := e.diffusion(0), math.Inf(1)
	for i, rate := range e.Rates {
		b := math.Abs(e.Drift(i, 0))
		for _, length := range []float64{b / rate, a / b, math.Sqrt(a / rate)} {
			if length > 0 {
				shortest = min(shortest, length)
			}
		}
	}
	return shortest
}

// Package tail integrates polynomials against the survival function F̄ of a law. It is
// the only way in which the Galerkin solvers see a claim law.
//
// A [Tree] expands F̄ in Legendre series on dyadic panels, which it halves on demand.
// Declared atoms enter exactly. A singular density, a kink or an undeclared jump is
// found by bisection, and every integral is accurate relative to its own size, however
// far out in the tail. A [Kernel] builds from these integrals the matrices by which
// claims link two cells of a mesh. A cell may therefore be far wider than a claim: this
// is product integration, as in K. E. Atkinson, The Numerical Solution of Integral
// Equations of the Second Kind, Cambridge University Press, 1997, section 4.2.
package tail

import (
	"math"
	"sort"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/losttail"
	"example.org/ruin/ruinkit/law"
)

// Function is a survival function on [0, ∞), with what is known about it.
type Function struct {
	Name     string                  // of the model's field, for errors
	Survival func(y float64) float64 // P(Y > y)
	// Atoms are the known jumps of Survival, in rising order, and Masses their sizes.
	Atoms, Masses []float64
	Breaks        []float64     // rising places where Survival is known not to be smooth
	Loss          losttail.Loss // what Survival loses to rounding, if it is written as 1 − CDF
	// Less, unless nil, is a continuous function from 0 to Survival, with its error. The
	// series of a [Tree] are then those of the difference, which need not fall.
	Less func(y float64) (value, err float64)
}

// OfClaims returns the survival function of a model's Claims; for nil, that of no claims.
func OfClaims(claims law.Law) Function {
	if claims == nil {
		return Function{Name: "Claims", Survival: Zero}
	}
	f := Function{Name: "Claims", Survival: claims.Survival, Breaks: law.Breaks(claims), Loss: losttail.In(law.CheckTail(claims))}
	f.Atoms, f.Masses = law.Atoms(claims)
	return f
}

// Above returns the sum of the masses from each one on, and a last 0.
func Above(masses []float64) []float64 {
	above := make([]float64, len(masses)+1)
	for i := len(masses) - 1; i >= 0; i-- {
		above[i] = above[i+1] + masses[i]
	}
	return above
}

// Steps returns the function that falls to 0 by the given masses at the rising atoms.
func Steps(atoms, masses []float64) Function {
	above := Above(masses)
	return Function{Atoms: atoms, Masses: masses, Survival: func(y float64) float64 { return above[atomsUpTo(atoms, y)] }}
}

// Zero is the function 0.
func Zero(float64) float64 { return 0 }

// Upper returns f with all that it may have lost put back. Ruin grows with the claims, so
// solving once with f and once with Upper shows what the loss is worth.
func (f Function) Upper() Function {
	survival, loss := f.Survival, f.Loss
	f.Survival = func(y float64) float64 { return max(survival(y), 0) + loss.At(y) }
	return f
}

// Floor returns the probability below which refining a mesh is in vain: the given one,
// or more where the rounding of the function would exceed the relative tolerance.
func (f Function) Floor(floor, tolerance float64) float64 {
	return max(floor, f.Loss.Noise/tolerance)
}

// NoMean returns the error for a function whose mean is needed and is not a number.
func (f Function) NoMean() error {
	return guard.First(f.Loss.Explain(f.Name), guard.Invalid("the mean of %s is NaN; it must be positive", f.Name))
}

// Shifted returns y ↦ Survival(y + shift).
func (f Function) Shifted(shift float64) Function {
	first := atomsUpTo(f.Atoms, shift)
	g := Function{Name: f.Name, Atoms: make([]float64, len(f.Atoms)-first), Masses: f.Masses[first:], Loss: f.Loss}
	for i := range g.Atoms {
		g.Atoms[i] = f.Atoms[first+i] - shift
	}
	g.Survival = func(y float64) float64 {
		// Rounding must not carry y + shift across an atom that y is short of, or the reverse.
		sum, i := y+shift, first+atomsUpTo(g.Atoms, y)
		if i < len(f.Atoms) && sum >= f.Atoms[i] {
			sum = math.Nextafter(f.Atoms[i], 0)
		} else if i > 0 {
			sum = max(sum, f.Atoms[i-1])
		}
		return f.Survival(sum)
	}
	return g
}

// Continuous returns f without the steps of its atoms, and whether anything is left.
func (f Function) Continuous() (Function, bool) {
	atoms, survival := Steps(f.Atoms, f.Masses), f.Survival
	f.Atoms, f.Masses = nil, nil
	if len(atoms.Atoms) > 0 {
		f.Survival = func(y float64) float64 {
			steps := atoms.Survival(y)
			if rest := survival(y) - steps; !(math.Abs(rest) <= 1e-14*steps) {
				return rest
			}
			return 0
		}
	}
	return f, !(f.Survival(0) <= 1e-12*survival(0))
}

// End returns a size from which F̄, times the size in units of scale, is at most least.
// It is +Inf for a tail that stays above that.
func (f Function) End(scale, least float64) float64 {
	matters := func(y float64) bool { return !(f.Survival(y)*max(y/scale, 1) <= least) }
	end := scale
	for end < 1e300 && matters(end) {
		end *= 2
	}
	if end >= 1e300 {
		return math.Inf(1)
	}
	for step := end / 4; step > end/32; step /= 2 { // a shorter tail couples fewer cells
		if !matters(end - step) {
			end -= step
		}
	}
	return end
}

// Cut returns the best place to cut a cell of a mesh: the break of F̄ with the largest
// jump, near the middle if there are many. It is NaN if the cell holds no break.
func (f Function) Cut(lo, hi float64) float64 {
	between := func(from, to float64) []float64 {
		return f.Breaks[atomsUpTo(f.Breaks, lo+from*(hi-lo)):atomsUpTo(f.Breaks, lo+to*(hi-lo))]
	}
	inside := between(0.001, 0.999)
	if len(inside) > 4 {
		inside = between(0.3, 0.7)
	}
	best, largest := math.NaN(), -1.0
	for _, y := range inside {
		if jump := f.Survival(math.Nextafter(y, 0)) - f.Survival(y); jump > largest {
			best, largest = y, jump
		}
	}
	return best
}

// atomsUpTo counts the rising places at or below y.
func atomsUpTo(atoms []float64, y float64) int {
	return sort.Search(len(atoms), func(i int) bool { return atoms[i] > y })
}

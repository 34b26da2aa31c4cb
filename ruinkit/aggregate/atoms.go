package aggregate

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/num"
)

// fuzz is the relative distance within which two amounts are the same, so that three
// claims of 0.1 do not exceed 0.3.
const fuzz = 2e-14

type atom struct{ at, mass float64 }

// atoms is a measure on rising places.
type atoms []atom

// merged sorts a in place and joins the atoms at the same place.
func (a atoms) merged() atoms {
	slices.SortFunc(a, func(x, y atom) int { return cmp.Compare(x.at, y.at) })
	kept := a[:0]
	for _, x := range a {
		if n := len(kept); n > 0 && x.at <= kept[n-1].at*(1+fuzz/2) {
			kept[n-1].mass += x.mass
		} else if x.mass > 0 {
			kept = append(kept, x)
		}
	}
	return kept
}

// plus returns a followed by weight·b, not yet merged.
func (a atoms) plus(weight float64, b atoms) atoms {
	for _, x := range b {
		a = append(a, atom{x.at, weight * x.mass})
	}
	return a
}

func (a atoms) convolved(b atoms) atoms {
	sums := make(atoms, 0, len(a)*len(b))
	for _, x := range a {
		for _, y := range b {
			sums = append(sums, atom{x.at + y.at, x.mass * y.mass})
		}
	}
	return sums.merged()
}

// upTo counts the atoms at or below x.
func (a atoms) upTo(x float64) int {
	return sort.Search(len(a), func(i int) bool { return a[i].at > x })
}

// capped returns a with the mass beyond the limit moved to it.
func (a atoms) capped(limit float64) atoms {
	n := a.upTo(limit)
	if n == len(a) {
		return a
	}
	top := atom{at: limit}
	for _, x := range a[n:] {
		top.mass += x.mass
	}
	return append(a[:n:n], top)
}

// secant returns Σ mass·(exp(s·at) − 1).
func (a atoms) secant(s complex128) (sum complex128) {
	if half := len(a) / 2; half > 8 { // summing in pairs keeps the rounding of many atoms small
		return a[:half].secant(s) + a[half:].secant(s)
	}
	for _, x := range a {
		sum += scale(laplace.Expm1(scale(s, x.at)), x.mass)
	}
	return sum
}

// secants returns secant(θ + 2πi·j/period) for from ≤ j < to. For many terms it moves the
// atoms to a grid and expands in their distances from it, with one FFT for each power:
// C. Anderson and M. D. Dahleh, "Rapid computation of the discrete Fourier transform", SIAM
// Journal on Scientific Computing 17 (1996), 913–919. A span above 0 is that of a lattice
// which holds the atoms, and of which the period is a power of two.
func (a atoms) secants(theta, period, span float64, from, to int) []complex128 {
	sums, n := make([]complex128, to-from), num.Pow2(2*to)
	onGrid := span > 0 && period/span < 1.5*float64(n)
	if onGrid {
		n = int(math.Round(period / span))
	}
	// On the grid the FFT has exact phases, whose rounding would otherwise grow with the frequency.
	if len(a) <= 1 || len(a)*len(sums) <= 20*n && !onGrid {
		for j := range sums {
			sums[j] = a.secant(complex(theta, 2*math.Pi*float64(from+j)/period))
		}
		return sums
	}
	weights, grid, factors := make([]float64, len(a)), make([]complex128, n), make([]complex128, len(sums))
	for i, x := range a {
		weights[i] = x.mass
	}
	total := floats.SumCompensated(weights)
	for i, x := range a {
		weights[i] *= math.Exp(theta * x.at)
	}
	for j := range sums {
		sums[j], factors[j] = complex(-total, 0), 1
	}
	for power, size := 1.0, 1.0; size > num.Eps/4; power++ {
		clear(grid)
		for i, x := range a {
			place := x.at / period * float64(n)
			grid[int(math.Mod(math.Round(place), float64(n)))] += complex(weights[i], 0)
			weights[i] *= place - math.Round(place)
		}
		num.FFT(grid)
		for j := range sums {
			sums[j] += factors[j] * cmplx.Conj(grid[bits.Reverse(uint(from+j))>>(bits.LeadingZeros(uint(n))+1)])
			factors[j] *= complex(0, 2*math.Pi*float64(from+j)/float64(n)/power)
		}
		if size *= math.Pi * float64(to) / float64(n) / power; onGrid {
			break
		}
	}
	return sums
}

// span returns the largest step of which all places are whole multiples, or 0 if there
// is none that float64 could show.
func (a atoms) span() float64 {
	const mostSteps = 1e11
	if len(a) == 0 {
		return 0
	}
	parts := 1.0 // of the first place
	for _, x := range a[1:] {
		ratio := x.at / a[0].at * parts
		if parts *= denominator(ratio); !(x.at/a[0].at*parts < mostSteps) {
			return 0
		}
	}
	return a[0].at / parts
}

// denominator returns that of the first convergent of x's continued fraction which equals x.
func denominator(x float64) float64 {
	before, q, rest := 0.0, 1.0, x-math.Floor(x)
	for q < 1e12 && math.Abs(q*x-math.Round(q*x)) > fuzz/4*q*x {
		whole, fraction := math.Modf(1 / rest)
		before, q, rest = q, whole*q+before, fraction
	}
	return q
}

// heaviest returns up to n atoms, by falling mass. It reorders a.
func (a atoms) heaviest(n int) atoms {
	slices.SortStableFunc(a, func(x, y atom) int { return cmp.Compare(y.mass, x.mass) })
	return a[:min(n, len(a))]
}

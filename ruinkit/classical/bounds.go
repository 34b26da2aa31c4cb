package classical

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// maxBoundSteps is the most steps that [Model.Bounds] takes to the largest capital.
const maxBoundSteps = 2_000_000

// Bounds returns a lower and an upper bound on ψ, whose gap is proportional to the
// step. The largest loss ever is a geometric sum of ladder heights; the bounds
// round each height down and up to a multiple of the step. Err is the error of
// evaluating them. The largest capital may be up to two million steps. Without a
// net profit both bounds are 1. See Dufresne and Gerber, "Three methods to calculate
// the probability of ruin", ASTIN Bulletin 19 (1989), 71–90.
func (m Model) Bounds(step float64, us []float64, opts ...estimate.Option) (lower, upper estimate.Curve, err error) {
	defer guard.Recover(&err)
	s, err := guard.Options(0.5, opts)
	if err := guard.First(guard.Positive("step", step), guard.Capitals(us), err); err != nil {
		return lower, upper, err
	}
	if _, err := m.lossRatio(); errors.Is(err, estimate.ErrNoProfit) {
		return certain(us), certain(us), nil
	} else if err != nil {
		return lower, upper, err
	}
	steps := slices.Max(us) / step
	if steps > maxBoundSteps {
		return lower, upper, fmt.Errorf("%w: the largest capital is %.3g steps, at most %d", estimate.ErrLimit, steps, maxBoundSteps)
	}
	heights, err := m.roundedHeights(s.Context, step, int(steps)+1)
	if err != nil {
		return lower, upper, err
	}
	start, relative, lost := m.atZero(), lawAccuracy*m.Premium/m.drift(), m.lostRuin()
	bound := func(method string, up bool, index func(steps float64) float64) estimate.Curve {
		tails, errs := largestLoss(heights, math.Exp(-step/m.layer()), m.Sigma > 0, up)
		margin := -lost // a lost tail moves both bounds outwards
		if up {
			margin = lost
		}
		return curve.Of(us, method, func(u float64) (float64, float64) {
			if u == 0 {
				return start + margin, start * lawAccuracy
			}
			k := max(int(index(u/step)), 0)
			return tails[k] + margin, errs[k] + tails[k]*relative*(1-math.Log(max(tails[k], 1e-300)))
		})
	}
	lower = bound("ladder heights rounded down", false, func(x float64) float64 { return math.Ceil(x) - 1 })
	upper = bound("ladder heights rounded up", true, math.Floor)
	return lower, upper, nil
}

// lattice is a defective law on 0, 1, 2, …, up to some last point.
type lattice struct {
	masses []float64 // P(X = k)
	tails  []float64 // P(k < X < ∞)
}

// roundedHeights returns n points of the law of a claim's ladder height, rounded
// down to whole steps. Its total mass is the probability of such a height.
func (m Model) roundedHeights(ctx context.Context, step float64, n int) (lattice, error) {
	l, weight := lattice{make([]float64, n), make([]float64, n)}, m.Rate/m.Premium
	area, tail := stepAreas(m.Claims, step), weight*law.StopLoss(m.Claims, float64(n)*step)
	for k := n - 1; k >= 0; k-- {
		if k%1024 == 0 && ctx.Err() != nil {
			return l, ctx.Err()
		}
		l.masses[k] = weight * area(k)
		l.tails[k], tail = tail, tail+l.masses[k]
		if !(l.masses[k] >= 0 && l.masses[k] <= weight*step*(1+1e-9) && tail < 1) {
			return l, guard.Invalid("the claims' Survival is not a falling probability between %v and %v", float64(k)*step, float64(k+1)*step)
		}
	}
	return l, nil
}

// stepAreas returns the integral of the survival function from k to k + 1 steps.
func stepAreas(l law.Law, step float64) func(k int) float64 {
	breaks := law.Breaks(l)
	for x := law.InverseSurvival(l, l.Survival(0)/2); x > 0 && x < step; x *= 4 { // a long first step must not hide the law
		breaks = append(breaks, x)
	}
	slices.Sort(breaks)
	return func(k int) (area float64) {
		a, b := float64(k)*step, float64(k+1)*step
		if top := l.Survival(a); top != 0 {
			// A survival function computed as 1 − CDF has no more digits than this.
			area, _ = num.Integrate(l.Survival, a, b, max(1e-13, 8*num.Eps/math.Abs(top)), breaks[sort.SearchFloat64s(breaks, a):sort.SearchFloat64s(breaks, b)]...)
		}
		return area
	}
}

// shift turns l into the law of X + 1.
func (l lattice) shift() {
	total := l.masses[0] + l.tails[0]
	copy(l.masses[1:], l.masses)
	copy(l.tails[1:], l.tails)
	l.masses[0], l.tails[0] = 0, total
}

// addDip turns l into the law of X + D, where P(D ≥ k) = ratio^k.
func (l lattice) addDip(ratio float64) {
	carried := 0.0 // P(X ≤ k ≤ X + D)
	for k, mass := range l.masses {
		carried = ratio*carried + mass
		l.masses[k], l.tails[k] = (1-ratio)*carried, l.tails[k]+ratio*carried
	}
}

// largestLoss returns the tails of the geometric sum of the heights, and their
// errors. If perturbed, a dip of the diffusion with the given ratio comes before
// each height and after the last.
func largestLoss(heights lattice, ratio float64, perturbed, up bool) (tails, errs []float64) {
	l := lattice{slices.Clone(heights.masses), slices.Clone(heights.tails)}
	if up {
		l.shift()
	}
	if !perturbed {
		return renew(l.masses, l.tails)
	}
	// The sum's tail z solves z = masses∗z + dip∗(the heights' tails) + the dip's own tail.
	forcing := lattice{slices.Clone(l.tails), make([]float64, len(l.tails))}
	dip := lattice{make([]float64, len(l.tails)), make([]float64, len(l.tails))}
	dip.masses[0] = 1
	for _, part := range []lattice{l, forcing, dip} {
		if part.addDip(ratio); up {
			part.shift()
		}
	}
	floats.Add(forcing.masses, dip.tails)
	return renew(l.masses, forcing.masses)
}

// renew solves z = f∗z + g by FFT, and bounds the error through the residual. It
// overwrites f and g. Tilting f to a total of 1 makes the sequences level, which
// keeps the relative accuracy of small values.
func renew(f, g []float64) (z, errs []float64) {
	n := len(f)
	logs := make([]float64, n)
	for k := range f {
		logs[k] = math.Log(f[k])
	}
	excess := func(tilt float64) float64 {
		sum := -1.0
		for k, v := range logs {
			sum += math.Exp(v + tilt*float64(k))
		}
		return sum
	}
	tilt := 0.0
	if high := 40.0; excess(high) > 0 {
		for high > 1e-20 && excess(high/16) > 0 {
			high /= 16
		}
		tilt, _ = num.RootWithin(excess, high/16, high, 1e-6)
	}
	// Damping by exp(−28) over the whole transform stops the wrap-around.
	size := num.Pow2(4 * n)
	damping := 28 / float64(size)
	for k := range f {
		f[k] = math.Exp(logs[k] + (tilt-damping)*float64(k))
		g[k] = math.Exp(math.Log(g[k]) + (tilt-damping)*float64(k))
	}
	resolvent, solution := num.Spectrum(f, size), num.Spectrum(g, size)
	for j := range resolvent {
		resolvent[j] = 1 / (1 - resolvent[j])
		solution[j] *= resolvent[j]
	}
	z, errs = num.FromSpectrum(solution)[:n], num.FromSpectrum(resolvent)[:n]

	residual := 0.0
	for k, v := range num.Convolve(f, z)[:n] {
		residual = max(residual, math.Abs(v+g[k]-z[k]))
	}
	residual += 8 * num.Eps * floats.Norm(f, 2) * floats.Norm(z, 2)
	renewals := 0.0
	for k := range z {
		renewals += math.Abs(errs[k])
		undo := math.Exp((damping - tilt) * float64(k))
		z[k], errs[k] = z[k]*undo, max(residual*renewals*undo, 1e-300)
	}
	return z, errs
}

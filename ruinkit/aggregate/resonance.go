package aggregate

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/num"
)

// If the claims lie close to a lattice, the terms of a series die out and come back at the
// lattice's frequency. A series that ends between would look converged, and miss the ripple
// in the tail. This file finds such frequencies, and estimates what the terms around them add.

const mostResonances = 12

// A peak is a frequency at which the terms come back, and the logarithm of their size there.
type peak struct{ at, strength float64 }

// findResonances scans the characteristic function of each claim law for later peaks.
func (s *solver) findResonances() {
	var peaks []peak
	s.scanned = math.Inf(1)
	for _, p := range s.parts {
		large, points := p.exceeded(0.1), 1<<14
		if p.continuous > 0 {
			points = 96 + 400*min(len(p.atoms), 1)
		}
		step := math.Pi / (4 * large)
		s.scanned = min(s.scanned, step*float64(points))
		c := p.capped(1e3 * large)
		places := s.scan(&c, step, points)
		// A few sizes that are rare among the claims, but come every year, make peaks too narrow for that step.
		if yearly := min(p.exceeded(1/p.count.mean), 1e3*large); len(p.atoms) > 0 && len(p.atoms) < 64 && yearly > 4*large {
			places = append(places, s.scan(&c, math.Pi/(4*yearly), min(points, 4096))...)
		}
		// Amounts that are mostly rounded lie on a lattice too fine for the scan.
		const group = 6
		for i := 0; i+group <= len(p.atoms); i += max(group, len(p.atoms)/32) {
			if span := p.atoms[i : i+group].span(); span > 0 && 2*math.Pi/span > s.scanned {
				places = append(places, 2*math.Pi/span)
			}
		}
		for _, at := range places {
			if strength := c.logSize(c.secant(complex(0, at))); strength > math.Log(negligible) && at*s.span <= math.Pi*(1+1e-6) {
				peaks = append(peaks, peak{at, strength - math.Log(at)})
			}
		}
	}
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Compare(b.strength, a.strength) })
	for _, p := range peaks {
		known := slices.ContainsFunc(s.resonances, func(at float64) bool { return math.Abs(at-p.at) < 1e-9*at })
		if !known && len(s.resonances) < mostResonances {
			s.resonances = append(s.resonances, p.at)
		}
	}
}

// logSize returns the logarithm of the size of the total's transform, from a claim's secant.
func (p *portfolio) logSize(w secant) float64 { return real(p.count.logPGF(w.atomic + w.smooth)) }

// scan returns the peaks that show at the multiples of a step.
func (s *solver) scan(c *capped, step float64, points int) (places []float64) {
	if s.span > 0 {
		points = int(min(float64(points), math.Pi/s.span/step+3))
	}
	scan := make([]secant, points)
	for j, atomic := range c.points.secants(0, 2*math.Pi/step, 0, 0, points) {
		z := complex(0, step*float64(j))
		scan[j] = secant{atomic, z * c.body.At(-z)}
	}
	for j := 2; j+1 < points; j++ {
		if w := scan[j]; cmplx.Abs(1+w.atomic+w.smooth) > 0.3 && c.logSize(w) > c.logSize(scan[j-1]) && c.logSize(w) >= c.logSize(scan[j+1]) {
			at := step * float64(j)
			if len(c.atoms) < 64 || cmplx.Abs(1+w.atomic+w.smooth) > 0.6 || c.count.mean > 100 {
				at, _ = num.Minimize(func(at float64) float64 { return -c.logSize(c.secant(complex(0, at))) }, at-step, at+step)
			}
			places = append(places, at)
		}
	}
	return places
}

// A band is the terms of a series around a resonance, tapered towards both ends.
type band struct {
	first int
	terms []term
}

// findBands computes the terms around the resonances that the series does not reach.
func (w *series) findBands() {
	w.bands = nil
	term := func(j int) term {
		t, _ := w.term(j, secantsAt(w.claims, w.node(j)))
		return t
	}
	for _, at := range w.resonances {
		place := math.Round(at * w.period / (2 * math.Pi))
		if place < float64(len(w.terms)/2) || place > 1e15 {
			continue
		}
		middle := int(place)
		if t := term(middle); norm(t.value*t.kernel) < w.rounding[probability]/firstTerms {
			continue
		}
		half := min(middle, len(w.terms), 4*firstTerms)
		if !w.continuous { // no far tail that the taper must keep apart from the body
			half = min(half, firstTerms/4)
		}
		b := band{first: middle - half}
		for j := -half; j <= half; j++ {
			t := term(middle + j)
			t.value = scale(t.value, laplace.Taper(0, math.Abs(float64(j))/float64(half)))
			b.terms = append(b.terms, t)
		}
		w.bands = append(w.bands, b)
	}
}

// unseen estimates the sum of the terms far beyond the end of the series, at x.
func (w *series) unseen(q quantity, x float64) (sum float64) {
	for _, b := range w.bands {
		var ripple complex128
		w.waves(b.terms, b.first, q, x, func(_ int, wave complex128) { ripple += wave })
		sum += 4 * cmplx.Abs(ripple) // a sawtooth is π/2 times its first harmonic
	}
	reach := max(w.scanned, imag(w.node(len(w.terms)/2)))
	if !w.manyAtoms || reach*w.span >= math.Pi {
		return sum
	}
	// Beyond all that was scanned, the atoms of the total add up like terms of random sign.
	size := cmplx.Abs(w.terms[0].value) * 2 * w.granularity(x)
	chance := 4 * size * math.Sqrt(w.period/reach*math.Sqrt(firstTerms))
	if q == premium {
		chance /= reach
	}
	return sum + chance
}

// granularity estimates the root of the sum of the squared masses of the total's atoms, where
// a few claim sizes recur so often that the first terms of a series do not show those atoms.
func (s *solver) granularity(x float64) float64 {
	mean := 0.0
	for _, p := range s.parts {
		mean += p.count.mean * p.atomic(premium, 0)
	}
	log, ties := 0.0, 0.0
	for _, p := range s.parts {
		count := p.count.mean * min(x/mean, 1)
		if log -= count * p.continuous; p.count.size < 0 { // a bounded count varies less
			log += math.Log1p(4*math.Pi*count) / 4
		}
		for _, a := range p.atoms {
			n := count * a.mass // two Poisson counts with this mean agree with probability exp(−2n)·I₀(2n)
			log, ties = log+max(n*n/2-n, -n)*max(1-2*n, 0)-math.Log1p(4*math.Pi*n)/4*min(2*n, 1), ties+n*n
			if log < 4*math.Log(negligible) {
				return 0
			}
		}
	}
	if ties < 1 {
		return 0
	}
	return min(math.Exp(log), 1)
}

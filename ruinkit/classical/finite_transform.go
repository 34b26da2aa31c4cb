package classical

import (
	"fmt"
	"math"
	"math/cmplx"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/num"
)

// The axes of a grid.
const (
	inCapital = iota
	inTime
)

// exponent is the Laplace exponent of the surplus,
//
//	κ(z) = z(c + a(z)),  a(z) = σ²z/2 − λ∫exp(−zy) P(Y > y) dy.
//
// With ρ the root of κ(ρ) = q in the right half-plane, the transform of ψ(u, t)
// from u to z and from t to q is
//
//	(a(z) − a(ρ)) / (q(κ(z) − q)).
type exponent struct {
	Model
	claims *laplace.Tail
	sides  map[sideKey]*side
}

type sideKey struct {
	axis int
	top  float64
}

// A side holds the values along one axis: a(z) and κ(z), or a(ρ) and q.
type side struct{ z, a, kappa []complex128 }

// A grid is an octave and a number of terms on each axis. Capital 0 has top 0.
type grid struct {
	top   [2]float64
	terms [2]int
}

// A reading is ψ at one point, under each filter of each axis.
type reading struct {
	sums    [2][laplace.Filters]float64
	lines   [2]*laplace.Line
	density float64 // ∂ψ/∂t
	floor   float64 // the error that more terms would not remove
}

func newExponent(m Model, claims *laplace.Tail) *exponent {
	return &exponent{Model: m, claims: claims, sides: map[sideKey]*side{}}
}

func (m Model) diffusion() float64 { return m.Sigma * m.Sigma / 2 }

func (e *exponent) at(z complex128) (a, kappa complex128) {
	a = complex(e.diffusion(), 0)*z - complex(e.Rate, 0)*e.claims.At(z)
	return a, z * (complex(e.Premium, 0) + a)
}

// side returns the values at the nodes, extending those of an earlier, shorter line.
func (e *exponent) side(s config.Settings, key sideKey, nodes []complex128) (side, error) {
	if e.sides[key] == nil {
		e.sides[key] = &side{}
	}
	d, n := e.sides[key], len(nodes)
	have := len(d.z)
	var err error
	if have < n {
		d.z, d.kappa = append(d.z, nodes[have:]...), append(d.kappa, nodes[have:]...)
		d.a = append(d.a, make([]complex128, n-have)...)
	}
	if key.axis == inCapital {
		err = num.Parallel(s.Context, s.Workers, max(0, n-have), func(_, j int) error {
			d.a[have+j], d.kappa[have+j] = e.at(nodes[have+j])
			return nil
		})
	} else {
		for k := have; k < n && err == nil; k++ {
			if d.z[k], d.a[k], err = e.root(nodes[k], d.z[:k]); err == nil {
				err = s.Context.Err()
			}
		}
	}
	return side{d.z[:n], d.a[:n], d.kappa[:n]}, err
}

// root returns ρ and a(ρ), by the secant method from the roots at the nodes
// before q. The right half-plane holds no other root to stray to.
func (e *exponent) root(q complex128, before []complex128) (rho, a complex128, err error) {
	k := len(before)
	if k == 0 {
		x, err := num.PositiveRoot(func(x float64) float64 {
			_, kappa := e.at(complex(x, 0))
			return real(kappa - q)
		}, real(q)/(e.Premium+math.Sqrt(e.diffusion()*real(q))), math.Inf(1))
		a, _ = e.at(complex(x, 0))
		return complex(x, 0), a, err
	}
	last, lastGap := before[k-1], complex(0, -imag(q)/float64(k))
	rho = last * (1 + 0.1i)
	if k > 1 {
		rho = 2*last - before[k-2]
	}
	for range 100 {
		rho = complex(max(real(rho), real(before[0])), imag(rho))
		a, kappa := e.at(rho)
		gap := kappa - q
		if cmplx.Abs(gap) <= 4*num.Eps*cmplx.Abs(rho)*(e.Premium+cmplx.Abs(a)) {
			return rho, a, nil
		}
		step := gap * ((rho - last) / (gap - lastGap))
		if rho == last || cmplx.Abs(step) <= 4*num.Eps*cmplx.Abs(rho) {
			return rho, a, nil
		}
		last, lastGap, rho = rho, gap, rho-step
	}
	return 0, 0, fmt.Errorf("%w: the Lundberg equation at discount rate %.3g did not converge", estimate.ErrTolerance, q)
}

// invert sums the double series at points that share their capital or their
// horizon. The sum over the shared axis is taken once for all of them.
func (e *exponent) invert(s config.Settings, g grid, points []*point) ([]reading, error) {
	var lines [2]laplace.Line
	var sides [2]side
	for axis := range lines {
		var err error
		if g.top[axis] == 0 { // ψ(0, t) is the limit of z times the transform
			z := complex(1e30/(e.Premium*g.top[inTime])+1e30*e.Rate/e.Premium, 0)
			lines[axis] = laplace.Line{Filter: [laplace.Filters][]float64{{1}, {1}, {1}}}
			sides[axis] = side{[]complex128{z}, []complex128{0}, []complex128{z * complex(e.Premium, 0)}}
			continue
		}
		lines[axis] = laplace.NewLine(g.top[axis], s.Tolerance, g.terms[axis])
		if sides[axis], err = e.side(s, sideKey{axis, g.top[axis]}, lines[axis].Nodes); err != nil {
			return nil, err
		}
	}
	waves := func(axis int, p *point) []complex128 {
		if axis == inCapital {
			if g.top[axis] == 0 {
				return sides[axis].z
			}
			return lines[axis].Waves(p.u)
		}
		w := lines[axis].Waves(p.t)
		for k, q := range lines[axis].Nodes {
			w[k] /= q
		}
		return w
	}
	shared := inTime
	for _, p := range points {
		if p.t != points[0].t {
			shared = inCapital
		}
	}
	free, sharedWaves := 1-shared, waves(shared, points[0])
	partial, err := contract(s, sides[free], sides[shared], sharedWaves, lines[shared].Filter, g.top[inTime])
	if err != nil {
		return nil, err
	}
	slope := partial[laplace.Filters]
	if free == inTime {
		for k, q := range lines[free].Nodes {
			slope[k] = q * partial[0][k]
		}
	}
	noise := e.noise(sides[free], sides[shared], sharedWaves)
	kinks := e.newKinks(g, &lines, sides[inTime])

	readings := make([]reading, len(points))
	return readings, num.Parallel(s.Context, s.Workers, len(points), func(_, i int) error {
		p, r := points[i], &readings[i]
		var w [2][]complex128
		w[shared], w[free] = sharedWaves, waves(free, p)
		r.sums[free] = lines[free].Sums(w[free], partial[0])
		for k := range r.sums[shared] {
			r.sums[shared][k] = lines[free].Sums(w[free], partial[k])[0]
		}
		kinks.sharpen(r, p.u, w)
		r.density = lines[free].Sums(w[free], slope)[0]
		// An error in the law is one in the mean, to which ψ is as sensitive as 1/spread.
		r.floor = 4*noise*cmplx.Abs(w[free][0]) + 4*e.claims.Err*(1+math.Sqrt(e.Rate*p.t))
		if r.lines[inTime] = &lines[inTime]; g.top[inCapital] > 0 {
			r.lines[inCapital] = &lines[inCapital]
		}
		return nil
	})
}

// contract sums over the shared side, for each node of the free one: under each
// filter, and last with a further factor κ. The unit of time keeps |κ|² in range.
func contract(s config.Settings, free, shared side, waves []complex128, filter [laplace.Filters][]float64, unit float64) (sums [laplace.Filters + 1][]complex128, err error) {
	for f := range sums {
		sums[f] = make([]complex128, len(free.a))
	}
	divide := func(x, y complex128) complex128 {
		re, im := real(y)*unit, imag(y)*unit
		r := unit / (2 * (re*re + im*im))
		return x * complex(re*r, -im*r)
	}
	return sums, num.Parallel(s.Context, s.Workers, len(free.a), func(_, j int) error {
		a, kappa := free.a[j], free.kappa[j]
		var sum [laplace.Filters + 1]complex128
		for k, w := range waves {
			upper := w * divide(a-shared.a[k], kappa-shared.kappa[k])
			lower := cmplx.Conj(w) * divide(a-cmplx.Conj(shared.a[k]), kappa-cmplx.Conj(shared.kappa[k]))
			both := upper + lower
			for f := range filter {
				sum[f] += complex(filter[f][k]*real(both), filter[f][k]*imag(both))
			}
			sum[laplace.Filters] += complex(filter[0][k], 0) * (upper*shared.kappa[k] + lower*cmplx.Conj(shared.kappa[k]))
		}
		for f := range sums {
			sums[f][j] = sum[f]
		}
		return nil
	})
}

// noise returns the rounding that the low terms bring to the double sum, per unit
// of weight on the free side. That of the high terms shows in the spread.
func (e *exponent) noise(free, shared side, waves []complex128) float64 {
	const low = 48
	total := 0.0
	for j := range min(low, len(free.a)) {
		for k := range min(low, len(shared.a)) {
			sizes := cmplx.Abs(free.a[j]) + cmplx.Abs(shared.a[k])
			gap := cmplx.Abs(free.kappa[j] - shared.kappa[k])
			blur := cmplx.Abs(free.z[j])*(e.Premium+cmplx.Abs(free.a[j])) + cmplx.Abs(shared.z[k])*(e.Premium+cmplx.Abs(shared.a[k]))
			term := cmplx.Abs(waves[k]) * (sizes + cmplx.Abs(free.a[j]-shared.a[k])*blur/gap) / gap
			total = math.Hypot(total, term)
		}
	}
	return 8 * num.Eps * total
}

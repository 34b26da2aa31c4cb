package laplace

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

const (
	taylorTerms = 34     // enough for exp(w) with |w| ≤ taylorReach
	taylorReach = 4      // beyond it, integration by parts is stable
	manyAtoms   = 20_000 // more are merged with their close neighbours
	mergeWidth  = 1e-4
)

// Tail is the transform of a survival function, ∫₀^∞ exp(−zx) P(Y > x) dx. It is
// safe for concurrent use.
type Tail struct {
	Atoms, Masses []float64 // the atoms above 0
	Median        float64   // of the positive values
	// Err bounds the area between the survival function and its stand-in,
	// relative to the area under it.
	Err    float64
	panels []panel
	tilt   float64 // the panels hold exp(tilt·x)·P(Y > x)
}

// A panel holds a real polynomial p on [−1, 1] in the forms that integrate it.
type panel struct {
	from, to, half, size float64
	moments              [taylorTerms]float64 // ∫ xᵏp(x) dx / k!
	left, right          [Order]float64       // the derivatives of p at −1 and 1
}

// NewTail returns the transform of a valid positive law, for every z whose real
// part is at least 50/reach. An infinite reach admits the imaginary axis.
func NewTail(l law.Law, reach float64) (*Tail, error) { return newTail(l, reach, 0) }

// NewTiltedTail returns the transform of a bounded law, for every z whose real
// part is at least −tilt.
func NewTiltedTail(l law.Law, tilt float64) (*Tail, error) { return newTail(l, math.Inf(1), tilt) }

func newTail(l law.Law, reach, tilt float64) (*Tail, error) {
	t := &Tail{Median: law.InverseSurvival(l, l.Survival(0)/2), tilt: tilt}
	if !(t.Median > 1e-290 && t.Median < 1e290) {
		return nil, guard.Invalid("the median of the law is %v; it must be positive and finite", t.Median)
	}
	atoms, masses := law.Atoms(l)
	if len(atoms) > 0 && atoms[0] == 0 {
		atoms, masses = atoms[1:], masses[1:]
	}
	t.Atoms, t.Masses = atoms, masses
	if len(atoms) > manyAtoms {
		t.merge()
	}
	smooth, ok := tail.Function{Survival: l.Survival, Atoms: atoms, Masses: masses}.Continuous()
	if !ok {
		return t, nil
	}

	_, end := law.Support(l)
	end = min(end, max(reach, t.Median), 1e300)
	edges := []float64{0}
	for x := t.Median; x < end; x *= 2 {
		if edges = append(edges, x); tilt == 0 && x*l.Survival(x) < 1e-20*t.Median || l.Survival(x) == 0 {
			end = x
		}
	}
	for _, x := range law.Breaks(l) {
		if _, atom := slices.BinarySearch(atoms, x); x < end && (!atom || len(atoms) < 100) {
			edges = append(edges, x)
		}
	}
	edges = append(edges, end)
	slices.Sort(edges)
	// Where atoms are subtracted, or the law is 1 − CDF, the rounding is absolute.
	const rounding = 8 * num.Eps
	continuous := func(x float64) complex128 {
		rest := smooth.Survival(x)
		if math.Abs(rest) < 1e-305 {
			return 0
		}
		if tilt > 0 {
			rest = math.Copysign(math.Exp(tilt*x+math.Log(math.Abs(rest))), rest)
		}
		return complex(rest, 0)
	}
	pieces := Fit(continuous, slices.Compact(edges), 1500, func(p *Piece) float64 {
		p.CheckEnds(continuous)
		return p.Err / max(1e-13*p.Size*max(1, tilt*p.To/100), rounding, 1e-15*t.Median/(p.To-p.From))
	})
	area, gap := floats.Sum(masses)*t.Median, 0.0
	for _, p := range pieces {
		if math.IsNaN(p.Err + p.Size) {
			return nil, guard.Invalid("Survival is not a number between %g and %g", p.From, p.To)
		}
		t.panels = append(t.panels, newPanel(&p))
		area, gap = area+real(p.c[0])*(p.To-p.From), gap+p.Err*(p.To-p.From)
	}
	t.Err += gap / area
	return t, nil
}

// Discrete reports whether the law consists of its atoms.
func (t *Tail) Discrete() bool { return len(t.panels) == 0 }

// merge replaces atoms within mergeWidth of each other by one at their mean.
func (t *Tail) merge() {
	var atoms, masses []float64
	for i := 0; i < len(t.Atoms); {
		mass, moment := 0.0, 0.0
		for last := t.Atoms[i] + mergeWidth*max(t.Atoms[i], t.Median); i < len(t.Atoms) && t.Atoms[i] <= last; i++ {
			mass, moment = mass+t.Masses[i], moment+t.Masses[i]*t.Atoms[i]
		}
		atoms, masses = append(atoms, moment/mass), append(masses, mass)
	}
	t.Atoms, t.Masses = atoms, masses
}

// powers holds ∫ xᵏPₙ(x) dx / k! over [−1, 1].
var powers = sync.OnceValue(func() (m [taylorTerms][Order]float64) {
	rule := num.Legendre(taylorTerms)
	for i, x := range rule.X {
		term, p := 2*rule.W[i], legendre(2*x-1)
		for k := range m {
			for n := k % 2; n <= min(k, Order-1); n += 2 {
				m[k][n] += term * p[n]
			}
			term *= (2*x - 1) / float64(k+1)
		}
	}
	return m
})

func newPanel(p *Piece) panel {
	q, table := panel{from: p.From, to: p.To, half: (p.To - p.From) / 2, size: p.Size}, powers()
	for n, c := range p.c {
		for k := range q.moments {
			q.moments[k] += real(c) * table[k][n]
		}
		derivative := real(c)
		for k := 0; k <= n; k++ {
			q.right[k] += derivative
			q.left[k] += derivative * float64(1-(n+k)%2*2)
			derivative *= float64((n+k+1)*(n-k)) / float64(2*(k+1))
		}
	}
	return q
}

// At returns the transform at z ≠ 0.
func (t *Tail) At(z complex128) complex128 {
	var sum complex128
	for i, x := range t.Atoms {
		sum -= scale(Expm1(scale(z, -x)), t.Masses[i])
	}
	sum /= z
	z += complex(t.tilt, 0)
	size, inverse := cmplx.Abs(z), 1/z
	// Neighbours share the phase at their common end, where their terms must cancel.
	right := complex128(1)
	for i := range t.panels {
		p := &t.panels[i]
		left := right
		if t.tilt == 0 && p.size*norm(left) < 1e-18*size*norm(sum) {
			break
		}
		if reach := size * p.half; reach <= taylorReach {
			terms := min(taylorTerms, 14+2*int(4*reach+0.5))
			w := scale(z, -p.half)
			turn := cmplx.Exp(w)
			sum, right = sum+scale(polynomial(p.moments[:terms], w)*left*turn, p.half), left*turn*turn
			continue
		}
		v := scale(inverse, 1/p.half)
		right = cmplx.Exp(scale(z, -p.to))
		sum += inverse * (polynomial(p.left[:], v)*left - polynomial(p.right[:], v)*right)
	}
	return sum
}

// Cost returns the time that At takes, in complex exponentials.
func (t *Tail) Cost() int { return len(t.Atoms) + 4*min(len(t.panels), 100) }

func norm(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// polynomial evaluates an even number of real coefficients at z, by Horner's rule
// in z² for the even and the odd ones side by side.
func polynomial(c []float64, z complex128) complex128 {
	var even, odd complex128
	square := z * z
	for k := len(c) - 1; k > 0; k -= 2 {
		even, odd = even*square+complex(c[k-1], 0), odd*square+complex(c[k], 0)
	}
	return even + odd*z
}

// Expm1 returns exp(z) − 1 without cancellation.
func Expm1(z complex128) complex128 {
	if real(z) < -50 {
		return -1
	}
	e := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(e-2*sin*sin*(e+1), 2*sin*cos*(e+1))
}

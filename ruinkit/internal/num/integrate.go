package num

import (
	"container/heap"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// Rule is a quadrature rule on [0, 1] with rising nodes. Its slices are shared
// and must not be changed.
type Rule struct{ X, W []float64 }

var rules sync.Map

// Legendre returns the n-point Gauss-Legendre rule on [0, 1].
func Legendre(n int) Rule {
	if r, ok := rules.Load(n); ok {
		return r.(Rule)
	}
	r := Rule{X: make([]float64, n), W: make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.X, r.W, 0, 1)
	if r.X[0] > r.X[n-1] {
		slices.Reverse(r.X)
		slices.Reverse(r.W)
	}
	rules.Store(n, r)
	return r
}

// Apply integrates f over [a, b].
func (r Rule) Apply(f func(float64) float64, a, b float64) float64 {
	sum := 0.0
	for i, x := range r.X {
		sum += r.W[i] * f(a+(b-a)*x)
	}
	return sum * (b - a)
}

// Integrand is a function whose values may carry more than their own rounding.
type Integrand struct {
	F     func(float64) float64
	Noise func(float64) float64 // unless nil, bounds the error of F, which no halving resolves
	// MostNoise, unless 0, bounds the relative error of F apart from that. A larger error
	// that does not fall is then a staircase with more steps than there are panels so far.
	MostNoise float64
}

// panelNodes is the size of the Gauss rule on a panel.
const panelNodes = 20

// toStart holds the weights that extrapolate the polynomial through the nodes of that rule to 0.
var toStart = sync.OnceValue(func() (weights [panelNodes]float64) {
	xs := Legendre(panelNodes).X
	for i, x := range xs {
		weights[i] = 1
		for _, other := range xs {
			if other != x {
				weights[i] *= other / (other - x)
			}
		}
	}
	return weights
})

// A panel holds the integrals of f and |f| from a to b. Their error has a part that
// halving reduces, and a part from rounding.
type panel struct{ a, b, value, size, err, noise float64 }

// newPanel takes as its error the distance of f, just inside each end, from the polynomial
// through the nodes. Half the sum of the two exceeds the error from a jump or a kink at any
// place. A comparison of two Gauss rules would miss one between an end and its nearest node.
func (g Integrand) newPanel(a, b float64) panel {
	f, rule, weights, width := g.F, Legendre(panelNodes), toStart(), b-a
	p := panel{a: a, b: b}
	var left, right float64
	for i, x := range rule.X {
		y := f(a + width*x)
		p.value, p.size = p.value+rule.W[i]*y, p.size+rule.W[i]*math.Abs(y)
		left, right = left+weights[i]*y, right+weights[panelNodes-1-i]*y
	}
	p.value, p.size = p.value*width, p.size*width
	inset := 8 * Eps * max(math.Abs(a), math.Abs(b)) // a break is known only to its rounding
	if width < 256*inset {
		p.noise = math.Abs(left-right) * width / 2
		return p
	}
	for _, gap := range []float64{f(a+inset) - left, f(b-inset) - right} {
		if gap = math.Abs(gap); gap < math.Inf(1) { // f may overflow at a singular end
			p.err += gap * width / 2
		}
	}
	rounding := 16*Eps*p.size + 2*inset*math.Abs(left-right)
	if g.Noise != nil {
		rounding += 2 * width * g.Noise(a+width/2)
	}
	if p.err <= rounding {
		p.err, p.noise = 0, p.err
	}
	return p
}

type panels []panel

func (p panels) Len() int           { return len(p) }
func (p panels) Less(i, j int) bool { return p[i].err > p[j].err }
func (p panels) Swap(i, j int)      { p[i], p[j] = p[j], p[i] }
func (p *panels) Push(x any)        { *p = append(*p, x.(panel)) }
func (p *panels) Pop() any {
	last := (*p)[len(*p)-1]
	*p = (*p)[:len(*p)-1]
	return last
}

// Integrate returns the integral of f over the finite range [a, b] and an
// estimate of its absolute error. It halves the worst panel until the error is
// below tol times the integral of |f|, or has ceased to fall. Breaks are places
// where f is not smooth, in any order; those outside (a, b) are ignored. They
// save work: any other jump or kink is found by halving. f is never evaluated at
// a, b or a break.
func Integrate(f func(float64) float64, a, b, tol float64, breaks ...float64) (value, err float64) {
	return Integrand{F: f}.Integrate(a, b, tol, breaks...)
}

// Integrate is the function [Integrate] for g.
func (g Integrand) Integrate(a, b, tol float64, breaks ...float64) (value, err float64) {
	return g.integrate(a, b, tol, 0, breaks)
}

// integrate stops also once the error is below floor.
func (g Integrand) integrate(a, b, tol, floor float64, breaks []float64) (value, err float64) {
	if !(b > a) {
		return 0, 0
	}
	edges := []float64{a, b}
	for _, x := range breaks {
		if x > a && x < b {
			edges = append(edges, x)
		}
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)

	var work panels
	var size float64
	add := func(a, b float64) {
		p := g.newPanel(a, b)
		err, size, work = err+p.err, size+p.size, append(work, p)
		heap.Fix(&work, len(work)-1)
	}
	for i, hi := range edges[1:] {
		add(edges[i], hi)
	}
	// Whenever the halvings have doubled, an error that has hardly fallen is taken for noise.
	const firstReview, mostHalvings = 1 << 10, 1 << 18
	review, reviewed := firstReview, math.Inf(1)
	for n := 0; n < mostHalvings && work[0].err > 0 && err > max(tol*size, floor); n++ {
		if n == review {
			if err > reviewed/1.5 && (g.MostNoise == 0 || err < g.MostNoise*size) {
				break
			}
			review, reviewed = 2*review, err
		}
		p := heap.Pop(&work).(panel)
		err, size = err-p.err, size-p.size
		if p.err > 1e6*err { // that difference is mostly rounding
			err = work.err()
		}
		mid := p.a + (p.b-p.a)/2
		add(p.a, mid)
		add(mid, p.b)
	}
	err = Eps*size + work.err()
	for _, p := range work {
		value, err = value+p.value, err+p.noise
	}
	return value, err
}

func (p panels) err() (sum float64) {
	for i := range p {
		sum += p[i].err
	}
	return sum
}

// IntegrateTail returns the integral of g over [a, ∞) and an estimate of its
// absolute error. It takes panels that double in length, starting from scale,
// the distance over which g changes. Once their values fall geometrically, as
// in a power tail, the rest is summed as a series; if they never fall the
// result is infinite.
func (g Integrand) IntegrateTail(a, scale, tol float64, breaks ...float64) (value, err float64) {
	end := a
	if len(breaks) > 0 {
		end = slices.Max(breaks)
	}
	// A widely spread mixture may also change within a sliver of scale, which no node would meet.
	for sliver := scale / 32; sliver > 1e-8*scale && sliver > 1e4*Eps*math.Abs(a); sliver /= 32 {
		breaks = append(slices.Clip(breaks), a+sliver)
	}
	var last, lastRest, size float64
	for width := scale; a < 1e300 && width > 0; width *= 2 {
		piece, e := g.integrate(a, a+width, tol, tol*size/16, breaks)
		value, err, size = value+piece, err+e, size+math.Abs(piece)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return value, math.Inf(1)
		}
		rest := math.Inf(1)
		if ratio := piece / last; ratio >= 0 && ratio < 1-1e-6 {
			rest = piece * ratio / (1 - ratio)
		} else if piece == 0 && width > scale && (size > 0 || width > 0x1p40*scale) {
			rest = 0
		}
		if a >= end {
			if math.Abs(rest) <= Eps*size && staysBelow(g.F, a+width, width, max(tol, Eps)*size) {
				return value, err + math.Abs(rest)
			}
			// Only far out is a steady ratio a power tail rather than a passing phase.
			if change := math.Abs(piece + rest - lastRest); width > 0x1p60*scale && change <= max(tol, 1e-10)*size {
				return value + rest, err + change
			}
		}
		if width > 0x1p200*scale && math.Abs(piece) >= (1-1e-6)*math.Abs(last) && piece != 0 {
			break
		}
		a, last, lastRest = a+width, piece, rest
	}
	return math.Copysign(math.Inf(1), value), math.Inf(1)
}

// staysBelow reports whether f beyond a, times the distance, is at most least at a few ever
// farther places. A rare and very large claim shows only there.
func staysBelow(f func(float64) float64, a, width, least float64) bool {
	for d := width; d < 0x1p100*width && a+d < 1e300; d *= 16 {
		if y := math.Abs(f(a + d)); !(y > 0 && y < math.Inf(1)) {
			break
		} else if y*d > least {
			return false
		}
	}
	return true
}

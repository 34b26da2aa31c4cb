package aggregate

import (
	"math"
	"math/cmplx"

	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	firstTerms = 320
	mostTerms  = firstTerms << 9
	mostPieces = 4e6     // terms times polynomial pieces
	mostSteps  = 1 << 21 // of a lattice, in the period of a series that is summed to its end
)

// A series inverts the generating function of the years that are not listed, for totals
// from low to high. Its nodes are s = theta + 2πi·j/period. For a theta above 0 it sums
// to their share of P(S > x) or E (S − x)⁺, and below 0 to that of −P(S ≤ x) or E (x − S)⁺.
type series struct {
	*solver
	claims        []capped
	limit         float64 // at which they are capped
	theta, period float64
	low, high     float64
	// A series in the tail was made for the total centre. It bounds aliasing by the
	// generating function at a steeper tilt.
	centre, steeper, steeperLog float64

	// If small is not nil, it is the series of the years without a large claim, and this is that of the others.
	small *series

	terms    []term
	filter   [laplace.Filters][]float64
	rounding [2]float64 // of the sum for each quantity, before the factor exp(−theta·(x − floor))
	bands    []band
}

// A term is the generating function of S − floor at a node, and the kernel 1/s that integrates it.
type term struct{ value, kernel complex128 }

// logMGF returns log E exp(sS) from the secants of the claims at s.
func (s *solver) logMGF(secants []secant) (sum complex128) {
	for i, p := range s.parts {
		sum += p.count.logPGF(secants[i].atomic + secants[i].smooth)
	}
	return sum
}

func (w *series) node(j int) complex128 { return complex(w.theta, 2*math.Pi*float64(j)/w.period) }

// term returns the j-th term and the size of its rounding.
func (w *series) term(j int, secants []secant) (t term, rounding float64) {
	s := w.node(j)
	log, shift := w.logMGF(secants), scale(s, w.floor)
	if t.kernel = 1 / s; w.span > 0 {
		t.kernel = complex(w.span/2, 0) / cmplx.Sinh(scale(s, w.span/2))
	}
	if size := math.Exp(real(log - shift)); size > 0 {
		t.value, rounding = cmplx.Rect(size, imag(log-shift)), size*(2+norm(log)+norm(shift))
	}
	if w.small != nil {
		factor := w.largeFactor(s, secants)
		t.value, rounding = t.value*factor, 2*rounding*norm(factor)
	}
	direct := w.listed.transform(w.parts, secants) // floor is 0 if anything is listed
	t.value -= direct
	return t, 4 * num.Eps * (rounding + 2*norm(direct))
}

// wholeTerms is the length of the series of a lattice law.
func (w *series) wholeTerms() float64 { return math.Round(w.period/w.span)/2 + 1 }

// whole reports whether the series is summed to its end.
func (w *series) whole() bool { return w.span > 0 && float64(len(w.terms)) >= w.wholeTerms() }

// extend lengthens the series, and reports whether it could.
func (w *series) extend() bool {
	from, to, pieces := len(w.terms), max(2*len(w.terms), firstTerms), 0
	if w.small != nil && from > 0 {
		w.small.extend()
	}
	for _, c := range w.claims {
		pieces += c.body.Pieces()
	}
	switch {
	case w.whole() || from > 0 && w.Context.Err() != nil:
		return false
	case w.span > 0 && w.wholeTerms() <= min(float64(to+32*from), mostSteps/2+1):
		to = int(w.wholeTerms())
	case from > 0 && (to > w.longest || to*pieces > mostPieces):
		return false
	}
	atomic, secants := make([][]complex128, len(w.claims)), make([]secant, len(w.claims))
	for i, c := range w.claims {
		atomic[i] = c.points.secants(w.theta, w.period, w.span, from, to)
	}
	for j := from; j < to; j++ {
		byFFT := 0.0 // an FFT's rounding is absolute, and the count multiplies it
		for i := range w.claims {
			c, s := &w.claims[i], w.node(j)
			if secants[i] = (secant{atomic[i][j-from], c.smoothSecant(s)}); j < 32 && (c.count.mean > 100 || len(c.points) < 1e4) {
				secants[i].atomic = c.points.secant(s)
			} else if len(c.points) > 1 {
				byFFT += c.count.mean * (c.above[0] + norm(secants[i].atomic))
			}
		}
		t, rounding := w.term(j, secants)
		rounding += 2 * num.Eps * byFFT * norm(t.value)
		if j == 0 || w.span > 0 && float64(j+1) == w.wholeTerms() {
			t.value /= 2
		}
		w.terms = append(w.terms, t)
		size := cmplx.Abs(t.kernel)
		w.rounding[probability] += rounding * size
		w.rounding[premium] += rounding * size * size
	}
	if !w.whole() {
		w.filter = w.filters(to)
		w.findBands()
	}
	return true
}

var firstFilters = taper(firstTerms)

// filters returns those of n terms, which the solver's series share.
func (s *solver) filters(n int) [laplace.Filters][]float64 {
	if s.tapers[n][0] == nil {
		s.tapers[n] = taper(n)
	}
	return s.tapers[n]
}

func taper(n int) (filter [laplace.Filters][]float64) {
	for f := range filter {
		filter[f] = make([]float64, n)
		for j := range n {
			filter[f][j] = laplace.Taper(f, float64(j)/float64(n))
		}
	}
	return filter
}

// waves calls visit with each of the terms, of which the first is the given one of the series, at x.
func (w *series) waves(terms []term, first int, q quantity, x float64, visit func(j int, wave complex128)) {
	cycles := (x - w.floor) / w.period
	if w.span > 0 { // in half steps of the lattice the phases are exact
		cycles = math.Round(2*(x-w.floor)/w.span) / math.Round(2*w.period/w.span)
	}
	turn, phase := cmplx.Rect(1, -2*math.Pi*cycles), complex128(0)
	for j, t := range terms {
		if phase *= turn; j%16 == 0 { // longer recurrences would gather rounding
			_, fraction := math.Modf(cycles * float64(first+j))
			phase = cmplx.Rect(1, -2*math.Pi*fraction)
		}
		wave := t.value * t.kernel * phase
		if q == premium {
			wave *= t.kernel
		}
		visit(j, wave)
	}
}

// factor turns a sum of waves at x into the quantity.
func (w *series) factor(x float64) float64 { return 2 / w.period * math.Exp(-w.theta*(x-w.floor)) }

// sum returns the series at x, and an estimate of the terms that it leaves out.
func (w *series) sum(q quantity, x float64) (value, rest float64) {
	if w.whole() {
		w.waves(w.terms, 0, q, x, func(_ int, wave complex128) { value += real(wave) })
		return value * w.factor(x), 0
	}
	// The differences between filters are kept complex: at a jump their real parts vanish.
	var near, far complex128
	w.waves(w.terms, 0, q, x, func(j int, wave complex128) {
		pass := w.filter[0][j]
		value += real(wave) * pass
		near, far = near+scale(wave, pass-w.filter[1][j]), far+scale(wave, pass-w.filter[2][j])
	})
	rest = laplace.Spread([laplace.Filters]float64{0, cmplx.Abs(near), cmplx.Abs(far)})
	if w.manyAtoms { // their terms are irregular, and may be small here by chance
		rest *= 3
	}
	return value * w.factor(x), (rest + w.unseen(q, x)) * w.factor(x)
}

// A reading is a value with the two parts of its error: the terms left out of a series,
// and all that a longer series would not mend.
type reading struct{ x, rest, fixed float64 }

func (r reading) err() float64 { return r.rest + r.fixed }

// at returns P(S > x) or E (S − x)⁺. On a lattice x is one of its points.
func (w *series) at(q quantity, x float64) reading {
	place := x
	if q == probability {
		place += w.span / 2
	}
	value, rest := w.sum(q, place)
	r := reading{w.listed.at(w.parts, q, x) + value, rest, w.noise(q, place)}
	if w.small != nil {
		value, rest := w.small.sum(q, place)
		r = reading{r.x + value, r.rest + rest, r.fixed + w.small.noise(q, place)}
	}
	alias := 1 / math.Expm1(math.Abs(w.theta)*w.period)
	switch {
	case w.theta > 0 && q == premium:
		r.x += w.unlistedExcess(w.limit)
	case w.theta < 0 && q == premium:
		mean := w.unlistedExcess(0)
		r.x += mean - w.unlisted*x
		r.fixed += 2*alias*(x+w.period-w.floor) + 2e-13*(mean+x)
	case w.theta < 0:
		r.x += w.unlisted * (1 + alias)
		r.fixed += alias*math.Abs(r.x) + 8*num.Eps
	}
	r.fixed += math.Abs(r.x) * w.fitDoubt(x)
	return r
}

// noise returns the error of rounding and, in the tail, of aliasing.
func (w *series) noise(q quantity, x float64) float64 {
	noise := w.rounding[q] * w.factor(x)
	if w.theta < 0 {
		return noise
	}
	below := math.Exp(-w.theta * w.period)
	above := math.Exp(w.steeperLog - w.steeper*(x+w.period) + w.theta*w.period)
	if q == premium {
		below, above = below*(w.period+w.limit+x), above/w.steeper
	}
	return noise + 2*(below+above)
}

// fitDoubt returns the relative error that the fit of the claims may cause. An area under
// their survival function shifts the total, whose tail falls by at most e⁶⁰ over the series' range.
func (w *series) fitDoubt(x float64) float64 {
	doubt := 1e-13
	for _, c := range w.claims {
		if c.area > 0 {
			doubt += 10*c.doubt + 60*min(c.count.mean, 4*x/c.area)*c.areaDoubt/(w.high-w.floor)
		}
	}
	return doubt
}

func norm(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

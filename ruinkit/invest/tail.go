package invest

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	panelTerms = 14
	maxPanels  = 50_000
	maxNodes   = (wide + panelTerms) / 2
)

// rules[n] is the Gauss-Legendre rule with n nodes.
var rules = func() (rules [maxNodes + 1]num.Rule) {
	for n := panelTerms / 2; n <= maxNodes; n++ {
		rules[n] = num.Legendre(n)
	}
	return rules
}()

// panelAnalysis turns values at the nodes of the largest rule into coefficients.
var panelAnalysis = func() (table [maxNodes][panelTerms]float64) {
	for i, x := range rules[maxNodes].X {
		num.LegendreAt(table[i][:], 2*x-1)
		for m := range panelTerms {
			table[i][m] *= float64(2*m+1) * rules[maxNodes].W[i]
		}
	}
	return table
}()

// staircase is the part of a tail z ↦ P(size > z) that comes from atoms.
type staircase struct {
	sizes, masses []float64 // rising sizes
	above         []float64 // above[i] is the mass from sizes[i] on
}

func newStaircase(sizes, masses []float64) staircase {
	s := staircase{sizes, masses, make([]float64, len(sizes)+1)}
	for i := len(sizes) - 1; i >= 0; i-- {
		s.above[i] = s.above[i+1] + masses[i]
	}
	return s
}

// after returns the index of the first atom above z.
func (s *staircase) after(z float64) int {
	return sort.Search(len(s.sizes), func(i int) bool { return s.sizes[i] > z })
}

func (s *staircase) at(z float64) float64 { return s.above[s.after(z)] }

// addMoments adds to out the integrals of the staircase against the Legendre
// polynomials of the range of the given length that starts at from. It uses
// m(m+1)·∫P_m = (t² − 1)·P_m′, which is exact for an atom very near the start.
func (s *staircase) addMoments(out []float64, from, length float64) {
	var sums [wide]float64
	i := s.after(from)
	for ; i < len(s.sizes) && s.sizes[i]-from < length; i++ {
		distance := s.sizes[i] - from
		t := 2*distance/length - 1
		out[0] += s.masses[i] * distance
		before, now := 0.0, s.masses[i]*distance*(t-1)
		for m := 1; m < len(out); m++ {
			sums[m] += now
			before, now = now, (2+inverses[m])*t*now-(1+inverses[m])*before
		}
	}
	out[0] += s.above[i] * length
	for m := 1; m < len(out); m++ {
		out[m] += sums[m] / float64(m*(m+1))
	}
}

var inverses = func() (inverses [wide]float64) {
	for m := 1; m < wide; m++ {
		inverses[m] = 1 / float64(m)
	}
	return inverses
}()

// tail is the continuous part of z ↦ P(size > z) for z ≥ 0, as polynomials on
// adjoining panels. It is 0 beyond them.
type tail []panel

type panel struct {
	from, to float64
	c        [panelTerms]float64 // Legendre coefficients
	masses   [maxNodes]float64   // the terms of its integral by the largest rule
}

// tabulation says what to put in a tail.
type tabulation struct {
	name     string
	survival func(z float64) float64
	atoms    staircase // taken out of survival
	breaks   []float64 // rising
	scale    float64   // a typical size
	least    float64   // the probability at which the table ends
	relax    float64   // a probability p is held to a multiple of p^relax
}

func (t tabulation) run() (table tail, err error) {
	if t.survival(0)-t.atoms.at(0) <= 1e-12*t.survival(0) {
		return nil, nil
	}
	matters := func(z float64) bool { return t.survival(z)*max(z/t.scale, 1) > t.least }
	for from := 0.0; from < 4*farthest*t.scale && matters(from); {
		to := max(2*from, t.scale)
		for from > 0 && to > 1.2*from && !matters(to-from/8) { // a shorter table couples fewer cells
			to -= from / 8
		}
		if i := sort.Search(len(t.breaks), func(i int) bool { return t.breaks[i] > from }); i < len(t.breaks) {
			to = min(to, t.breaks[i])
		}
		if table, err = t.fit(table, from, to, 0); err != nil {
			return nil, err
		}
		from = to
	}
	return table, nil
}

func (t tabulation) fit(table tail, from, to float64, depth int) (tail, error) {
	p, rule, steps := panel{from: from, to: to}, rules[maxNodes], t.atoms.at((from+to)/2)
	for i, x := range rule.X {
		z := from + (to-from)*x
		value := t.survival(z)
		if !(value >= -1e-12 && value <= 1+1e-12) {
			return nil, guard.Invalid("the law of %s gives the probability %v at %v", t.name, value, z)
		}
		p.masses[i] = rule.W[i] * (value - steps) * (to - from)
		for m, w := range &panelAnalysis[i] {
			p.c[m] += w * (value - steps)
		}
	}
	// The ends show a jump that the nodes miss.
	miss, inset := 0.0, max(1e-13*(to-from), 4*num.Eps*to)
	for _, z := range [2]float64{from + inset, to - inset} {
		miss = max(miss, math.Abs(p.at(z)+steps-t.survival(z)))
	}
	size := math.Pow(math.Abs(p.c[0]+steps), t.relax) * max(1, 1e-2*t.scale/(to-from))
	noise := depth >= 5 && miss < 1e-14
	if max(miss, math.Abs(p.c[panelTerms-1])) <= 1e-10*size+t.least*1e-6 || noise || to-from < 1e-13*to {
		return append(table, p), nil
	}
	if len(table) > maxPanels {
		return nil, fmt.Errorf("%w: the survival function of %s is too rough; give the law an Atoms or Breaks method", estimate.ErrTolerance, t.name)
	}
	table, err := t.fit(table, from, (from+to)/2, depth+1)
	if err != nil {
		return nil, err
	}
	return t.fit(table, (from+to)/2, to, depth+1)
}

func (p *panel) at(z float64) (value float64) {
	var basis [panelTerms]float64
	num.LegendreAt(basis[:], 2*(z-p.from)/(p.to-p.from)-1)
	for m, c := range p.c {
		value += c * basis[m]
	}
	return value
}

// from returns the panels that end after z.
func (t tail) from(z float64) tail {
	return t[sort.Search(len(t), func(i int) bool { return t[i].to > z }):]
}

func (t tail) end() float64 {
	if len(t) == 0 {
		return 0
	}
	return t[len(t)-1].to
}

func (t tail) at(z float64) float64 {
	if t = t.from(z); len(t) == 0 {
		return 0
	}
	return t[0].at(z)
}

// marks returns the sizes at which the tail has fallen by some powers of ten.
func (t tail) marks() (marks []float64) {
	if len(t) == 0 {
		return nil
	}
	for _, fraction := range []float64{1e-9, 1e-4, 0.05} {
		level := fraction * t.at(0)
		z, err := num.RootWithin(func(z float64) float64 { return t.at(z) - level }, 0, t.end(), 1e-6)
		if err == nil && (len(marks) == 0 || z < 0.8*marks[len(marks)-1]) {
			marks = append(marks, z)
		}
	}
	slices.Reverse(marks)
	return marks
}

// addMoments adds to out[m] the integral of P_m(start + slope·s)·tail(from + s)
// over 0 < s < length.
func (t tail) addMoments(out []float64, from, length, start, slope float64) {
	panels := t.from(from)
	for k := range panels {
		p, rule := &panels[k], rules[maxNodes]
		lo, hi := max(p.from-from, 0), min(p.to-from, length)
		if lo >= length {
			return
		}
		var places, masses nodes
		if p.from >= from && p.to-from <= length {
			copy(masses[:], p.masses[:])
		} else {
			rule = rules[(len(out)+panelTerms)/2]
			p.weigh(masses[:], rule, from-p.from+lo, hi-lo)
		}
		for i, x := range rule.X {
			places[i] = start + slope*(lo+(hi-lo)*x)
		}
		addLegendreSums(out, &places, &masses)
	}
}

// weigh sets masses to the terms of a rule for the integral over part of the panel.
// Clenshaw's recursion runs on two nodes at once, so that they overlap in the processor.
func (p *panel) weigh(masses []float64, rule num.Rule, offset, length float64) {
	stretch := 2 / (p.to - p.from)
	for i := 0; i < len(rule.X); i += 2 {
		k := min(i+1, len(rule.X)-1)
		s, t := (offset+length*rule.X[i])*stretch-1, (offset+length*rule.X[k])*stretch-1
		var a, a0, b, b0 float64
		for m := panelTerms - 1; m >= 0; m-- {
			c, r, f := p.c[m], rise[m], fall[m+1]
			a, a0, b, b0 = (c-f*a0)+r*s*a, a, (c-f*b0)+r*t*b, b
		}
		masses[i], masses[k] = a*rule.W[i]*length, b*rule.W[k]*length
	}
}

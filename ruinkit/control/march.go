package control

import (
	"fmt"
	"math"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	terms    = legendre.Terms
	maxCells = 30000
	origin   = 1e-9 // the width of the first cell, in typical claims
	farthest = 1e14 // the capital, in typical claims, from which everything goes like a power
)

// cell holds the slope g = φ′ of the probability of survival, up to a common factor.
type cell struct {
	lo, hi float64
	g      legendre.Series
	memory float64 // how far the variance carries an error beyond the cell
}

func (c *cell) local(x float64) float64 { return 2*(x-c.lo)/(c.hi-c.lo) - 1 }
func (c *cell) at(x float64) float64    { return c.g.At(c.local(x)) }
func (c *cell) node(i int) float64      { return c.lo + (c.hi-c.lo)*legendre.Gauss.X[i] }

// march is the solution so far. Integrated by parts, the equation reads
//
//	½v·g′(x) + d·g(x) = λ·L(x),  L(x) = φ(0)·F̄(x) + ∫ F̄(x − y)·g(y) dy over (0, x),
//
// where F̄ is the survival function of a retained claim.
type march struct {
	*insurer
	tolerance float64 // for the last terms of a series
	blur      float64 // the relative error allowed in the share of a run, if the claims are rough
	start     float64 // φ(0)
	cells     []cell
	runs      []*run  // the same cells, joined
	total     float64 // φ at the end of the last cell
	slope     float64 // g there
}

// point is the equation at one capital.
type point struct {
	drift, variance float64
	past            float64         // the part of L that is due to finished cells
	own             legendre.Series // the rest of L, as weights for the series of the open cell
}

// basis holds the Legendre polynomials at the Gauss nodes, their slopes on a cell of
// unit width, and the polynomial that stands for a unit impulse at the left edge.
var basis = func() (b struct {
	values, slopes legendre.Block
	impulse, left  legendre.Series
}) {
	for i, x := range legendre.Gauss.X {
		num.LegendreAt(b.values[i][:], 2*x-1)
		b.slopes[i], b.left[i] = b.values[i].AgainstSlopes(2), num.Parity(i)
		for m, p := range b.values[i] {
			b.impulse[i] += float64(2*m+1) * num.Parity(m) * p
		}
	}
	return b
}()

func (s *march) end() float64 { return s.cells[len(s.cells)-1].hi }

// begin sets the first cell, on which g has the given mean and last value.
func (s *march) begin(start, mean, last float64) {
	c := cell{hi: origin * s.scale, g: legendre.Series{mean}}
	s.cells, s.start, s.total, s.slope = []cell{c}, start, start+mean*c.hi, last
	s.remember(&c)
}

// beginAbsorbed sets the first cell of a surplus that diffuses through 0, so that φ(0) = 0.
// It reports false if the layer in which φ rises from 0 is thinner than that cell.
func (s *march) beginAbsorbed(a action) bool {
	thickness := a.variance / (2 * a.drift) / (origin * s.scale)
	if a.drift > 0 && thickness < 1 {
		return false
	}
	mean := 1.0
	if a.drift != 0 {
		mean = thickness * math.Expm1(1/thickness)
	}
	s.begin(0, mean, 1)
	return true
}

func (s *march) accept(c *cell) {
	s.cells = append(s.cells, *c)
	s.total += c.g[0] * (c.hi - c.lo)
	_, s.slope = c.g.Ends()
	s.remember(c)
}

// find returns the index of the finished cell that holds x, or their number.
func (s *march) find(x float64) int {
	return sort.Search(len(s.cells), func(i int) bool { return s.cells[i].hi > x })
}

// loss is λ·L.
func (s *march) loss(p *point, c *cell) float64 {
	return s.Surplus.Rate * (p.past + p.own.Dot(&c.g))
}

// solve sets the series of c from the equations at its nodes, and reports whether it is positive.
//
// A step from the last cell counts as an impulse in g′, which keeps the method stable
// however small the variance is. In a cell so wide that no claim links its first node to
// the last cell, the claims act as a further variance on that step.
func (s *march) solve(c *cell, points *[terms]point) bool {
	var a legendre.Block
	var right legendre.Series
	width, rate, link := c.hi-c.lo, s.Surplus.Rate, 0.0
	if mean := points[terms-1].own[0]; width > 20*mean {
		link = rate * mean * mean
	}
	for i := range points {
		p := &points[i]
		step := (p.variance/2 + link) * basis.impulse[i] / width
		size := 1 / (math.Abs(p.drift) + p.variance/width)
		a[i].Add(size*p.variance/2/width, &basis.slopes[i])
		a[i].Add(size*p.drift, &basis.values[i])
		a[i].Add(-size*rate, &p.own)
		a[i].Add(size*step, &basis.left)
		right[i] = size * (rate*p.past + step*s.slope)
	}
	a = a.Inverse(terms)
	c.memory = points[terms-1].variance / math.Abs(2*points[terms-1].drift)
	c.g = a.Apply(&right)
	for _, g := range basis.values.Apply(&c.g) {
		if !(g > 0) {
			return false
		}
	}
	return true
}

// decays returns −g′/g at the nodes of c, the step from the last cell included.
func (s *march) decays(c *cell) (rates legendre.Series) {
	step := c.g.Dot(&basis.left) - s.slope
	if c.memory == 0 && math.Abs(step) < s.tolerance*s.slope {
		step = 0 // without a variance, so small a step is only the error of the last cell
	}
	for i := range rates {
		rates[i] = -(c.g.Dot(&basis.slopes[i]) + step*basis.impulse[i]) / (c.hi - c.lo) / c.g.Dot(&basis.values[i])
	}
	return rates
}

// weight is how much a relative error of g on c matters: less in a cell that is thin
// beside every length of the problem.
func (s *march) weight(c *cell) float64 {
	return min(1, (c.hi-c.lo+c.memory)*(1/s.scale+c.g[0]/s.total+s.Surplus.Rate/s.Surplus.Premium))
}

// size is the value against which errors of g on c are measured.
func (s *march) size(c *cell) float64 {
	noise := s.tree.Loss.Noise * s.total * s.Surplus.Rate / s.Surplus.Premium
	return min(c.g.Dot(&basis.values[0]), c.g.Dot(&basis.values[terms-1])) + 10*noise/s.tolerance
}

// stepper solves one cell at a time.
type stepper interface {
	// try solves on c, which it may shorten, and returns the error in units of the tolerance.
	try(c *cell) (float64, error)
	// cut returns a known place in a rejected cell at which the equation is not smooth, or NaN.
	cut(c *cell) float64
	// keep takes note of the cell that was tried last, and reports whether it is the final one.
	keep(c *cell) bool
}

// run adds cells, each as wide as the tolerance allows, starting with the given width.
func (s *march) run(st stepper, width float64) error {
	hi, ideal := s.end()+width, math.Inf(1)
	for tries := 0; len(s.cells) < maxCells && tries < 200; tries++ {
		c := cell{lo: s.end(), hi: hi}
		miss, err := st.try(&c)
		if err := guard.First(s.tree.Err, err, s.tree.Context.Err()); err != nil {
			return err
		}
		tried := c.hi - c.lo
		if !(miss <= 1) {
			if tried < 1e-13*c.lo {
				break
			}
			if hi = st.cut(&c); math.IsNaN(hi) {
				hi, width = c.lo+tried*shrinkage(miss, tries), 0
			}
			continue
		}
		s.accept(&c)
		if st.keep(&c) {
			return nil
		}
		if s.total > 1e200 {
			return fmt.Errorf("%w: survival from small capitals is less than 1e-200 times that from %.3g", estimate.ErrTolerance, c.hi)
		}
		// Where g goes like a power, the ideal width grows with the capital.
		before := ideal
		ideal = tried * min(0.85*math.Pow(miss, -1.0/legendre.Low), 4)
		next := ideal * min(max(ideal/before, 1), c.hi/c.lo)
		if c.hi != hi || tries > 0 { // a cell that was cut at a known place says little about the next
			next = max(ideal, width/2)
		}
		hi, width, tries = c.hi+next, next, -1
	}
	return fmt.Errorf("%w: the solution is too rough to follow beyond the capital %.6g, which took %d cells; if the Claims have many atoms, fit a smooth law",
		estimate.ErrTolerance, s.end(), len(s.cells))
}

// shrinkage is the factor for the width of a rejected cell. If a wider cell has failed
// before, the solution is not smooth there, and its error falls slowly.
func shrinkage(miss float64, failed int) float64 {
	order := float64(legendre.Low)
	if failed > 0 {
		order = 2
	}
	if !(miss < 1e4) {
		return 0.25
	}
	return max(0.75*math.Pow(miss, -1/order), 0.25)
}

// remainder estimates the integral of g beyond the last cell, as if g fell like a power.
// That is nearly right for an exponential decay too. It is +Inf while g falls too slowly.
func (s *march) remainder() float64 {
	c := &s.cells[len(s.cells)-1]
	from := min(c.node(0), 0.95*c.hi) // a drop within a thin cell is no trend
	first, last := s.cells[s.find(from)].at(from), c.g.Dot(&basis.values[terms-1])
	index := math.Log(first/last) / math.Log(c.node(terms-1)/from)
	if !(index > 1) {
		return math.Inf(1)
	}
	return math.Abs(s.slope) * c.hi / (index - 1)
}

// unseen estimates, as a probability, the ruin by claims beyond the last cell, which may
// be hidden under a quick decay. at gives the drift and the retention at a capital, and
// edges are where they jump.
func (s *march) unseen(edges []float64, at func(x float64) (drift, b float64)) (sum float64) {
	add := func(x float64) {
		if drift, b := at(x); drift > 0 {
			sum += s.Surplus.Rate * s.exposure(x, b) * x / drift
		}
	}
	for x := s.end(); x < farthest*s.scale && x < s.tree.End; x *= 4 {
		add(x)
	}
	for _, x := range edges {
		if x >= s.end() {
			add(x)
		}
	}
	return sum
}

package aggregate

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/losttail"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

// fitAccuracy is the relative size of the last coefficients of a fitted survival function.
const fitAccuracy = 1e-12

// A portfolio is a [Model] without its claims of size 0. The law of the others is split
// into atoms and a continuous part, whose masses add up to 1.
type portfolio struct {
	count       frequency
	claims      law.Law
	share       float64 // of the claims that are above 0
	median, top float64
	loss        losttail.Loss

	atoms       atoms
	above, over []float64 // the mass of the atoms from the i-th on, and their excess over it
	continuous  float64   // the mass of the continuous part
	density     tail.Function

	pieces []laplace.Piece // the continuous survival function, as far as it was needed
	fitted laplace.Piecewise
	err    error // the first fault of the law
}

func newPortfolio(m Model) *portfolio {
	f := tail.OfClaims(m.Claims)
	p := &portfolio{claims: m.Claims, share: f.Survival(0), loss: f.Loss}
	if p.share > 1-1e-14 {
		p.share = 1
	}
	p.count, p.median = m.Count.frequency().thinned(p.share), p.exceeded(0.5)
	if !(p.median > 1e-290 && p.median < 1e290) {
		p.err = guard.Invalid("the median of Claims is %v; it must be positive and finite", p.median)
	}
	_, p.top = law.Support(m.Claims)
	for i, y := range f.Atoms {
		if y > 0 {
			p.atoms = append(p.atoms, atom{y, f.Masses[i] / p.share})
		}
	}
	n := len(p.atoms)
	p.above, p.over = make([]float64, n+1), make([]float64, n+1)
	for i := n - 1; i >= 0; i-- {
		p.above[i] = p.above[i+1] + p.atoms[i].mass
		p.over[i] = p.over[i+1] + p.above[i+1]*(p.atoms[min(i+1, n-1)].at-p.atoms[i].at)
	}
	if p.density, _ = f.Continuous(); p.above[0] < 1-1e-12 {
		p.continuous = 1 - p.above[0]
	}
	return p
}

// exceeded returns the size that a claim exceeds with the given probability, at most the median's.
func (p *portfolio) exceeded(probability float64) float64 {
	return law.InverseSurvival(p.claims, p.share*min(probability, 0.5))
}

// atomic returns the tail or the stop-loss transform of the atoms.
func (p *portfolio) atomic(q quantity, y float64) float64 {
	i := p.atoms.upTo(y)
	if q == probability || i == len(p.atoms) {
		return p.above[i]
	}
	return p.over[i] + p.above[i]*(p.atoms[i].at-y)
}

// smooth returns the tail or the stop-loss transform of the continuous part.
func (p *portfolio) smooth(q quantity, y float64) float64 {
	switch {
	case p.continuous == 0:
		return 0
	case q == premium:
		return max(law.StopLoss(p.claims, max(y, 0))/p.share-p.atomic(q, max(y, 0)), 0) - p.continuous*min(y, 0)
	case y <= 0:
		return p.continuous
	}
	s := p.density.Survival(y)
	if !(s >= -1e-12 && s <= 1+1e-12) {
		p.err = guard.First(p.err, guard.Invalid("Claims: Survival(%v) is %v; it must be a probability, in [0, 1]", y, s))
		return 0
	}
	return s / p.share
}

// fit returns polynomials for the continuous survival function between the edges.
func (p *portfolio) fit(budget int, edges ...float64) []laplace.Piece {
	f := func(y float64) complex128 { return complex(p.smooth(probability, y), 0) }
	return laplace.Fit(f, edges, budget, func(piece *laplace.Piece) float64 {
		if left, right := piece.CheckEnds(f); right > left*(1+1e-9)+1e-14 {
			p.err = guard.First(p.err, guard.Invalid("Claims: Survival rises between %v and %v", piece.From, piece.To))
		}
		whole := p.claims.Survival(piece.From) / p.share
		narrow := 4 * num.Eps * max(piece.From, p.median/100) / (piece.To - piece.From)
		return piece.Err / max(whole*max(fitAccuracy, narrow), 2*p.loss.Noise/p.share, 1e-300)
	})
}

// fitUpTo extends the fit by octaves, until it reaches y or the end of the law.
func (p *portfolio) fitUpTo(y float64) {
	var more []laplace.Piece
	from := 0.0
	if n := len(p.pieces); n > 0 {
		from = p.pieces[n-1].To
	}
	for p.continuous > 0 && from < min(y, p.top) && p.smooth(probability, from) > 1e-300 && p.err == nil {
		to := min(max(2*from, p.median), p.top)
		edges := []float64{from, to}
		for _, b := range p.density.Breaks {
			if b > from && b < to && (len(p.atoms) < 100 || p.atoms.upTo(b) == p.atoms.upTo(math.Nextafter(b, 0))) {
				edges = append(edges, b)
			}
		}
		slices.Sort(edges)
		more, from = append(more, p.fit(max(2000-len(p.pieces)-len(more), 10), edges...)...), to
	}
	if more != nil {
		p.pieces, p.fitted = append(p.pieces, more...), p.fitted.With(more...)
	}
}

// A capped is a portfolio whose claims are cut down to a limit.
type capped struct {
	*portfolio
	points atoms
	body   laplace.Piecewise
	end    float64 // of the claims that are left
	// The fit leaves an area of doubt under the survival function, and a relative doubt in its values.
	area, areaDoubt, doubt float64
	// If the large claims are set apart, the body ends at cut, and the mass of those beyond it is removed.
	cut, removed float64
	large        laplace.Piecewise
}

func (p *portfolio) capped(limit float64) capped {
	if limit < p.median/1000 && p.err == nil { // the shared fit is too coarse this near 0
		near := *p
		near.median, near.pieces, near.fitted = limit, nil, laplace.Piecewise{}
		defer func() { p.err = near.err }()
		return near.capped(limit)
	}
	p.fitUpTo(limit)
	n := sort.Search(len(p.pieces), func(i int) bool { return p.pieces[i].To > limit })
	c, pieces := capped{portfolio: p, points: p.atoms.capped(limit), body: p.fitted.First(n)}, p.pieces[:n:n]
	if n < len(p.pieces) && p.pieces[n].From < limit {
		last := p.fit(0, p.pieces[n].From, limit)
		c.body, pieces = c.body.With(last...), append(pieces, last...)
	}
	for i := range pieces {
		piece := &pieces[i]
		width := piece.To - piece.From
		c.end, c.area, c.areaDoubt = piece.To, c.area+piece.Size*width, c.areaDoubt+piece.Err*width
		if width > 1e-9*max(piece.To, p.median) && piece.Err > max(4*p.loss.Noise/p.share, 1e-290) {
			c.doubt = max(c.doubt, piece.Err/(piece.Size+p.atomic(probability, piece.From)))
		}
	}
	if n := len(c.points); n > 0 {
		c.end = max(c.end, c.points[n-1].at)
	}
	return c
}

// A secant is E exp(sY) − 1, split into the shares of the atoms and of the continuous part.
type secant struct{ atomic, smooth complex128 }

func (c *capped) secant(s complex128) secant { return secant{c.points.secant(s), c.smoothSecant(s)} }

func (c *capped) smoothSecant(s complex128) complex128 {
	if c.removed == 0 {
		return s * c.body.At(-s)
	}
	return s*c.body.At(-s) - scale(cmplx.Exp(scale(s, c.cut)), c.removed)
}

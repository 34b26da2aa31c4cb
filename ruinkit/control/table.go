package control

import (
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/internal/legendre"
)

// piece is the optimal policy on one cell. It keeps the aversion to risk in place of the
// amounts, which follow from it exactly, with their limits and their jumps.
type piece struct {
	lo, hi                float64
	choice                choice
	aversions, retentions legendre.Series
	least, most           float64 // of the aversion at the nodes
}

func newPiece(c *cell, ch choice, aversions, retentions *legendre.Series) piece {
	p := piece{lo: c.lo, hi: c.hi, choice: ch, aversions: legendre.Analysis.Apply(aversions)}
	p.least, p.most = slices.Min(aversions[:]), slices.Max(aversions[:])
	if ch.regime == free {
		p.retentions = legendre.Analysis.Apply(retentions)
	}
	return p
}

func (p *piece) local(x float64) float64 { return min(2*(x-p.lo)/(p.hi-p.lo)-1, 1) }

func (p *piece) aversion(x float64) float64 {
	aversion := p.aversions.At(p.local(x))
	if p.least > 0 {
		return max(aversion, p.least/2)
	}
	return aversion
}

// retention may exceed a share of 1 by its error.
func (p *piece) retention(x float64) float64 {
	switch p.choice.regime {
	case pinned:
		return p.choice.high * x
	case free:
		return min(max(p.retentions.At(p.local(x)), 0), p.choice.high*x)
	default:
		return p.choice.b
	}
}

// table is the optimal policy. It is safe for concurrent use.
type table struct {
	pieces   []piece
	frontier *frontier
	whole    float64
	rooted   bool    // whether the amounts start like √x
	growth   float64 // the slope of 1/aversion beyond the last piece
}

func newTable(s *search) *table {
	last := &s.pieces[len(s.pieces)-1]
	t := &table{pieces: s.pieces, frontier: s.frontier, whole: s.whole(), rooted: s.frontier.unbounded() && s.start > 0}
	if s.aversion > 0 && s.trend < -s.tolerance {
		t.growth = -s.trend / (s.aversion * last.hi)
	}
	return t
}

func (t *table) find(x float64) *piece {
	return &t.pieces[sort.Search(len(t.pieces)-1, func(i int) bool { return t.pieces[i].hi > x })]
}

func (t *table) retention(x float64) float64 {
	if !(x > t.pieces[0].lo) {
		return t.whole
	}
	return min(t.find(x).retention(x), t.whole)
}

func (t *table) amounts(x float64) []float64 {
	if x < 0 || x == 0 && t.rooted {
		return t.frontier.amounts(holding{})
	}
	p := t.find(x)
	aversion := p.aversion(max(x, p.lo))
	if x < p.lo && t.rooted {
		aversion *= math.Sqrt(p.lo / x)
	} else if x > p.hi {
		aversion /= 1 + aversion*t.growth*(x-p.hi)
	}
	return t.frontier.amounts(t.frontier.best(x, aversion))
}

// policy joins the pieces.
func (s *search) policy() (p Policy) {
	t := newTable(s)
	if len(s.frontier.fund) > 0 {
		p.amounts = t.amounts
	}
	if s.reinsures() {
		p.retention = t.retention
	}
	for i, piece := range s.pieces[1:] {
		before := &s.pieces[i]
		if (piece.most*s.scale > timid/2) != (before.most*s.scale > timid/2) {
			p.breaks = append(p.breaks, piece.lo)
		}
		last := before.choice
		if last.b = before.retention(piece.lo); s.same(piece.choice, last) {
			continue
		}
		p.breaks = append(p.breaks, piece.lo)
		if b, a := piece.retention(piece.lo), before.retention(piece.lo); math.Abs(b-a) > 1e-2*min(a, b) && (s.excess || max(a, b) > 10*s.leastShare()) {
			p.jumps = append(p.jumps, piece.lo)
		}
	}
	for i, above := len(s.cells)-1, 0.0; i > 0 && above < 0.01*(s.total-s.start); i-- {
		c := &s.cells[i]
		p.reach, above = c.hi, above+c.g[0]*(c.hi-c.lo)
	}
	return p
}

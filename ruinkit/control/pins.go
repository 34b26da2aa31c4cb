package control

import (
	"cmp"
	"math"
	"slices"
)

// probe is a share with its gain.
type probe struct {
	choice
	gain float64
	even float64 // the gain without its teeth
}

// pinSearch finds the best share at one capital when the claims have many atoms.
//
// The gain is then a saw, with a tooth wherever the share of an atom is the capital, and
// the teeth are too many to try. But their heights are known, and the rest of the gain is
// continuous and bends little. That bounds the gain between two shares that were tried,
// so the search branches only where the bound beats the best share so far.
type pinSearch struct {
	*march
	c     *cell
	x     float64
	room  float64 // the retained claim at a tooth: x, less the layer in which φ rises from 0
	drop  float64 // the height of a tooth, for a mass of 1
	slack float64 // a gain too small to look for
	best  probe
}

// shareAmongAtoms returns the best share at x, or ch if none leads it by much of the margin.
func (s *search) shareAmongAtoms(c *cell, x float64, ch choice) choice {
	p := pinSearch{march: &s.march, c: c, x: x, room: x, drop: s.Surplus.Rate * s.start, best: probe{gain: math.Inf(-1)}}
	p.slack = s.margin(c) / 2 * s.Surplus.Premium * c.at(x)
	layer := s.Surplus.Sigma * s.Surplus.Sigma / (2 * s.Surplus.Premium)
	if s.start == 0 && layer < x/20 {
		p.room, p.drop = x-2*layer, s.Surplus.Rate*layer*s.cells[0].g[0]
	}
	grid := []probe{p.try(ch)}
	if ch.regime != uncovered {
		grid = append(grid, p.try(choice{b: 1}))
	}
	for _, b := range []float64{ch.b * (1 - nearby), ch.b * (1 + nearby)} { // a tooth may be rounded
		if 0 < b && b < 1 {
			grid = append(grid, p.try(s.freeShare(x, b)))
		}
	}
	for _, b := range scanned {
		if math.Abs(b-ch.b) > 0.05*b {
			grid = append(grid, p.try(s.freeShare(x, b)))
		}
	}
	if ch.b > 0 && p.best.b < 0.1 {
		grid = append(grid, p.try(choice{regime: pinned}))
	}
	slices.SortFunc(grid, func(p, q probe) int { return cmp.Compare(p.b, q.b) })
	bends := make([]float64, len(grid))
	for i := 1; i+1 < len(grid); i++ {
		bends[i] = p.bend(&grid[i-1], &grid[i], &grid[i+1])
	}
	for i := len(grid) - 1; i > 0; i-- {
		p.between(grid[i-1], grid[i], max(bends[i-1], bends[i]))
	}
	return p.best.choice
}

func (p *pinSearch) try(o choice) probe {
	tried := probe{choice: o, gain: p.gain(p.c, p.x, o.b)}
	tried.even = tried.gain + p.drop*p.above[p.firstAbove(o.b)]
	if tried.gain > p.best.gain {
		p.best = tried
	}
	return tried
}

// firstAbove returns the first atom whose share b does not fit the room.
func (p *pinSearch) firstAbove(b float64) int {
	i, _ := slices.BinarySearch(p.tree.Atoms, p.room/b)
	return i
}

// bend returns a generous bound for half the second derivative of the even gain.
func (p *pinSearch) bend(l, m, r *probe) float64 {
	chord := l.even + (m.b-l.b)*(r.even-l.even)/(r.b-l.b)
	if off := math.Abs(m.even - chord); off > p.slack/20 {
		return 3 * off / ((m.b - l.b) * (r.b - m.b))
	}
	return 0
}

// between searches the shares from l to r, given how much the even gain may bend.
func (p *pinSearch) between(l, r probe, bend float64) {
	slope, most := (r.even-l.even)/(r.b-l.b), p.best.gain+p.slack
	var next choice
	consider := func(o choice, above float64) {
		bound := l.even + (o.b-l.b)*(slope+bend*(r.b-o.b)) - p.drop*above
		if bound > most && l.b < o.b && o.b < r.b {
			next, most = o, bound
		}
	}
	top := (l.b + r.b + slope/bend) / 2
	if top = min(max(top, l.b+(r.b-l.b)/8), r.b-(r.b-l.b)/8); r.b-l.b > 1e-7 && top > 0 {
		consider(p.freeShare(p.x, top), p.above[p.firstAbove(top)])
	}
	for i, end := p.firstAbove(r.b), p.firstAbove(l.b); i < end; i++ {
		high := pin(p.tree.Atoms[i]) * (p.room / p.x)
		consider(choice{regime: pinned, b: high * p.x, high: high}, p.above[i+1])
	}
	if next.b > 0 {
		middle := p.try(next)
		bend = max(bend, p.bend(&l, &middle, &r))
		p.between(middle, r, bend)
		p.between(l, middle, bend)
	}
}

// ahead returns the retention at x in the present regime, without a search.
func (s *search) ahead(c *cell, x float64) choice {
	ch := s.choice
	ch.b += ch.lean * (x - c.lo)
	return s.moved(ch, x)
}

// aim points a free share at the best one at the end of c, and reports whether that is a
// change. Among many atoms the gain has too many kinks for a search at every node, so the
// share is a straight line until another overtakes it.
func (s *search) aim(c *cell) bool {
	ch := s.ahead(c, c.hi)
	if !s.rough || s.excess || ch.regime != free {
		return false
	}
	// A wide search might end on another ridge, with a valley between.
	b := s.bestShareNear(c, c.hi, ch, 1+min(0.05, 2*(c.hi-c.lo)/c.hi))
	if s.gain(c, c.hi, b) <= s.gain(c, c.hi, ch.b) {
		b = ch.b
	}
	s.choice.lean = (b - s.choice.b) / (c.hi - c.lo)
	return math.Abs(b-ch.b) > 1e-7*b
}

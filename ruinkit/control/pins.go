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
	p := pinSearch{march: &s.march, c: c, x: x, room: x, best: probe{gain: math.Inf(-1)}}
	p.slack = s.margin(c, x) / 2 * s.Surplus.Premium * c.at(x)
	if layer, height := s.tooth(); layer < x/6 {
		p.room, p.drop = x-2*layer, height
	}
	grid := []probe{p.try(ch)}
	if ch.regime != uncovered {
		grid = append(grid, p.try(choice{b: 1}))
	}
	for _, b := range s.scanned() {
		if math.Abs(b-ch.b) > 0.05*b {
			grid = append(grid, p.try(s.freeShare(x, b)))
		}
	}
	if ch.b > 0 && p.best.b < 0.01 && s.affords(0) {
		grid = append(grid, p.try(choice{regime: pinned}))
	}
	slices.SortFunc(grid, func(p, q probe) int { return cmp.Compare(p.b, q.b) })
	bends := make([]float64, len(grid))
	for i := 1; i+1 < len(grid); i++ {
		l, m, r := &grid[i-1], &grid[i], &grid[i+1]
		bends[i] = 3 * m.offChord(l, r) / max((m.b-l.b)*(r.b-m.b), 1e-3*(r.b-l.b)*(r.b-l.b))
	}
	for i := len(grid) - 1; i > 0; i-- {
		p.between(grid[i-1], grid[i], max(bends[i-1], bends[i]))
	}
	p.polish()
	return p.best.choice
}

// polish looks beside the best share, since its tooth may be rounded.
func (p *pinSearch) polish() {
	top := p.best
	for _, b := range []float64{top.b * (1 - nearby/4), top.b * (1 + nearby/4)} {
		if 0 < b && b < 1 && p.try(p.freeShare(p.x, b)).gain > top.gain+p.slack/20 {
			o := p.best.choice
			o.b = p.bestShareNear(p.c, p.x, o, 1.05)
			p.try(p.confined(p.x, o))
			return
		}
	}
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

// offChord returns how far the even gain at m is from the line between l and r.
func (m *probe) offChord(l, r *probe) float64 {
	return math.Abs(m.even - l.even - (m.b-l.b)*(r.even-l.even)/(r.b-l.b))
}

// between searches the shares from l to r, given a generous bound for half the second
// derivative of the even gain.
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
	if top = min(max(top, l.b+(r.b-l.b)/8), r.b-(r.b-l.b)/8); r.b-l.b > 1e-7*r.b && top > p.leastShare() {
		consider(p.freeShare(p.x, top), p.above[p.firstAbove(top)])
	}
	for i, end := p.firstAbove(r.b), p.firstAbove(l.b); i < end; i++ {
		high := pin(p.tree.Atoms[i]) * (p.room / p.x)
		consider(choice{regime: pinned, b: high * p.x, high: high}, p.above[i+1])
	}
	if next.b > 0 {
		middle := p.try(next)
		rise := 6 * middle.offChord(&l, &r)
		p.between(middle, r, max(bend, rise/((r.b-middle.b)*(r.b-middle.b))))
		p.between(l, middle, max(bend, rise/((middle.b-l.b)*(middle.b-l.b))))
	}
}

package invest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/num"
)

// chooser finds the amounts that minimise Tψ(x, θ), that is E J(x + ⟨θ, R⟩).
type chooser struct {
	*solver
	j       *field
	old     *Plan       // kept where J is flat
	rays    [][]float64 // mixes of the stocks along which to search, each with sum 1
	spreads []float64   // the mean size of each one's return
	trial   []float64

	cell int // of the capital in hand
	x    float64
}

func (sol *solution) chooser(old *Plan, tilt []float64) *chooser {
	d := sol.stocks()
	c := &chooser{solver: sol.solver, j: sol.j.joined(), old: old, trial: make([]float64, d)}
	for j := range d {
		c.rays = append(c.rays, make([]float64, d))
		c.rays[j][j] = 1
	}
	if d > 1 {
		c.rays = append(c.rays, slices.Repeat([]float64{1 / float64(d)}, d))
		if total := floats.Sum(tilt); total > 0 {
			c.rays = append(c.rays, floats.ScaleTo(make([]float64, d), 1/total, tilt))
		}
	}
	for _, ray := range c.rays {
		c.spreads = append(c.spreads, c.market.rule.expect(ray, math.Abs))
	}
	return c
}

// change returns E J(x + ⟨θ, R⟩) − J(x). A Gauss rule serves unless a loss can
// reach the kink of J at 0.
func (c *chooser) change(amounts []float64) float64 {
	if t := c.market; !t.exact && c.x+amounts[0]*t.rule.returns[0] < 0 {
		return t.at(c.j, c.cell, c.x, amounts)
	}
	return c.market.rule.change(c.j, c.cell, c.x, amounts)
}

func (c *chooser) along(ray []float64, total float64) float64 {
	for j, share := range ray {
		c.trial[j] = total * share
	}
	return c.change(c.trial)
}

// choose sets amounts to the best at capital x.
func (c *chooser) choose(x float64, amounts []float64) kind {
	if least := 1e-4 * min(c.j.mesh[ghosts+1], c.scale); x < least && c.Credit == 0 { // gains this small drown in rounding
		k := c.choose(least, amounts)
		floats.Scale(x/least, amounts)
		return k
	}
	c.cell, c.x = c.j.mesh.find(x), x
	here, limit := c.j.in(c.cell, x), c.Limit(x)
	slope, _ := c.j.slopes(c.cell, x)
	if !(-slope*max(x, c.scale) > 1e-9*here) {
		_ = c.hold(c.old, x, amounts) // it was checked when it was evaluated
		return kindOf(amounts, limit)
	}
	clear(amounts)
	best := -16 * num.Eps * here
	for k, ray := range c.rays {
		if total, value := c.search(ray, min(0.5*here/-slope/c.spreads[k], limit), limit); value < best {
			best = value
			floats.ScaleTo(amounts, total, ray)
		}
	}
	if len(amounts) > 1 && floats.Sum(amounts) > 0 {
		c.market.rule.descend(amounts, limit, false, loss{
			value: func(gain float64) float64 { return c.j.in(c.j.mesh.landing(c.cell, x, gain), x+gain) - here },
			slopes: func(gain float64) (float64, float64) {
				return c.j.slopes(c.j.mesh.landing(c.cell, x, gain), x+gain)
			},
		})
	}
	return kindOf(amounts, limit)
}

func kindOf(amounts []float64, limit float64) (k kind) {
	total := floats.Sum(amounts)
	for j, a := range amounts {
		if a > 1e-9*total {
			k |= 1 << j
		}
	}
	if total > 0 && total >= limit*(1-1e-9) {
		k |= full
	}
	return k
}

// hopeless reports whether the losses of a holding outweigh all that it, or any
// multiple of it, can gain.
func (c *chooser) hopeless(ray []float64, total float64) bool {
	rule, sum := &c.market.rule, 0.0
	for k, w := range rule.weights {
		if gain := total * rule.gain(k, ray); gain <= 0 {
			sum += w * c.j.in(c.j.mesh.landing(c.cell, c.x, gain), c.x+gain)
		}
	}
	return sum > c.j.in(c.cell, c.x)
}

// search returns the best total for one mix of the stocks, and its change. The
// change is not convex, so it scans downwards from a total that is too large, and
// refines every dip.
func (c *chooser) search(ray []float64, top, limit float64) (total, best float64) {
	const shrink = 0.7
	for n := 0; top < limit && !c.hopeless(ray, top); n++ {
		if top = min(2*top, limit); n == 40 {
			top = limit
		}
	}
	f := func(total float64) float64 { return c.along(ray, total) }
	profitable := floats.Dot(ray, c.market.means) > 0
	above, at := top, top
	before, now := math.Inf(1), f(top)
	for n := 0; n < 8 || profitable && n < 120 && (best == 0 || now < before); n++ {
		below := at * shrink
		next := f(below)
		if now <= before && now < next {
			x, value := at, now
			if at < limit || f(at*(1-1e-5)) < now {
				x, value = num.Minimize(f, below, above)
			}
			if now < value {
				x, value = at, now
			}
			if value < best {
				total, best = x, value
			}
		}
		above, at, before, now = at, below, now, next
	}
	return total, best
}

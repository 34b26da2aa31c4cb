package invest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
)

// chooser finds the amounts that minimise Tψ(x, θ), that is E J(x + ⟨θ, R⟩).
type chooser struct {
	*solver
	j     *mesh.Field
	old   *Plan   // kept where J is flat
	rays  []ray   // along which to search
	least float64 // the smallest capital at which to search
	known []float64

	cell    int // of the capital in hand
	x, here float64
}

// ray is a mix of the stocks with the sum 1.
type ray struct {
	mix          []float64
	returns      []float64 // in the outcomes of the market's rule
	mean, spread float64   // of those, and of their sizes
}

func (t *marketTerm) ray(mix []float64) ray {
	r := ray{mix, make([]float64, len(t.rule.weights)), floats.Dot(mix, t.means), t.rule.expect(mix, math.Abs)}
	for k := range r.returns {
		r.returns[k] = t.rule.gain(k, mix)
	}
	return r
}

// take makes x the capital in hand.
func (c *chooser) take(x float64) {
	c.cell, c.x = c.j.Mesh.Find(x), x
	c.here = c.j.In(c.cell, x)
}

func (sol *solution) chooser(old *Plan, tilt []float64) *chooser {
	d := sol.stocks()
	c := &chooser{solver: sol.solver, j: joined(sol.j), old: old, known: make([]float64, d)}
	if c.least = 1e-3 * c.scale; c.Credit > 0 {
		c.least = min(c.least, 1e-3*c.layer())
	}
	for j := range d {
		single := make([]float64, d)
		single[j] = 1
		c.rays = append(c.rays, c.market.ray(single))
	}
	if d > 1 {
		c.rays = append(c.rays, c.market.ray(slices.Repeat([]float64{1 / float64(d)}, d)))
		if total := floats.Sum(tilt); total > 0 {
			c.rays = append(c.rays, c.market.ray(floats.ScaleTo(make([]float64, d), 1/total, tilt)))
		}
	}
	return c
}

// joined returns J with each cell tilted to meet the next.
func joined(j *mesh.Field) *mesh.Field {
	s := slices.Clone(j.Series)
	for i := ghosts; i+1 < len(s); i++ {
		s[i].Add(mesh.Step(j.Series, i)/2, &series{1, 1})
	}
	return mesh.NewField(j.Mesh, s)
}

// change returns E J(x + ⟨θ, R⟩) − J(x). A Gauss rule serves unless a loss can
// reach the kink of J at 0.
func (c *chooser) change(amounts []float64) float64 {
	if t := c.market; !t.exact && c.x+amounts[0]*t.rule.returns[0] < 0 {
		return t.at(c.j, c.cell, c.x, amounts)
	}
	return c.market.rule.change(c.j, c.cell, c.x, c.here, amounts)
}

// along is [chooser.change] for a total on a ray.
func (c *chooser) along(r *ray, total float64) (sum float64) {
	if !c.market.exact && c.x+total*r.returns[0] < 0 {
		return c.change([]float64{total})
	}
	for k, w := range c.market.rule.weights {
		sum += w * (c.j.Moved(c.cell, c.x, total*r.returns[k]) - c.here)
	}
	return sum
}

// choose sets amounts to the best at capital x.
func (c *chooser) choose(x float64, amounts []float64) activeSet {
	if x < c.least {
		return c.extrapolate(x, amounts)
	}
	c.take(x)
	here, limit := c.here, c.limit(x)
	slope, _ := c.j.Slopes(c.cell, x)
	if !(-slope*max(x, c.scale) > 1e-9*here) {
		_ = c.hold(c.old, x, amounts) // it was checked when it was evaluated
		return activeAt(amounts, limit)
	}
	clear(amounts)
	best := -16 * num.Eps * here
	for k := range c.rays {
		r := &c.rays[k]
		if total, value := c.search(r, min(0.5*here/-slope/r.spread, limit), limit); value < best {
			best = value
			floats.ScaleTo(amounts, total, r.mix)
		}
	}
	// The scan can step over a narrow dip, but must not lose one that is known.
	if _ = c.hold(c.old, x, c.known); c.change(c.known) < best-1e-11*here {
		total := floats.Sum(c.known)
		floats.Scale(1/total, c.known)
		r := c.market.ray(c.known)
		total, best = refine(func(total float64) float64 { return c.along(&r, total) }, 0.9*total, total, min(1.1*total, limit))
		floats.ScaleTo(amounts, total, c.known)
	}
	if k := c.tryExhausting(amounts, best+1e-11*here, limit); k != 0 {
		return k
	}
	if len(amounts) > 1 && floats.Sum(amounts) > 0 {
		c.descend(amounts, limit)
		return activeAt(amounts, limit) + c.nearRuinFlags(amounts)
	}
	return activeAt(amounts, limit)
}

// nearRuinFlags marks the market outcomes after which less than 0.1% of the capital is left.
func (c *chooser) nearRuinFlags(amounts []float64) (k activeSet) {
	for i := range c.market.rule.weights {
		if c.Credit > 0 && math.Abs(c.x+c.market.rule.gain(i, amounts)) < 1e-3*c.x {
			k += activeSet(i+1) * exhausts
		}
	}
	return k
}

// descend improves a mix of stocks by Newton's method. Where a loss can reach the kink
// of J at 0, that method would stall, so the kink is rounded off, less and less.
func (c *chooser) descend(amounts []float64, limit float64) {
	kink, widths := 0.0, []float64{1}
	if c.x+limit*floats.Min(c.market.rule.returns) < 0 {
		below, _ := c.j.Slopes(ghosts-1, 0)
		above, _ := c.j.Slopes(ghosts, 0)
		kink, widths = max(above-below, 0)/2, []float64{1e-2, 1e-3, 1e-4, 1e-5, 1e-6}
	}
	for _, width := range widths {
		width *= c.x
		c.market.rule.descend(amounts, limit, false, loss{
			value: func(gain float64) float64 {
				y := c.x + gain
				rounding := width * width / (math.Sqrt(y*y+width*width) + math.Abs(y))
				return c.j.Moved(c.cell, c.x, gain) - c.here + kink*rounding
			},
			slopes: func(gain float64) (float64, float64) {
				y, cell := c.x+gain, c.j.Mesh.Landing(c.cell, c.x, gain)
				first, second := c.j.Slopes(cell, y)
				root, side := math.Sqrt(y*y+width*width), 1.0
				if cell < ghosts {
					side = -1
				}
				return first + kink*(y/root-side), second + kink*(width/root)*(width/root)/root
			},
		})
	}
}

// tryExhausting tries the amounts of one stock at which a loss takes the capital exactly
// to the kink of J at 0. If one has a change below best, or is all but the amount in
// hand, it sets amounts: the ghost cells meet J only to nine digits, too few to decide.
func (c *chooser) tryExhausting(amounts []float64, best, limit float64) (k activeSet) {
	if c.Credit == 0 || !c.market.exact || len(amounts) > 1 || c.market.means[0] <= 0 {
		return 0
	}
	for i, r := range c.market.rule.returns[:min(len(c.market.rule.returns), searchNodes)] {
		if total := -c.x / r; r < 0 && total < limit {
			if value := c.along(&c.rays[0], total); value < best || math.Abs(amounts[0]-total) < 1e-5*total {
				amounts[0], best, k = total, value, 1+activeSet(i+1)*exhausts
			}
		}
	}
	return k
}

// refine returns a local minimum of f between below and above that is no worse than f(at).
func refine(f func(float64) float64, below, at, above float64) (x, value float64) {
	x, value = num.Minimize(f, below, above)
	if start := f(at); start < value {
		return at, start
	}
	return x, value
}

// newton seeks the dip between two totals by the slopes of J, in a fifth of the steps
// of [refine]. It gives up where the change is not smooth and convex.
func (c *chooser) newton(ray *ray, below, total, above float64) (_ float64, found bool) {
	for range 6 {
		var slope, bend float64
		for k, w := range c.market.rule.weights {
			r := ray.returns[k]
			if c.x+above*r < 0 {
				return 0, false
			}
			first, second := c.j.Slopes(c.j.Mesh.Landing(c.cell, c.x, total*r), c.x+total*r)
			slope, bend = slope+w*r*first, bend+w*r*r*second
		}
		step := slope / bend
		if total -= step; !(bend > 0 && total > below && total < above) {
			return 0, false
		}
		if math.Abs(step) < 1e-5*total {
			return total, true
		}
	}
	return 0, false
}

// extrapolate continues the plan along a line to capitals so small that what
// investing gains is lost in rounding.
func (c *chooser) extrapolate(x float64, amounts []float64) activeSet {
	k := c.choose(c.least, amounts)
	if c.Credit == 0 {
		floats.Scale(x/c.least, amounts)
		return k
	}
	first, next := slices.Clone(amounts), make([]float64, len(amounts))
	if c.choose(2*c.least, next) == k {
		for j, a := range amounts {
			amounts[j] = max(a+(next[j]-a)*(x/c.least-1), 0)
		}
	}
	fitLimit(amounts, c.limit(x), k&full != 0)
	// Along that line a loss may come to ruin, which it cannot if it shrinks with the capital.
	if c.take(x); c.change(amounts) > 1e-9*c.here {
		floats.ScaleTo(amounts, x/c.least, first)
		return k &^ full
	}
	return k
}

func activeAt(amounts []float64, limit float64) (k activeSet) {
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

// cannotPay reports whether the losses of a holding outweigh all that it, or any
// multiple of it, can gain.
func (c *chooser) cannotPay(ray *ray, total float64) bool {
	sum := 0.0
	for k, w := range c.market.rule.weights {
		if gain := total * ray.returns[k]; gain <= 0 {
			sum += w * c.j.Moved(c.cell, c.x, gain)
		}
	}
	return sum > c.here
}

// search returns the best total for one mix of the stocks, and its change. The
// change is not convex, so it scans downwards from a total that is too large, and
// refines every dip.
func (c *chooser) search(ray *ray, top, limit float64) (total, best float64) {
	const shrink = 0.7
	for n := 0; top < limit && !c.cannotPay(ray, top); n++ {
		if top = min(2*top, limit); n == 40 {
			top = limit
		}
	}
	f := func(total float64) float64 { return c.along(ray, total) }
	above, at := top, top
	before, now := math.Inf(1), f(top)
	for n := 0; n < 8 || ray.mean > 0 && n < 120 && (best == 0 || now < before); n++ {
		below := at * shrink
		next := f(below)
		if now <= before && now < next {
			x, value := at, now
			if at < limit || f(at*(1-1e-5)) < now {
				var found bool
				if x, found = c.newton(ray, below, at, above); found {
					value = f(x)
				}
				if !found || value > now {
					x, value = refine(f, below, at, above)
				}
			}
			if value < best {
				total, best = x, value
			}
		}
		above, at, before, now = at, below, now, next
	}
	return total, best
}

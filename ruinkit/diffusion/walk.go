package diffusion

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/sim"
)

// A walker is the reserve from one capital, with the processes that go with it.
type walker struct {
	moment
	x       float64
	alive   float64 // the probability that it has not crossed 0 between steps
	done    bool
	v, y, z float64 // V, Y and Z
	sup     float64 // of K
	slope   terms   // their rates here and now
}

func (w *walker) k() float64 { return -w.v + w.y/2 + w.z }

// noise is a step of two independent Brownian motions. The first drives the
// short rate; the reserve's noise is a mixture of the two.
type noise struct{ rate, own float64 }

// A runner makes the paths of one worker. All its walkers meet the same claims
// and noise. The coarse ones, if any, take one step for two of the fine ones.
type runner struct {
	*experiment
	rand         *sim.Rand
	losses       *sim.Stream
	step         float64
	fine, coarse []walker
	clock        float64 // a walker has crossed 0 once alive is below it
	steps        int
	trace        func(*walker) // sees each change of a walker, if not nil
}

// run makes one path, and calls observe at each of the experiment's times.
func (p *runner) run(observe func(time int)) {
	p.reset()
	t, claim := 0.0, p.nextClaim(0)
	for i, end := range p.times {
		for t < end && p.walk(t, min(claim, end)) {
			if t = min(claim, end); t == claim {
				p.pay(p.payment(t, p.losses.Next()))
				claim = p.nextClaim(t)
			}
		}
		observe(i)
	}
}

func (p *runner) reset() {
	p.steps, p.clock = 0, 0
	if p.rule == stopAtRuin {
		p.clock = p.rand.Float64()
	}
	for i, u := range p.us {
		p.fine[i] = walker{moment: moment{0, p.interest(0), 1}, x: u, alive: 1}
		p.arrive(&p.fine[i])
	}
	copy(p.coarse, p.fine)
}

func (p *runner) nextClaim(t float64) float64 {
	if p.losses == nil {
		return math.Inf(1)
	}
	return t + p.rand.Exp()/p.Rate
}

func (p *runner) pay(amount float64) {
	for _, walkers := range [2][]walker{p.fine, p.coarse} {
		for i := range walkers {
			if w := &walkers[i]; !w.done {
				if w.x -= amount; w.x < 0 && p.rule != neverStop {
					w.alive, w.done = 0, true
				}
				p.arrive(w)
			}
		}
	}
}

// arrive brings a walker up to date after a start or a jump.
func (p *runner) arrive(w *walker) {
	if p.meter != nil && !w.done {
		w.slope = p.meter.terms(w.moment, w.x)
	}
	if p.trace != nil {
		p.trace(w)
	}
}

// walk moves the walkers from one time to the next without claims, and reports
// whether any is still under way.
func (p *runner) walk(from, to float64) bool {
	for t := from; t < to; {
		if p.steps++; p.steps > p.maxSteps {
			fail(fmt.Errorf("%w: a path needs more than %d steps; use fewer paths or capitals, or a shorter horizon", estimate.ErrLimit, p.maxSteps))
		}
		if p.steps&0xfff == 0 && p.rand.Cancelled() {
			return false
		}
		end := min(to, t+p.step)
		active := false
		if p.exact {
			active = p.move(p.fine, end, p.draw(end-t))
		} else {
			first, second := p.draw((end-t)/2), p.draw((end-t)/2)
			p.move(p.fine, t+(end-t)/2, first)
			active = p.move(p.fine, end, second)
			active = p.move(p.coarse, end, noise{first.rate + second.rate, first.own + second.own}) || active
		}
		if !active {
			return false
		}
		t = end
	}
	return true
}

func (p *runner) draw(h float64) (dw noise) {
	if p.ShortRate != nil {
		dw.rate = math.Sqrt(h) * p.rand.Normal()
	}
	if p.noisy {
		dw.own = math.Sqrt(h) * p.rand.Normal()
	}
	return dw
}

func (p *runner) move(walkers []walker, to float64, dw noise) (active bool) {
	for i := range walkers {
		if w := &walkers[i]; !w.done && to > w.t {
			p.advance(w, to, dw)
		}
		active = active || !walkers[i].done
	}
	return active
}

// advance takes one step, and tests whether the Brownian bridge between its ends crosses 0.
func (p *runner) advance(w *walker, to float64, dw noise) {
	h := to - w.t
	next := moment{to, p.nextInterest(w, to, dw.rate), w.discount}
	x, s := p.nextReserve(w, next, dw)
	if math.IsNaN(x) {
		fail(fmt.Errorf("%w: the reserve overflowed on a step from %g at t = %g", estimate.ErrLimit, w.x, w.t))
	}
	if p.rule != neverStop {
		if x < 0 {
			w.alive = 0
		} else if distance := 2 * (w.x / s) * (x / s) / h; distance < 40 && p.Portfolio.kind != proportional {
			w.alive *= -math.Expm1(-distance)
		}
		if w.alive <= p.clock {
			if w.x > 0 {
				h *= w.x / (w.x + math.Abs(x))
			} else {
				h = 0
			}
			w.alive, w.done, x, next.t = 0, true, 0, w.t+h
		}
	}
	if p.meter != nil {
		next.discount *= math.Exp(-h * (w.r + next.r) / 2)
		slope := p.meter.terms(next, x)
		w.v += h * (w.slope.v + slope.v) / 2
		w.y += h * (w.slope.y + slope.y) / 2
		w.z += h * (w.slope.z + slope.z) / 2
		w.slope, w.sup = slope, max(w.sup, w.k())
	}
	w.moment, w.x = next, x
	w.done = w.done || math.Abs(x) >= p.level || !finite(w.z)
	if p.trace != nil {
		p.trace(w)
	}
}

// nextInterest takes Heun's step for a short rate.
func (p *runner) nextInterest(w *walker, to, dw float64) float64 {
	if p.ShortRate == nil {
		return p.interest(to)
	}
	h := to - w.t
	drift := call("ShortRate.Drift", p.ShortRate.Drift, w.t, w.r)
	guess := w.r + drift*h + call("ShortRate.Volatility", p.ShortRate.Volatility, w.t, w.r)*p.rateNoise*dw
	return guess + (call("ShortRate.Drift", p.ShortRate.Drift, to, guess)-drift)*h/2
}

// nextReserve returns the reserve after a step, and its volatility at the
// start. The scheme is Platen's explicit one, of weak order 2 where the
// coefficients are smooth and the interest is not random.
func (p *runner) nextReserve(w *walker, next moment, dw noise) (x, s float64) {
	h := next.t - w.t
	b, s, covariance := p.coefficients(w.t, w.x, w.r)
	shock := dw.own
	if covariance != 0 {
		correlation := covariance / s
		shock = correlation*dw.rate + math.Sqrt(max(0, 1-correlation*correlation))*dw.own
	}
	if p.exact {
		if p.growth != 0 {
			h = math.Expm1(p.growth*h) / p.growth
		}
		return w.x + b*h + s*shock, s
	}
	centre := w.x + b*h
	after, _, _ := p.coefficients(next.t, centre+s*shock, next.r)
	x = w.x + (b+after)*h/2
	if !p.noisy {
		return x, s
	}
	root := math.Sqrt(h)
	up, down := p.holding(next.t, centre+s*root).sigma, p.holding(next.t, centre-s*root).sigma
	return x + (up+down+2*s)*shock/4 + (up-down)*(shock*shock-h)/(4*root), s
}

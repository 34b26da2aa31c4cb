package diffusion

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

const (
	fullDiscount    = 28  // the ∫r after which money is worthless: exp(−28) < 1e-12
	envelopeReserve = 1e9 // the largest reserve examined, in typical claims
)

// An envelope is the deterministic upper bound on K^δ over a grid of times.
type envelope struct {
	*dynamics
	nodes   []node
	endless bool
}

// A node is a time of the grid, with the states that the reserve may then be in.
type node struct {
	moment
	stretch float64 // dt/ds, for s evenly spaced in [0, 1]
	choices []choice
}

// A choice is the drift of the reserve without interest on it, and its variance.
type choice struct{ income, variance float64 }

func (d *dynamics) choice(now moment, x float64) choice {
	// Interest on the reserve drops out of K^δ; asking for none avoids the cancellation.
	income, s, _ := d.coefficients(now.t, x, 0)
	return choice{income - now.r*d.holding(now.t, x).total, s * s}
}

func (d *dynamics) envelope(horizon float64, intervals int) envelope {
	if d.ShortRate != nil {
		fail(unsupported("with a ShortRate only a finite horizon can be bounded; use DiscountedBoundBefore"))
	}
	d.needExponentialBound()
	e := envelope{dynamics: d, nodes: make([]node, intervals+1), endless: math.IsInf(horizon, 1)}
	unit := horizon / 10
	if e.endless {
		horizon = d.farFuture()
		unit = horizon / 1e4
	}
	reserves := []float64{0}
	if d.Loading != nil || d.Portfolio.kind == feedback {
		reserves = graded(envelopeReserve*d.money, d.money/4, reservePoints)
	}
	accrued, last := 0.0, 0.0
	for i, t := range graded(horizon, unit, intervals) {
		accrued += d.accrued(last, t)
		last = t
		n := node{moment: moment{t, d.interest(t), math.Exp(-accrued)}, stretch: (t + unit) * math.Log1p(horizon/unit)}
		for _, x := range reserves {
			n.choices = append(n.choices, d.choice(n.moment, x))
		}
		n.choices = worstChoices(n.choices)
		e.nodes[i] = n
	}
	return e
}

// needExponentialBound fails if K^δ is infinite or unbounded for every δ > 0.
func (d *dynamics) needExponentialBound() {
	if d.Portfolio.kind == proportional && d.unit.sigma > 0 {
		fail(unsupported("under a proportional portfolio K^δ has no bound and ψ has a power tail; use RateBound with PowerRate"))
	}
	if claims := d.paid(); claims != nil && law.MGFLimit(claims) == 0 {
		fail(fmt.Errorf("%w: the claims have a heavy tail, so no δ > 0 meets Hypothesis A", estimate.ErrHeavyTail))
	}
}

// worstChoices drops the choices that have both more income and less variance than another.
func worstChoices(choices []choice) []choice {
	slices.SortFunc(choices, func(a, b choice) int {
		return cmp.Or(cmp.Compare(a.income, b.income), cmp.Compare(b.variance, a.variance))
	})
	var worst []choice
	for _, c := range choices {
		if len(worst) == 0 || c.variance > worst[len(worst)-1].variance {
			worst = append(worst, c)
		}
	}
	return worst
}

// farFuture returns a time by which the interest has discounted money away.
func (d *dynamics) farFuture() float64 {
	accrued := d.accrued(0, d.time)
	for t := d.time; t < 1e15*d.time; t *= 1.25 {
		if accrued >= fullDiscount {
			return t
		}
		accrued += d.accrued(t, 1.25*t)
	}
	fail(unsupported("over an infinite horizon this model needs interest that discounts the far future away; use DiscountedBoundBefore"))
	return 0
}

// drift returns the largest drift of K^δ at a node, for the δ of g.
func (e envelope) drift(g *generator, n node) float64 {
	a := g.rate.slope * n.discount
	largest := math.Inf(-1)
	for _, c := range n.choices {
		largest = max(largest, a*(a*c.variance/2-c.income))
	}
	if e.steadyPayment() && !e.undiscounted() {
		return largest + e.linearTerm(a)
	}
	return largest + g.claimTerm(n.moment, 0)
}

// sup returns the largest value over time of the bound on K^δ, which may be +Inf.
func (e envelope) sup(delta float64) float64 {
	g := e.bind(Discounted(delta))
	last := e.nodes[len(e.nodes)-1]
	if e.undiscounted() {
		return max(0, e.drift(g, last)*last.t)
	}
	slopes := make([]float64, len(e.nodes))
	for i, n := range e.nodes {
		if slopes[i] = e.drift(g, n) * n.stretch; !finite(slopes[i]) {
			return math.Inf(1)
		}
	}
	k := highestIntegral(slopes)
	if e.endless && slopes[len(slopes)-1] > 1e-6*(1+k) {
		return math.Inf(1) // still rising
	}
	return k
}

// highestIntegral returns the largest value over s in [0, 1] of the integral
// from 0 to s of a function, from its values at an odd number of evenly spaced
// points. It is Simpson's rule, with the peaks of each parabola's integral.
func highestIntegral(ys []float64) float64 {
	width := 2 / float64(len(ys)-1)
	sum, top := 0.0, 0.0
	for i := 0; i+2 < len(ys); i += 2 {
		c, b, a := ys[i], 4*ys[i+1]-3*ys[i]-ys[i+2], 2*(ys[i]+ys[i+2])-4*ys[i+1]
		upTo := func(s float64) float64 { return sum + width*s*(c+s*(b/2+s*a/3)) }
		if s := 2 * c / (math.Sqrt(b*b-4*a*c) - b); s > 0 && s < 1 { // where the parabola falls through 0
			top = max(top, upTo(s))
		}
		sum = upTo(1)
		top = max(top, sum)
	}
	return top
}

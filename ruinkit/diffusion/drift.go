package diffusion

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Drift returns the rate at which K of (3.6) grows at time t and reserve x,
//
//	G = −I_t − b·I_x + ½s²(I_x² − I_xx) + λ E[exp(I(t, x) − I(t, x − f(t, Y))) − 1],
//
// where b and s are the drift and volatility of the reserve between claims. If
// the expectation is infinite, I violates Hypothesis A and the error, which
// says so, wraps [estimate.ErrHeavyTail]. The interest must not be random.
func (m Model) Drift(rate RateFunction, t, x float64) (drift float64, err error) {
	defer catch(&err)
	g := must(m.compile()).bind(rate)
	if err := guard.First(guard.NonNegative("t", t), guard.Finite("x", x), g.deterministic()); err != nil {
		return 0, err
	}
	return g.terms(g.at(t), x).drift(), nil
}

// A moment is a time with its interest and its discount factor exp(−∫r).
type moment struct{ t, r, discount float64 }

// terms are the rates at which V, Y and Z of (3.3) to (3.5) grow, and the size
// of the quantities that cancel in the drift of K.
type terms struct{ v, y, z, size float64 }

func (k terms) drift() float64 { return -k.v + k.y/2 + k.z }

// A generator is a rate function in a model.
type generator struct {
	*dynamics
	rate   RateFunction
	linear bool      // I is rate.slope times x
	breaks []float64 // rising, with 0
}

// claimTail describes the claims where law.Expect stops looking.
type claimTail struct {
	bounded bool
	limit   float64 // of the generating function's domain
	loss    float64 // the loss that is exceeded with probability exp(−depth)
	depth   float64
}

func newClaimTail(claims law.Law) claimTail {
	_, largest := law.Support(claims)
	tail := claimTail{bounded: finite(largest), limit: law.MGFLimit(claims), depth: 680}
	if index, ok := law.TailIndex(claims); ok {
		tail.depth = min(tail.depth, 120*index)
	}
	tail.loss = law.InverseSurvival(claims, math.Exp(-tail.depth))
	return tail
}

func (d *dynamics) bind(rate RateFunction) *generator {
	if rate.Value == nil {
		rate.err = guard.First(rate.err, guard.Invalid("the rate function has no Value"))
	}
	if err := guard.First(rate.err, allFinite("the rate function's Breaks", rate.Breaks)); err != nil {
		fail(err)
	}
	g := &generator{dynamics: d, rate: rate, breaks: append([]float64{0}, rate.Breaks...)}
	slices.Sort(g.breaks)
	g.rate.Discounted = rate.Discounted && d.hasInterest()
	g.linear = rate.linear && rate.Homogeneous
	for _, x := range []float64{-7 * d.money, 0.3 * d.money, 2 * d.money, 50 * d.money} {
		value := g.value(0, x)
		g.linear = g.linear && value == rate.slope*x
		for t := d.time / math.Pi; rate.Homogeneous && t < 1e5*d.time; t *= 10 {
			if g.value(t, x) != value {
				fail(guard.Invalid("the rate function is declared Homogeneous, but I(0, %g) and I(%g, %g) differ", x, t, x))
			}
		}
	}
	return g
}

func (d *dynamics) deterministic() error {
	if d.ShortRate != nil {
		return unsupported("with a ShortRate the drift of K is random; use SimulateBound")
	}
	return nil
}

// steady reports whether the drift of K ignores time.
func (g *generator) steady() bool {
	return g.homogeneous() && g.rate.Homogeneous && !g.rate.Discounted
}

// at returns the moment t under deterministic interest.
func (g *generator) at(t float64) moment {
	now := moment{t, g.interest(t), 1}
	if g.rate.Discounted {
		now.discount = math.Exp(-g.accrued(0, t))
	}
	return now
}

// factor returns what the reserve is multiplied by before I is applied.
func (g *generator) factor(now moment) float64 {
	if g.rate.Discounted {
		return now.discount
	}
	return 1
}

// value returns I(t, x), which may be −Inf below 0.
func (g *generator) value(t, x float64) float64 {
	value := g.rate.Value(t, x)
	if math.IsNaN(value) || x >= 0 && !finite(value) {
		fail(guard.Invalid("the rate function returned %v at t = %g, x = %g", value, t, x))
	}
	return value
}

// slopes returns I_x and I_xx.
func (g *generator) slopes(t, x float64) (dx, dxx float64) {
	rate := &g.rate
	if rate.Dx == nil || rate.Dxx == nil {
		lo, hi := math.Inf(-1), math.Inf(1)
		for _, b := range g.breaks {
			if b > x {
				hi = b
				break
			}
			lo = b
		}
		scale := g.money + math.Abs(x)
		if rate.Dx == nil {
			dx, dxx = differentiate(func(x float64) float64 { return g.value(t, x) }, x, scale, lo, hi)
		} else {
			dxx, _ = differentiate(func(x float64) float64 { return call("the rate function's Dx", rate.Dx, t, x) }, x, scale, lo, hi)
		}
	}
	if rate.Dx != nil {
		dx = call("the rate function's Dx", rate.Dx, t, x)
	}
	if rate.Dxx != nil {
		dxx = call("the rate function's Dxx", rate.Dxx, t, x)
	}
	return dx, dxx
}

// timeSlope returns I_t.
func (g *generator) timeSlope(t, x float64) float64 {
	switch {
	case g.rate.Homogeneous:
		return 0
	case g.rate.Dt != nil:
		return call("the rate function's Dt", g.rate.Dt, t, x)
	}
	dt, _ := differentiate(func(t float64) float64 { return g.value(t, x) }, t, g.time+t, 0, math.Inf(1))
	return dt
}

func (g *generator) terms(now moment, x float64) terms {
	k := g.motion(now, x)
	k.z = needFinite(g.claimTerm(now, x), now, x)
	k.size += math.Abs(k.z)
	return k
}

// motion returns the terms that do not come from claims.
func (g *generator) motion(now moment, x float64) terms {
	b, s, _ := g.coefficients(now.t, x, now.r)
	a := g.factor(now)
	if g.rate.Discounted {
		b -= now.r * x
	}
	b, s = a*b, a*s
	dx, dxx := g.slopes(now.t, a*x)
	dt := g.timeSlope(now.t, a*x)
	return terms{
		v:    dt + b*dx,
		y:    s * s * (dx*dx - dxx),
		size: math.Abs(dt) + math.Abs(b*dx) + s*s*(dx*dx+math.Abs(dxx))/2,
	}
}

// needFinite passes on a claim term, and fails if it is infinite.
func needFinite(z float64, now moment, x float64) float64 {
	if math.IsInf(z, 1) {
		fail(fmt.Errorf("%w: the rate function violates Hypothesis A: at t = %g, x = %g, "+
			"E exp(I(t, x) − I(t, x − claim)) is infinite or too large to compute", estimate.ErrHeavyTail, now.t, x))
	}
	return z
}

// claimTerm returns the rate at which Z grows, which may be +Inf.
func (g *generator) claimTerm(now moment, x float64) float64 {
	if g.Rate == 0 || g.linear && g.rate.slope == 0 {
		return 0
	}
	a := g.factor(now)
	if g.linear && g.Payment == nil {
		return g.Rate * a * g.rate.slope * law.MGFSecant(g.Claims, a*g.rate.slope)
	}
	here := g.value(now.t, a*x)
	fall := func(y float64) float64 { return here - g.value(now.t, a*(x-g.payment(now.t, y))) }
	if !g.tail().bounded && g.outgrows(fall, x) {
		return math.Inf(1)
	}
	z := expectGrowth(g.losses, fall, here, g.lossBreaks(now, x)...)
	if !g.tail().bounded && fall(g.tail().loss)-g.tail().depth > math.Log(1e-10*(1+math.Abs(z))) {
		if g.payment(now.t, g.tail().loss) < x {
			fail(fmt.Errorf("%w: at x = %g the drift of K depends on claims rarer than float64 can tell; use smaller reserves",
				estimate.ErrLimit, x))
		}
		return math.Inf(1)
	}
	if math.IsNaN(z) {
		return math.Inf(1)
	}
	return g.Rate * z
}

// expectGrowth returns E[exp(fall(Y)) − 1], where fall is a difference of numbers
// of the given size. The offset keeps the quadrature from chasing their rounding.
func expectGrowth(claims law.Law, fall func(y float64) float64, size float64, breaks ...float64) float64 {
	offset := 1e-2 * math.Abs(size)
	return law.Expect(claims, func(y float64) float64 { return math.Expm1(fall(y)) + offset }, breaks...) - offset
}

// outgrows reports whether fall rises at least linearly, and faster than the
// claims' tail decays. Quadrature cannot see that: its range is finite.
func (g *generator) outgrows(fall func(float64) float64, x float64) bool {
	y := 1e30 * (g.money + math.Abs(x))
	near, middle, far := fall(y), fall(2*y), fall(4*y)
	rise := middle - near
	return rise > 1 && far-middle > 1.9*rise && rise/y >= g.tail().limit
}

// lossBreaks returns the losses that take the reserve from x to a break of I,
// and those at which Payment leaves a deductible or reaches a retention.
func (g *generator) lossBreaks(now moment, x float64) []float64 {
	losses := make([]float64, 0, len(g.breaks)+2)
	for _, b := range g.breaks {
		losses = append(losses, x-b/g.factor(now))
	}
	if g.Payment != nil {
		paid := paidLaw{pay: func(y float64) float64 { return g.payment(now.t, y) }}
		losses = append(losses, paid.pay(0), math.Nextafter(paid.pay(g.tail().loss), 0))
		for i, amount := range losses {
			losses[i] = paid.largestLoss(amount)
		}
	}
	return slices.DeleteFunc(losses, func(y float64) bool { return !(y > 0 && finite(y)) })
}

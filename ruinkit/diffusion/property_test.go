package diffusion_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

// A draw is a model with claims of mean 1 at the rate 1, which can be put in other units.
type draw struct {
	Claims                   law.Law
	Premium, Interest, Sigma float64
	Holding                  string
	Amount, Knee             float64
}

func newDraw(r *rand.Rand) draw {
	d := draw{
		Claims: proptest.Claims(r), Premium: 1 + proptest.Loading(r), Interest: proptest.LogUniform(r, 1e-3, 0.5),
		Holding: []string{"none", "constant", "proportional", "capped"}[r.IntN(4)],
		Amount:  proptest.LogUniform(r, 0.1, 10), Knee: proptest.LogUniform(r, 0.5, 20),
	}
	d.Sigma = math.Sqrt(d.Interest * proptest.LogUniform(r, 0.01, 1.5))
	if (d.Holding == "none" || d.Holding == "constant") && r.IntN(2) == 0 {
		d.Interest = 0
	}
	return d
}

func (d draw) in(money, time float64) diffusion.Model {
	m := diffusion.Model{
		Rate: 1 / time, Premium: d.Premium * money / time, Claims: law.Scaled{Law: d.Claims, Factor: money},
		Interest: d.Interest / time, Market: diffusion.Stock(d.Interest/time, d.Sigma/math.Sqrt(time)),
	}
	switch d.Holding {
	case "constant":
		m.Portfolio = diffusion.Constant(d.Amount * money)
	case "proportional":
		m.Portfolio = diffusion.Proportional(1)
	case "capped":
		m.Homogeneous = true
		m.Portfolio = diffusion.Feedback(func(_, x float64) []float64 { return []float64{min(x, d.Knee*money)} })
	}
	return m
}

// A census counts what the property test has compared.
type census struct{ models, values, covered, bounds, intervals, misses int }

// agree compares two results of deterministic solvers.
func (c *census) agree(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	agree(t, name, a, b)
	for i := range a.U {
		if c.values++; consistent(a, b, i) {
			c.covered++
		}
	}
}

func (c *census) bound(t *testing.T, name string, psi, bound estimate.Curve) {
	t.Helper()
	psi.U = psi.U[:min(len(psi.U), len(bound.U))]
	c.bounds += len(psi.U)
	atMost(t, name, psi, bound)
}

const censusLevel = 0.9

func TestProperties(t *testing.T) {
	var c census
	proptest.Run(t, 10, func(t *testing.T, r *rand.Rand) {
		d, money, time := newDraw(r), proptest.Unit(r), proptest.Unit(r)
		defer func() {
			if cause := recover(); cause != nil || t.Failed() {
				t.Errorf("%+v, %T, in units %g and %g: %v", d, d.Claims, money, time, cause)
			}
		}()
		c.models++
		psi := c.trySolver(t, d, money, time)
		soon := c.trySimulation(t, d, money, time, psi, r.Uint64())
		if law.MGFLimit(d.Claims) > 0 && d.Holding != "proportional" {
			c.tryBounds(t, d, money, time, psi, soon)
		}
	})
	if c.misses > proptest.MostMisses(c.intervals, censusLevel) {
		t.Errorf("%d of %d intervals miss", c.misses, c.intervals)
	}
	t.Logf("%d models, where a refusal is a failure; %d of %d pairs of values agree within their errors; %d bounds compared; %d of %d intervals at %g miss",
		c.models, c.covered, c.values, c.bounds, c.misses, c.intervals, censusLevel)
}

var capitals = []float64{0, 0.5, 3, 20, 300, 1e4}

func inMoney(us []float64, money float64) []float64 {
	return each(us, func(u float64) float64 { return u * money })
}

func (c *census) trySolver(t *testing.T, d draw, money, time float64) estimate.Curve {
	m, us := d.in(1, 1), capitals
	psi := ok(m.Ruin(us))
	for i, p := range psi.P {
		if !(p >= 0 && p <= 1 && psi.Err[i] <= 1e-4*max(p, 1e-30)*1.01) || i > 0 && p > psi.P[i-1]+psi.Err[i]+psi.Err[i-1] {
			t.Errorf("ψ = %v ± %v", psi.P, psi.Err)
		}
	}
	c.agree(t, "a finer tolerance", psi, ok(m.Ruin(us, estimate.Tolerance(1e-6))))
	c.agree(t, "units", psi, ok(d.in(money, time).Ruin(inMoney(us, money))))
	atMost(t, "premium", ok(with(m, func(m *diffusion.Model) { m.Premium *= 1.1 }).Ruin(us[:4])), psi)
	if d.Interest == 0 {
		old := classical.Model{Rate: 1, Premium: d.Premium, Claims: d.Claims}
		if d.Holding == "constant" {
			old.Sigma = d.Amount * d.Sigma
		}
		c.agree(t, "classical", ok(old.Ruin(us[:4], estimate.Tolerance(1e-5))), psi)
	}
	return psi
}

// trySimulation returns the probability of ruin before the time 5.
func (c *census) trySimulation(t *testing.T, d draw, money, time float64, psi estimate.Curve, seed uint64) estimate.Curve {
	m, us := d.in(1, 1), capitals[:3]
	// A level this high keeps 10,000 models from failing by chance.
	opts := []estimate.Option{estimate.Paths(500), estimate.Confidence(1 - 1e-7), estimate.Seed(seed)}
	later := ok(m.SimulateBefore(5, us, opts...)).Curve
	atMost(t, "horizon", ok(d.in(money, time).SimulateBefore(time, inMoney(us, money), opts...)).Curve, later)
	atMost(t, "ultimate ruin", later, psi)
	if d.Interest > 0.1 && d.Holding != "proportional" {
		opts = append(opts, estimate.Tolerance(1e-2))
		agree(t, "simulation", ok(m.Simulate(us, opts...)).Curve, psi)
		one := ok(m.Simulate(us[1:2], append(opts, estimate.Confidence(censusLevel))...))
		if c.intervals++; psi.P[1] < one.Low[0] || psi.P[1] > one.High[0] {
			c.misses++
		}
	}
	return later
}

func (c *census) tryBounds(t *testing.T, d draw, money, time float64, psi, soon estimate.Curve) {
	m, other, us := d.in(1, 1), d.in(money, time), capitals[:4]
	bound := ok(m.DiscountedBound(us))
	atMost(t, "a rougher δ", bound, ok(m.DiscountedBound(us, estimate.Tolerance(0.1))))
	c.agree(t, "the bound's units", bound, ok(other.DiscountedBound(inMoney(us, money))))
	c.bound(t, "Theorem 4.3", psi, bound)
	c.bound(t, "Theorem 4.3 with a horizon", soon, ok(m.DiscountedBoundBefore(5, us[:3])))
	if d.Holding == "none" && d.Interest > 0 {
		local := ok(other.RateBound(ok(other.LocalRate(20*money)), diffusion.Region{MaxReserve: 20 * money}, inMoney(us, money)))
		c.bound(t, "Example 5.4", psi, local)
		// Both are the Legendre transform of one convex function.
		covers(t, "Example 5.2 against 5.4", bound, local.P, 1e-5)
	}
}

func TestIntervalsCover(t *testing.T) {
	const runs, confidence = 100, 0.9
	m := diffusion.Model{Rate: 1, Premium: 1.2, Claims: unitClaims, Interest: 1, Market: diffusion.Stock(1, 1), Portfolio: diffusion.Constant(1)}
	us, misses := []float64{0.5}, 0
	exact := ok(m.Ruin(us)).P[0]
	for seed := range uint64(runs) {
		psi := ok(m.Simulate(us, estimate.Paths(500), estimate.Seed(seed), estimate.Confidence(confidence)))
		if exact < psi.Low[0] || exact > psi.High[0] {
			misses++
		}
	}
	if misses > proptest.MostMisses(runs, confidence) {
		t.Errorf("%d of %d intervals miss", misses, runs)
	}
}

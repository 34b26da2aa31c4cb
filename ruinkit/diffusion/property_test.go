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

func TestProperties(t *testing.T) {
	proptest.Run(t, 10, func(t *testing.T, r *rand.Rand) {
		d, money, time := newDraw(r), proptest.Unit(r), proptest.Unit(r)
		defer func() {
			if cause := recover(); cause != nil || t.Failed() {
				t.Errorf("%+v, %T, in units %g and %g: %v", d, d.Claims, money, time, cause)
			}
		}()
		m, us := d.in(1, 1), []float64{0, 0.5, 3, 20, 300, 1e4}
		psi := ok(m.Ruin(us))
		for i, p := range psi.P {
			if !(p >= 0 && p <= 1 && psi.Err[i] <= 1e-4*max(p, 1e-30)*1.01) || i > 0 && p > psi.P[i-1]+psi.Err[i]+psi.Err[i-1] {
				t.Errorf("ψ = %v ± %v", psi.P, psi.Err)
			}
		}
		agree(t, "a finer tolerance", psi, ok(m.Ruin(us, estimate.Tolerance(1e-6))))
		other, scaled := d.in(money, time), each(us, func(u float64) float64 { return u * money })
		agree(t, "units", psi, ok(other.Ruin(scaled)))
		atMost(t, "premium", ok(with(m, func(m *diffusion.Model) { m.Premium *= 1.1 }).Ruin(us[:4])), psi)

		// A level this high keeps 10,000 models from failing by chance.
		opts := []estimate.Option{estimate.Paths(500), estimate.Confidence(1 - 1e-7), estimate.Seed(r.Uint64())}
		soon, later := ok(other.SimulateBefore(time, scaled[:3], opts...)).Curve, ok(m.SimulateBefore(5, us[:3], opts...)).Curve
		atMost(t, "horizon", soon, later)
		atMost(t, "ultimate ruin", later, psi)
		if d.Interest > 0.1 && d.Holding != "proportional" {
			agree(t, "simulation", ok(m.Simulate(us[:3], append(opts, estimate.Tolerance(1e-2))...)).Curve, psi)
		}
		if d.Interest == 0 {
			old := classical.Model{Rate: 1, Premium: d.Premium, Claims: d.Claims}
			if d.Holding == "constant" {
				old.Sigma = d.Amount * d.Sigma
			}
			agree(t, "classical", ok(old.Ruin(us[:4], estimate.Tolerance(1e-5))), psi)
		}
		if law.MGFLimit(d.Claims) > 0 && d.Holding != "proportional" {
			bound := ok(m.DiscountedBound(us[:4]))
			atMost(t, "bound", bound, ok(m.DiscountedBound(us[:4], estimate.Tolerance(0.1))))
			agree(t, "the bound's units", bound, ok(other.DiscountedBound(scaled[:4])))
			psi.U = us[:4]
			atMost(t, "bound", psi, bound)
			atMost(t, "finite bound", later, ok(m.DiscountedBoundBefore(5, us[:3])))
		}
	})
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

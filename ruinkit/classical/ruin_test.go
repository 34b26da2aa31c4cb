package classical_test

import (
	"errors"
	"math"
	"sync"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestRuinFarIntoALightTail(t *testing.T) {
	us := []float64{3000, 0, 1e-9, 1, 276, 1e300}
	for _, claims := range []law.Law{unitClaims, law.Custom{SurvivalFunc: unitClaims.Survival}} {
		psi := ok(classical.Model{Rate: 1, Premium: 1.2, Claims: claims}.Ruin(us))
		want := tabulated(us, func(u float64) float64 { return math.Exp(-u/6) / 1.2 })
		covers(t, psi, want, 1e-13)
		for i := range us[:5] {
			within(t, "ψ", psi.P[i], want[i], 1e-8)
		}
	}
}

// With claims of size 1, 1 − ψ(u) = (1 − a)·Σ (a(k − u))^k/k!·exp(a(u − k)) over k ≤ u.
func TestRuinWithConstantClaims(t *testing.T) {
	const a = 0.8
	us := []float64{0.3, 1, 1.001, 2, 2.5, 6.2}
	psi := ok(classical.Model{Rate: a, Premium: 1, Claims: law.NewDiscrete([]float64{1}, nil)}.Ruin(us))
	covers(t, psi, tabulated(us, func(u float64) float64 {
		sum := 0.0
		for k := 0.0; k <= u; k++ {
			sum += math.Pow(a*(k-u), k) / math.Gamma(k+1) * math.Exp(a*(u-k))
		}
		return 1 - (1-a)*sum
	}), 1e-12)
}

// With Exp(1) claims each cause is a sum of two exponentials, whose rates solve
// λ/(1 − r) + σ²r/2 = c. Its value at 0 and the vanishing of the terms in
// exp(−u) fix their weights.
func TestRuinByCauseWithExponentialClaims(t *testing.T) {
	us := []float64{0, 1e-4, 0.1, 1, 10, 100}
	for _, sigma := range []float64{1e-3, 0.7, 20} {
		m := classical.Model{Rate: 1, Premium: 1.2, Claims: unitClaims, Sigma: sigma}
		d := sigma * sigma / 2
		fast := (1.2 + d + math.Sqrt((1.2-d)*(1.2-d)+4*d)) / (2 * d)
		slow := 0.2 / d / fast
		oscillation, claim, err := m.RuinByCause(us)
		if err != nil {
			t.Fatal(err)
		}
		covers(t, oscillation, tabulated(us, func(u float64) float64 {
			return ((1-slow)*math.Exp(-slow*u) + (fast-1)*math.Exp(-fast*u)) / (fast - slow)
		}), 1e-12)
		covers(t, claim, tabulated(us, func(u float64) float64 {
			return (1 - slow) * (fast - 1) / (fast - slow) * math.Exp(-slow*u) * -math.Expm1((slow-fast)*u)
		}), 1e-11)
		for i, p := range ok(m.Ruin(us)).P {
			within(t, "the sum of the causes", oscillation.P[i]+claim.P[i], p, 2e-8)
		}
	}
}

func TestNoOscillationWithoutDiffusion(t *testing.T) {
	us := []float64{0, 1, 50}
	oscillation, claim, err := erlangModel.RuinByCause(us)
	if err != nil {
		t.Fatal(err)
	}
	covers(t, claim, ok(erlangModel.Ruin(us)).P, 1e-8)
	for _, p := range oscillation.P {
		within(t, "ruin by oscillation", p, 0, 0)
	}
}

func TestDeficit(t *testing.T) {
	us := []float64{0, 2, 40}
	// An exponential claim has no memory.
	covers(t, ok(exponentialModel.Deficit(3, us)), tabulated(us, func(u float64) float64 { return math.Exp(-u/6-3) / 1.2 }), 1e-13)

	// From no capital the deficit has the integrated tail, for any law.
	for _, m := range []classical.Model{lomaxModel, danishModel()} {
		within(t, "the deficit from 0", ok(m.Deficit(5, us)).P[0], m.Rate/m.Premium*law.StopLoss(m.Claims, 5), 1e-10)
	}

	// No deficit exceeds the largest claim.
	bounded := classical.Model{Rate: 1, Premium: 1, Claims: law.Uniform{Max: 1}}
	for _, p := range ok(bounded.Deficit(1, us)).P {
		within(t, "a deficit beyond the largest claim", p, 0, 0)
	}
}

// exp(−R·X) is a martingale, so E[exp(R·deficit); ruin] = exp(−Ru).
func TestDeficitKeepsLundbergsIdentity(t *testing.T) {
	const u, n, deepest = 3.0, 200, 2.0
	m := classical.Model{Rate: 1, Premium: 1.3, Claims: law.Uniform{Max: deepest}}
	r := ok(m.Adjustment())
	sum := ok(m.Ruin([]float64{u})).P[0]
	for i := range n + 1 { // Simpson's rule
		depth, weight := deepest*float64(i)/n, float64(2+2*(i%2))
		if i == 0 {
			weight = 1
		}
		sum += weight * deepest / (3 * n) * r * math.Exp(r*depth) * ok(m.Deficit(depth, []float64{u})).P[0]
	}
	within(t, "E[exp(R·deficit); ruin]", sum, math.Exp(-r*u), 1e-7)
}

func TestCapitalAndPremium(t *testing.T) {
	within(t, "capital", ok(exponentialModel.Capital(1e-12)), 6*math.Log(1e12/1.2), 1e-9)
	within(t, "capital for a target above ψ(0)", ok(exponentialModel.Capital(0.9)), 0, 0)
	within(t, "capital", ok(lomaxModel.Capital(0.01134433713065)), 1000, 1e-8)
	within(t, "capital", ok(perturbedModel.Capital(0.9362528200548)), 0.1, 1e-6)
	within(t, "premium", ok(classical.Model{Rate: 1, Claims: lomaxModel.Claims}.PremiumFor(100, 0.164859140894)), 1.1, 1e-8)
	within(t, "premium", ok(erlangModel.PremiumFor(400, 1.713090965615e-20)), 2.4, 1e-8)
	within(t, "premium", ok(perturbedModel.PremiumFor(10, 0.3215244064181)), 2.4, 1e-8)
	within(t, "premium without capital", ok(erlangModel.PremiumFor(0, 0.01)), 200, 1e-8)
}

func TestToleranceIsMetOrReported(t *testing.T) {
	us, want := []float64{1, 1000}, []float64{0.8501449433856, 0.01134433713065}
	for _, tolerance := range []float64{0.5, 1e-2, 1e-4, 1e-11} {
		psi := ok(lomaxModel.Ruin(us, estimate.Tolerance(tolerance)))
		covers(t, psi, want, 1e-11)
		within(t, "ψ", psi.P[1], want[1], tolerance+1e-11)
	}
	psi, err := lomaxModel.Ruin(us, estimate.Tolerance(1e-18))
	if !errors.Is(err, estimate.ErrTolerance) {
		t.Fatalf("an impossible tolerance gave %v", err)
	}
	covers(t, psi, want, 1e-11)
}

func TestConcurrentUse(t *testing.T) {
	m, us := danishModel(), []float64{50}
	want := ok(m.Ruin(us)).P[0]
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			within(t, "ψ", ok(m.Ruin(us)).P[0], want, 0)
			covers(t, ok(m.SimulateRare(us, estimate.Paths(500))).Curve, []float64{want}, 0)
		})
	}
	group.Wait()
}

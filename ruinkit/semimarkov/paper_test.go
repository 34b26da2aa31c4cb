package semimarkov_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

func TestPaperAssumptionsLeaveNoAdmissiblePolicy(t *testing.T) {
	m := with(claimsOnly(law.Gamma{Shape: 0.5, Rate: 0.5}, unitRate, 2, 10), func(m *model) {
		m.Chain, m.LogReturns = [][]float64{{0.5, 0.5}, {0.5, 0.5}}, ticks
		m.ReinsurerLoading, m.MinRetention, m.MinAmount, m.MaxAmount = 0.1, 0.5, -1, 1
	})
	for _, a := range ok(m.Assumptions()) {
		if a.Holds == (a.Name == "Definition 3") {
			t.Errorf("%v", a)
		}
	}
	refuses(t, failure(m.Optimize()), estimate.ErrNoProfit, "no policy is strongly admissible")

	// Z is the square of a standard normal, and E V is minus the slope of l_r at 0.
	const left, r = 0.005, 1e-7
	ended := math.Erf(math.Sqrt(left / 2))
	wait := ended - math.Sqrt(2*left/math.Pi)*math.Exp(-left/2) + left*(1-ended)
	income := ok(m.Terms()).Income(0.5)
	gain := -ok(m.Lundberg(semimarkov.Constant(0.5, 0), m.Horizon-left, semimarkov.Claim, r)) / r
	near(t, "E V", gain, income*wait-ended/4, 1e-8)
	t.Logf("C(0) = %.3f, and E V = %.4f with %v left", ok(m.Terms()).Income(0), gain, left)
	if !(gain < 0) {
		t.Errorf("E V = %v", gain)
	}
}

// E[ψ_1(T_1, X_1, K_1); T_1 ≤ T] is ψ_2, so without the condition on T_1
// Proposition 1 would say that ψ_2 ≤ ψ_1 + γψ_2.
func TestPaperRecursionNeedsItsCondition(t *testing.T) {
	m, us, gamma := claimsOnly(unitRate, unitRate, 1.2, 0.5), []float64{6}, -math.Expm1(-0.5)
	fine := estimate.Tolerance(1e-6)
	one, two := ok(m.RuinWithin(idle, 1, us, fine)), ok(m.RuinWithin(idle, 2, us, fine))
	agree(t, "ψ_2", two, ok(m.SimulateWithin(idle, 2, us, sure(1_000_000)...)).Curve)
	right := one.P[0] + gamma*two.P[0]
	t.Logf("ψ_1 = %.3g, ψ_2 = %.3g, ψ_1 + γψ_2 = %.3g", one.P[0], two.P[0], right)
	if !(two.P[0]-right > one.Err[0]+two.Err[0]) {
		t.Errorf("ψ_2 = %v does not exceed %v", two.P[0], right)
	}
}

func TestPaperFactorIsInfiniteForBoundedWaits(t *testing.T) {
	m := claimsOnly(law.Uniform{Min: 0, Max: 2}, unitRate, 2, 3)
	near(t, "1/(1 − γ)", ok(m.PrintedFactor()), math.Inf(1), 0)
	agree(t, "Theorem 1", ok(m.PrintedBound(idle, capitals)), exactly(capitals, func(float64) float64 { return 1 }))
	atMost(t, "the bound without it", ok(m.Ruin(idle, capitals)), ok(m.LundbergBound(idle, capitals)))
}

package semimarkov_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

var unitRate = law.Exponential{Rate: 1}

func TestErlangMixture(t *testing.T) {
	claims := law.NewMixture([]float64{3, 4, 1}, law.Gamma{Shape: 1, Rate: 1.0 / 3}, law.Gamma{Shape: 2, Rate: 0.5}, law.Gamma{Shape: 3, Rate: 1})
	us, same := []float64{0, 5, 10}, classical.Model{Rate: 1, Premium: 4, Claims: claims}
	agree(t, "ψ", ok(claimsOnly(unitRate, claims, 4, 20).Ruin(idle, us)), ok(same.RuinBefore(20, us)))
}

func TestRenewalWithPremiumOtherThanOne(t *testing.T) {
	m, r := claimsOnly(law.Gamma{Shape: 2, Rate: 1}, unitRate, 2, 50), math.Sqrt(3)/2
	near(t, "R", ok(m.Exponent(idle)), r, 1e-10)
	agree(t, "ψ", ok(m.Ruin(idle, capitals)), exactly(capitals, func(u float64) float64 { return (1 - r) * math.Exp(-r*u) }))
}

func TestFiniteHorizonsNeedNoExponent(t *testing.T) {
	for _, c := range []struct {
		claims  law.Law
		premium float64
		kind    error
		words   string
	}{
		{unitRate, 0.9, estimate.ErrNoProfit, "expected gain"},
		{unitRate, 1, estimate.ErrNoProfit, "expected gain"},
		{law.LogNormal{Sigma: 1}, 2, estimate.ErrHeavyTail, "heavy-tailed"},
		{law.Pareto{Shape: 0.5, Scale: 1}, 2, estimate.ErrHeavyTail, "heavy-tailed"},
	} {
		for _, horizon := range []float64{3, 5, 7.3} {
			m := claimsOnly(unitRate, c.claims, c.premium, horizon)
			refuses(t, failure(m.Exponent(idle)), c.kind, c.words)
			refuses(t, failure(m.ExponentAt(idle, 1, semimarkov.Claim)), c.kind, c.words)
			refuses(t, failure(m.LundbergBound(idle, capitals)), c.kind, c.words)
			refuses(t, failure(m.Optimize()), c.kind, c.words)
		}
		want := ok(classical.Model{Rate: 1, Premium: c.premium, Claims: c.claims}.RuinBefore(5, capitals))
		agree(t, "ψ", ok(claimsOnly(unitRate, c.claims, c.premium, 5).Ruin(idle, capitals, rough)), want)
	}
}

func TestRootOfTheRightEquation(t *testing.T) {
	near(t, "R in large units", ok(claimsOnly(unitRate, law.Exponential{Rate: 1e-8}, 1.2e8, 5).Exponent(idle)), 1/6e8, 1e-19)
	near(t, "R for Erlang claims", ok(claimsOnly(unitRate, law.Gamma{Shape: 2, Rate: 1}, 2.4, 5).Exponent(idle)), (3.8-math.Sqrt(10.6))/4.8, 1e-10)
	r := ok(claimsOnly(unitRate, law.NewDiscrete([]float64{1}, nil), 50, 5).Exponent(idle))
	near(t, "the equation for bounded claims", math.Expm1(r)/r, 50, 1e-8)
}

func TestManyExpectedClaims(t *testing.T) {
	m := claimsOnly(law.Exponential{Rate: 1000}, unitRate, 2000, 0.3)
	agree(t, "ψ", ok(m.Ruin(idle, capitals, rough)), exactly(capitals, func(u float64) float64 { return math.Exp(-u/2) / 2 }))
}

func TestFarCapitals(t *testing.T) {
	us := []float64{200, 1e9}
	simulated := ok(erlang.Simulate(idle, us, estimate.Paths(100)))
	psi := ok(erlang.Ruin(idle, us))
	for i := range us {
		if simulated.P[i] != 0 || !(simulated.High[i] > 0) || !(psi.P[i] >= 0 && psi.P[i] <= psi.Err[i]) {
			t.Errorf("at %g: simulated %v up to %v, recursion %v ± %v", us[i], simulated.P[i], simulated.High[i], psi.P[i], psi.Err[i])
		}
	}
}

func TestClaimsAboveAThreshold(t *testing.T) {
	claims := law.Above(law.LogNormal{Sigma: 1}, 1)
	want := ok(classical.Model{Rate: 1, Premium: 3, Claims: claims}.RuinBefore(3, capitals))
	agree(t, "ψ", ok(claimsOnly(unitRate, claims, 3, 3).Ruin(idle, capitals, rough)), want)
}

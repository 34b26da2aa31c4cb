package cox_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// contrast has regimes so unlike that the one at a claim says much about the wait.
var contrast = cox.Model{Rates: vector{0.2, 5}, Premiums: vector{2, 2}, Generator: switching(0.4), Interest: 0.1, Claims: exponential}

func TestFirstClaimsInClosedForm(t *testing.T) {
	m, us := poisson(1, 2, 0, exponential), vector{0, 1, 25}
	one, two := make(vector, 3), make(vector, 3)
	for i, u := range us {
		one[i] = math.Exp(-u) / 3
		two[i] = one[i] * (1 + (u+2.0/3)/3)
	}
	matches(t, "no claim", must(m.RuinWithin(0, us)), vector{0, 0, 0}, 0)
	matches(t, "one claim", must(m.RuinWithin(1, us)), one, 1e-12)
	matches(t, "two claims", must(m.RuinWithin(2, us)), two, 1e-12)
	matches(t, "printed, by regime", must(m.PrintedRuinWithinFrom(0, 2, us)), two, 1e-12)
	matches(t, "printed", must(m.PrintedRuinWithin(2, us)), two, 1e-12)
}

func TestRecursionReachesUltimateRuin(t *testing.T) {
	us := vector{0, 10, 1e4}
	agree(t, "300 claims", must(heavy.RuinWithin(300, us)), must(heavy.Ruin(us)))
}

func TestJointRecursionAgainstSimulation(t *testing.T) {
	us := vector{0, 1, 3}
	for regime := range 2 {
		covers(t, "joint", must(contrast.SimulateWithinFrom(regime, 5, us, sure)), must(contrast.RuinWithinFrom(regime, 5, us)))
		agree(t, "one claim", must(contrast.PrintedRuinWithinFrom(regime, 1, us)), must(contrast.RuinWithinFrom(regime, 1, us)))
	}
	us = vector{3}
	for name, pair := range map[string][2]estimate.Curve{
		"(3.3)": {must(contrast.PrintedRuinWithinFrom(1, 20, us)), must(contrast.SimulateWithinFrom(1, 20, us, sure)).Curve},
		"(3.6)": {must(contrast.PrintedRuinWithin(5, us)), must(contrast.SimulateWithin(5, us, sure)).Curve},
	} {
		if printed, run := pair[0], pair[1]; math.Abs(printed.P[0]-run.P[0]) < 2*run.Err[0] {
			t.Errorf("%s gives %v, which simulation does not reject: %v ± %v", name, printed.P[0], run.P[0], run.Err[0])
		}
	}
}

// With exponential claims and no interest, Pᵢ(Y > G, J = j) is entry (i, j) of
// exp(−u)·(Λ + C − Q)⁻¹Λ, where C = diag(c).
func TestPrintedRecursionByHand(t *testing.T) {
	m := cox.Model{Rates: vector{1, 3}, Premiums: vector{1, 1}, Generator: matrix{{-1, 1}, {1, -1}}, Claims: exponential}
	// (Λ + C − Q)⁻¹Λ = [5 3; 1 9]/14 and H = [4 3; 1 6]/7, so ψ₁(0) = (8, 10)/14, and
	// Eᵢ G·exp(−G) = (Λ + C − Q)⁻¹ψ₁(0) = (50, 38)/196.
	want := 8.0/14 + 50.0/196*(4.0/7*8/14+3.0/7*10/14)
	matches(t, "(3.3)", must(m.PrintedRuinWithinFrom(0, 2, vector{0})), vector{want}, 1e-12)
	matches(t, "(3.6)", must(m.PrintedRuinWithin(2, vector{0})), vector{9.0/14 + 44.0/196*9/14}, 1e-12)

	// At u = log 2, a = (8, 10)/28 and B = [5 3; 1 9]/28.
	us := vector{math.Ln2}
	matches(t, "vector bound", must(m.LowerBoundFrom(0, us)), vector{(19*8 + 3*10) / (23*19 - 3.0)}, 1e-12)
	matches(t, "printed bound", must(m.PrintedLowerBound(us)), vector{9.0 / 19}, 1e-12)
}

func TestLowerBound(t *testing.T) {
	us := vector{0, 1, 10, 1e6}
	for _, m := range []cox.Model{heavy, contrast} {
		for regime := range 2 {
			bound := must(m.LowerBoundFrom(regime, us))
			atMost(t, "below ψ", bound, must(m.RuinFrom(regime, us)))
			atMost(t, "above ψ₁", must(m.RuinWithinFrom(regime, 1, us)), bound)
		}
	}
	// For λ = δ and exponential claims, E exp(−x(exp(δL) − 1)) = 1 − x·exp(x)·E₁(x), which
	// is 0.4036526376768 at x = 1: here G − u has x = (c + δu)/δ.
	const dent = 0.4036526376768
	a := dent * math.Exp(-0.5)
	matches(t, "with interest", must(poisson(1, 0.5, 1, exponential).LowerBound(vector{0.5})), vector{a / (1 - dent + a)}, 1e-11)
}

func TestPrintedLowerBoundCanExceedRuin(t *testing.T) {
	m := cox.Model{
		Rates: vector{1, 2}, Premiums: vector{4, 0.02}, Generator: matrix{{-0.001, 0.001}, {0.001, -0.001}},
		Interest: 0.01, Claims: law.NewDiscrete(vector{1}, nil),
	}
	us := vector{0.9}
	psi, printed, run := must(m.Ruin(us)), must(m.PrintedLowerBound(us)), must(m.Simulate(us, sure))
	covers(t, "ψ", run, psi)
	atMost(t, "vector form", must(m.LowerBound(us)), psi)
	if !(printed.P[0]-printed.Err[0] > run.High[0]) {
		t.Errorf("the printed bound is %v and ψ is %v", printed.P, psi.P)
	}
}

func TestBoundedClaimsCannotRuinLargeCapitals(t *testing.T) {
	// Two unit claims ruin u in [1, 2) if both come before the premiums reach 2 − u.
	m, us := poisson(1, 1, 0, law.NewDiscrete(vector{1}, nil)), vector{1.5, 1.999, 2, 50}
	matches(t, "two claims", must(m.RuinWithin(2, us)), vector{1 - 1.5*math.Exp(-0.5), 1 - 1.001*math.Exp(-0.001), 0, 0}, 1e-8)
	matches(t, "lower bound", must(m.LowerBound(us)), vector{0, 0, 0, 0}, 0)
}

package classical_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestApproximationsAreExactForExponentialClaims(t *testing.T) {
	m, us := exponentialModel, []float64{0, 1, 30, 500}
	for _, f := range []func([]float64) (estimate.Curve, error){m.DeVylder, m.BeekmanBowers, m.Asymptote} {
		covers(t, ok(f(us)), tabulated(us, func(u float64) float64 { return math.Exp(-u/6) / 1.2 }), 0)
	}
}

// Erlang-2 claims have the moments 2, 6 and 24.
func TestApproximationsWorkedByHand(t *testing.T) {
	us := []float64{10}
	// De Vylder's model has claims of mean 4/3 at rate 27/16, and premium 2.65.
	within(t, "De Vylder", ok(erlangModel.DeVylder(us)).P[0], 2.25/2.65*math.Exp(-10*(0.75-27.0/16/2.65)), 1e-13)
	// Given a loss, the largest loss has mean 9 and variance 78.
	within(t, "Beekman-Bowers", ok(erlangModel.BeekmanBowers(us)).P[0], law.Gamma{Shape: 81.0 / 78, Rate: 9.0 / 78}.Survival(10)/1.2, 1e-13)
	within(t, "diffusion", ok(perturbedModel.Diffusion(us)).P[0], math.Exp(-2*0.4*10/7), 1e-13)
	within(t, "subexponential", ok(lomaxModel.Subexponential([]float64{999})).P[0], 0.01, 1e-13)
}

func TestApproximationsReachTheirLimits(t *testing.T) {
	thin := classical.Model{Rate: 1, Premium: 2.002, Claims: erlangModel.Claims, Sigma: 1}
	for _, c := range []struct {
		model        classical.Model
		formula      func(classical.Model, []float64) (estimate.Curve, error)
		u, tolerance float64
	}{
		{erlangModel, classical.Model.Asymptote, 100, 1e-8},
		{perturbedModel, classical.Model.Asymptote, 100, 1e-8},
		{danishModel(), classical.Model.Asymptote, 4000, 2e-6},
		{lomaxModel, classical.Model.Subexponential, 1e9, 1e-6},
		{lognormalModel, classical.Model.Subexponential, 1e8, 1e-4},
		{thin, classical.Model.Diffusion, 3000, 2e-3},
		{thin, classical.Model.DeVylder, 3000, 1e-5},
		{thin, classical.Model.BeekmanBowers, 3000, 1e-3},
	} {
		got := ok(c.formula(c.model, []float64{c.u}))
		within(t, got.Method, got.P[0], ok(c.model.Ruin(got.U)).P[0], c.tolerance)
	}
}

func TestBoundsCloseInProportionToTheStep(t *testing.T) {
	for _, m := range []classical.Model{erlangModel, perturbedModel, lomaxModel} {
		us := []float64{0, 5.003, 400}
		psi := ok(m.Ruin(us))
		var gaps [2][]float64
		for j, step := range []float64{0.01, 0.005} {
			lower, upper, err := m.Bounds(step, us)
			if err != nil {
				t.Fatal(err)
			}
			for i, p := range psi.P {
				if lower.P[i] > p+psi.Err[i] || upper.P[i] < p-psi.Err[i] || max(lower.Err[i], upper.Err[i]) > 1e-7*p {
					t.Errorf("%v at %g: %g ± %.1g and %g ± %.1g, for ψ = %g", m, us[i], lower.P[i], lower.Err[i], upper.P[i], upper.Err[i], p)
				}
				gaps[j] = append(gaps[j], math.Log(upper.P[i]/lower.P[i]))
			}
		}
		within(t, "the gap at 0", gaps[0][0], 0, 0)
		within(t, "the ratio of the gaps", gaps[0][1]/gaps[1][1], 2, 0.02)
		within(t, "the ratio of the gaps", gaps[0][2]/gaps[1][2], 2, 0.02)
	}
}

// An exponential height rounded up is geometric, and so is the tail of the sum.
func TestUpperBoundWithExponentialClaims(t *testing.T) {
	us := []float64{0.25, 10, 2000}
	_, upper, err := exponentialModel.Bounds(0.5, us)
	if err != nil {
		t.Fatal(err)
	}
	q := math.Exp(-0.5)
	covers(t, upper, tabulated(us, func(u float64) float64 { return math.Pow(q+(1-q)/1.2, math.Floor(u/0.5)) / 1.2 }), 0)
}

package classical_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/law"
)

// With Exp(1) claims, loadings θ and ξ and retention b, R = 1/b − 1/(b(1 + ξ) − ξ + θ),
// which is largest at b = (1 − θ/ξ)(1 + 1/√(1 + ξ)).
func TestProportionalReinsuranceOfExponentialClaims(t *testing.T) {
	const theta, xi = 0.2, 0.3
	treaty := classical.Proportional(xi)
	exact := func(b float64) float64 { return 1/b - 1/(b*(1+xi)-xi+theta) }
	for i, r := range ok(exponentialModel.Adjustments(treaty, []float64{0.01, 0.3, 0.5, 1})) {
		within(t, "R", r, []float64{0, 0, exact(0.5), exact(1)}[i], 1e-12)
	}
	b, r, err := exponentialModel.BestRetention(treaty)
	if err != nil {
		t.Fatal(err)
	}
	best := (1 - theta/xi) * (1 + 1/math.Sqrt(1+xi))
	within(t, "the best retention", b, best, 1e-6)
	within(t, "the best R", r, exact(best), 1e-12)
}

func TestExcessOfLossKeepsTheLimitedClaim(t *testing.T) {
	net := ok(lomaxModel.Reinsure(classical.ExcessOfLoss(0.5), 19))
	within(t, "the net premium", net.Premium, 1.1-1.5/20, 1e-14)
	within(t, "the mean retained claim", law.Mean(net.Claims), 0.95, 1e-12)
	within(t, "ψ(0)", ok(net.Ruin([]float64{0})).P[0], 0.95/net.Premium, 1e-12)
}

func TestBestRetentionBeatsAScan(t *testing.T) {
	for _, c := range []struct {
		model  classical.Model
		treaty classical.Treaty
		most   float64
	}{
		{lomaxModel, classical.ExcessOfLoss(0.3), 20},
		{danishModel(), classical.ExcessOfLoss(0.4), 20},
		{danishModel(), classical.Proportional(0.25), 1},
		{perturbedModel, classical.ExcessOfLoss(0.1), 1},
		{perturbedModel, classical.Proportional(0.3), 1},
		{erlangModel, classical.Proportional(2), 1}, // too dear: keep everything
		{classical.Model{Rate: 1, Premium: 0.6, Claims: law.Uniform{Max: 1}}, classical.ExcessOfLoss(5), 2},
	} {
		b, r, err := c.model.BestRetention(c.treaty)
		if err != nil {
			t.Fatal(err)
		}
		within(t, "R at the best retention", ok(c.model.Adjustments(c.treaty, []float64{b}))[0], r, 1e-11)
		scan := []float64{0.999 * b, min(1.001*b, c.most)}
		for i := range 20 {
			scan = append(scan, c.most*float64(i+1)/20)
		}
		for i, other := range ok(c.model.Adjustments(c.treaty, scan)) {
			if other > r*(1+1e-11) {
				t.Errorf("%v: retention %g gives %g, above %g at %g", c.treaty, scan[i], other, r, b)
			}
		}
	}
}

package classical_test

import (
	"fmt"
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// opaque hides a law's phases, so that the general method has to solve it.
func opaque(l law.Law) law.Law { return law.Custom{SurvivalFunc: l.Survival, RandFunc: l.Rand} }

func TestPitfallRenewalPremium(t *testing.T) {
	m := classical.Renewal{Waits: law.Gamma{Shape: 2, Rate: 1}, Premium: 2, Claims: unitClaims}
	r, us := math.Sqrt(3)/2, []float64{0, 1, 10, 100}
	within(t, "R", ok(m.Adjustment()), r, 1e-13)
	psi := ok(m.Ruin(us))
	covers(t, psi, tabulated(us, func(u float64) float64 { return (1 - r) * math.Exp(-r*u) }), 1e-13)
	if psi.Err[3] > 1e-9*psi.P[3] {
		t.Errorf("the error far out is %.2g of ψ", psi.Err[3]/psi.P[3])
	}
}

// With exponential claims ψ(u) = (1 − R)·exp(−Ru), whatever the waits.
func TestRenewalWithExponentialClaims(t *testing.T) {
	us := []float64{0, 0.01, 1, 7, 300}
	for name, waits := range map[string]law.Law{
		"constant":  law.NewDiscrete([]float64{1}, nil),
		"uniform":   law.Uniform{Min: 0.5, Max: 1.5},
		"clustered": law.Gamma{Shape: 0.4, Rate: 0.4},
		"heavy":     law.Lomax{Shape: 1.5, Scale: 0.5},
		"batches":   law.NewDiscrete([]float64{0, 1, 2}, nil),
		"kinked":    law.Pareto{Shape: 2, Scale: 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			m := classical.Renewal{Waits: waits, Premium: 1.2, Claims: unitClaims}
			r := ok(m.Adjustment())
			near(t, ok(m.Ruin(us)), tabulated(us, func(u float64) float64 { return (1 - r) * math.Exp(-r*u) }), 1e-12)
		})
	}
}

func TestRenewalMethodsAgree(t *testing.T) {
	us := []float64{0, 0.3, 5, 80, 1e4}
	for _, premium := range []float64{1.001, 1.3, 5} {
		m := classical.Renewal{Waits: hyperexponential(0.5, 2, 2.0/3), Premium: premium, Claims: law.Gamma{Shape: 5, Rate: 5}}
		exact := ok(m.Ruin(us))
		m.Claims = opaque(m.Claims)
		near(t, ok(m.Ruin(us)), exact.P, 1e-9)
	}
	for _, p := range []classical.Model{lomaxModel, lognormalModel, {Rate: 1, Premium: 12, Claims: law.Pareto{Shape: 1.1, Scale: 1}}} {
		m := classical.Renewal{Waits: law.Weibull{Shape: 1, Scale: 1 / p.Rate}, Premium: p.Premium, Claims: p.Claims}
		near(t, ok(m.Ruin(us)), ok(p.Ruin(us, estimate.Tolerance(1e-7))).P, 1e-7)
	}
	danish := danishModel()
	m := classical.Renewal{Waits: opaque(law.Exponential{Rate: danish.Rate}), Premium: danish.Premium, Claims: danish.Claims}
	near(t, ok(m.Ruin([]float64{100, 500})), []float64{0.210556987, 0.00640498738}, 3e-8)
}

func TestRenewalOnALattice(t *testing.T) {
	year, us := law.NewDiscrete([]float64{1}, nil), []float64{0, 0.05, 0.1, 0.3, 2, 500}
	// The gambler's ruin, with steps of ±0.1.
	for _, p := range []float64{0.01, 0.4, 0.4999} {
		m := classical.Renewal{Waits: year, Premium: 0.1, Claims: law.NewDiscrete([]float64{0, 0.2}, []float64{1 - p, p})}
		near(t, ok(m.Ruin(us)), tabulated(us, func(u float64) float64 { return math.Pow(p/(1-p), math.Floor(10*u+1e-9)+1) }), 1e-12)
	}
	m := classical.Renewal{Waits: law.NewDiscrete([]float64{0.5, 2}, nil), Premium: 1.4, Claims: law.NewDiscrete([]float64{0.13, 0.5, 2.57}, nil)}
	us = []float64{0.001, 0.505, 1.875, 4.003}
	near(t, ok(m.SimulateBefore(300, us, estimate.Confidence(1-1e-5))).Curve, ok(m.Ruin(us)).P, 1e-6)
}

func TestRenewalAtTheEdges(t *testing.T) {
	us, waits := []float64{0, 10}, law.Uniform{Min: 1, Max: 3}
	losing := classical.Renewal{Waits: waits, Premium: 0.5, Claims: unitClaims}
	near(t, ok(losing.Ruin(us)), []float64{1, 1}, 0)
	refuses(t, failure(losing.Adjustment()), estimate.ErrNoProfit, "certain")
	safe := classical.Renewal{Waits: waits, Premium: 2, Claims: law.Uniform{Max: 2}}
	near(t, ok(safe.Ruin(us)), []float64{0, 0}, 0)
	refuses(t, failure(safe.Adjustment()), estimate.ErrUnsupported, "infinite")
	heavy := classical.Renewal{Waits: waits, Premium: 2, Claims: lognormalModel.Claims}
	refuses(t, failure(heavy.LundbergBound(us)), estimate.ErrHeavyTail, "heavy tail")
	refuses(t, failure(classical.Renewal{Premium: 1, Claims: unitClaims}.Ruin(us)), estimate.ErrInvalid, "Waits")
	refuses(t, failure(classical.Renewal{Waits: waits, Premium: math.NaN(), Claims: unitClaims}.Ruin(us)), estimate.ErrInvalid, "Premium")
	refuses(t, failure(classical.Renewal{Waits: law.Pareto{Shape: 1, Scale: 1}, Premium: 1, Claims: unitClaims}.Ruin(us)), estimate.ErrUnsupported, "infinite mean")
}

func ExampleRenewal() {
	m := classical.Renewal{Waits: law.Gamma{Shape: 2, Rate: 1}, Premium: 2, Claims: law.Exponential{Rate: 1}}
	psi, _ := m.Ruin([]float64{3})
	r, _ := m.Adjustment()
	fmt.Printf("%.10f\n%.10f\n", psi.P[0], (1-r)*math.Exp(-3*r))
	// Output:
	// 0.0099699343
	// 0.0099699343
}

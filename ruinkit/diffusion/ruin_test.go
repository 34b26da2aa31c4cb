package diffusion_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// The values come from a boundary-value solver on two grids.
func TestReferenceValues(t *testing.T) {
	covers(t, "interest", ok(segerdahl.Ruin([]float64{0, 2, 10, 30})), []float64{0.74291745, 0.39903303, 0.015451004, 1.4985571e-07}, 1e-6)
	psi := ok(proportional.Ruin([]float64{0, 10, 100, 1e3, 1e4}))
	covers(t, "proportional", psi, []float64{0.789144, 0.1152334, 0.002937891, 8.823769e-05, 2.775359e-06}, 1e-5)
	for i, p := range psi.P {
		if psi.Err[i] > 1e-4*p {
			t.Errorf("ψ(%g) = %g ± %g misses the default tolerance", psi.U[i], p, psi.Err[i])
		}
	}
	near(t, "slope", math.Log10(psi.P[3]/psi.P[4]), ok(proportional.TailExponent()), 2e-3)
}

func TestAgreesWithClassicalAndCox(t *testing.T) {
	us := []float64{0, 0.5, 3, 20, 100}
	for _, claims := range []law.Law{
		law.Gamma{Shape: 2, Rate: 2}, law.Lomax{Shape: 2, Scale: 1}, law.LogNormal{Mu: -0.5, Sigma: 1},
		law.NewDiscrete([]float64{0.5, 2}, []float64{2, 1}), law.Custom{SurvivalFunc: unitClaims.Survival},
	} {
		use := func(m *diffusion.Model) { m.Claims = claims }
		old := classical.Model{Rate: 1, Premium: 1.2, Claims: claims}
		agree(t, "classical", ok(with(plain, use).Ruin(us)), ok(old.Ruin(us, estimate.Tolerance(1e-6))))
		old.Sigma = 0.5
		agree(t, "perturbed", ok(with(perturbed, use).Ruin(us)), ok(old.Ruin(us, estimate.Tolerance(1e-6))))
		one := cox.Model{Rates: []float64{1}, Premiums: []float64{1.2}, Generator: [][]float64{{0}}, Interest: 0.05, Claims: claims}
		agree(t, "cox", ok(with(segerdahl, use).Ruin(us)), ok(one.Ruin(us)))
	}
}

func TestWithoutClaims(t *testing.T) {
	us := []float64{0, 0.5, 2, 6}
	covers(t, "Brownian motion", ok(brownian.Ruin(us)), each(us, func(u float64) float64 { return math.Exp(-2 * u) }), 1e-14)

	// dX = (0.3 + 0.1X)dt + dW.
	ornstein := diffusion.Model{Premium: 0.3, Interest: 0.1, Market: diffusion.Stock(0.1, 1), Portfolio: diffusion.Constant(1)}
	tail := func(u float64) float64 { return normalTail((u + 3) * math.Sqrt(0.2)) }
	covers(t, "Ornstein-Uhlenbeck", ok(ornstein.Ruin(us)), each(us, func(u float64) float64 { return tail(u) / tail(0) }), 1e-13)

	covers(t, "nothing to lose", ok(with(proportional, func(m *diffusion.Model) { m.Rate = 0 }).Ruin(us)), make([]float64, 4), 0)
}

// An annuity of 1 paid from a stock is ruined if its present value, which has
// Dufresne's inverse gamma law, exceeds the capital.
func TestAnnuity(t *testing.T) {
	m := diffusion.Model{
		Premium: 1, Loading: func(_, _ float64) float64 { return -2 }, Homogeneous: true,
		Market: diffusion.Stock(0.08, 0.2), Portfolio: diffusion.Proportional(1),
	}
	us := []float64{0, 5, 20, 100, 1e4}
	covers(t, "annuity", ok(m.Ruin(us)), each(us, func(u float64) float64 { return mathext.GammaIncReg(3, 50/max(u, 1e-3)) }), 1e-12)
}

// Expenses exceed the premium by 1, so that interest must first make up for them.
func TestExpensesBarTheWayUp(t *testing.T) {
	m := diffusion.Model{
		Rate: 1, Premium: 1, Claims: unitClaims, Interest: 0.4,
		Loading: func(_, _ float64) float64 { return -2 }, Homogeneous: true,
	}
	us := []float64{0, 2.4, 2.5, 3, 10}
	covers(t, "with claims", ok(m.Ruin(us)), each(us, func(u float64) float64 { return mathext.GammaIncRegComp(2.5, max(0, u-2.5)) }), 1e-12)
	m.Rate = 0
	covers(t, "without", ok(m.Ruin([]float64{0, 2.4, 2.6})), []float64{1, 1, 0}, 0)
	m.Rate, m.Market, m.Portfolio = 1, diffusion.Stock(0.4, 0.3), diffusion.Proportional(1)
	agree(t, "with stock", ok(m.Ruin(us)), ok(m.Simulate(us, estimate.Paths(4000), sure)).Curve)
}

func TestNoPremium(t *testing.T) {
	m := with(segerdahl, func(m *diffusion.Model) { m.Premium, m.Interest = 0, 0.4 })
	us := []float64{0, 1, 5, 20}
	covers(t, "interest alone", ok(m.Ruin(us)), each(us, func(u float64) float64 { return mathext.GammaIncRegComp(2.5, u) }), 1e-12)
}

func TestFunctionsMatchTheirPlainForms(t *testing.T) {
	us := []float64{0, 1, 3, 12}
	for name, pair := range map[string][2]func(*diffusion.Model){
		"retention": {
			func(m *diffusion.Model) { m.Payment = func(_, y float64) float64 { return min(y, 2) } },
			func(m *diffusion.Model) { m.Claims = law.Limited{Law: unitClaims, Limit: 2} },
		},
		"deductible": {
			func(m *diffusion.Model) { m.Payment = func(_, y float64) float64 { return max(y-0.5, 0) } },
			func(m *diffusion.Model) { m.Rate = math.Exp(-0.5) },
		},
		"loading as interest": {
			func(m *diffusion.Model) { m.Loading = func(_, x float64) float64 { return x / 24 } },
			func(m *diffusion.Model) { m.Interest = 0.1 },
		},
		"feedback": {
			func(m *diffusion.Model) {
				m.Market, m.Portfolio = twoStocks.Market, diffusion.Feedback(func(_, x float64) []float64 { return []float64{x / 2, x / 4} })
			},
			func(m *diffusion.Model) {
				m.Market, m.Portfolio = diffusion.Stock(0.0675, math.Hypot(0.125, 0.0375)), diffusion.Proportional(1)
			},
		},
	} {
		m := with(segerdahl, pair[0])
		m.Homogeneous = true
		agree(t, name, ok(m.Ruin(us)), ok(with(segerdahl, pair[1]).Ruin(us)))
	}
}

// The premium falls from 2 to 1.2 at a threshold; for exponential claims the
// stationary density of the dual dam gives ψ.
func TestPremiumWithAThreshold(t *testing.T) {
	const threshold = 3.3
	m := with(plain, func(m *diffusion.Model) {
		m.Homogeneous = true
		m.Loading = func(_, x float64) float64 {
			if x < threshold {
				return 2/1.2 - 1
			}
			return 0
		}
	})
	beyond := func(u float64) float64 {
		return max(0, math.Exp(-u/2)-math.Exp(-threshold/2)) + 5*math.Exp(-threshold/2-max(0, u-threshold)/6)
	}
	us := []float64{0, 2, 3.3, 4, 30}
	covers(t, "threshold", ok(m.Ruin(us)), each(us, func(u float64) float64 { return beyond(u) / (1 + beyond(0)) }), 1e-12)
}

func TestCertainRuin(t *testing.T) {
	us, ones := []float64{0, 10, 1e4}, []float64{1, 1, 1}
	for name, m := range map[string]diffusion.Model{
		"no profit":         with(plain, func(m *diffusion.Model) { m.Premium = 0.9 }),
		"fair premium":      with(perturbed, func(m *diffusion.Model) { m.Premium = 1 }),
		"no mean":           with(plain, func(m *diffusion.Model) { m.Claims = law.Pareto{Shape: 0.5, Scale: 1} }),
		"negative interest": with(plain, func(m *diffusion.Model) { m.Interest = -0.01 }),
		"too much stock":    invested(1.6),
		"on the edge":       with(proportional, func(m *diffusion.Model) { m.Market = diffusion.Stock(0.125, 0.5) }),
		"dividends": with(plain, func(m *diffusion.Model) {
			m.Homogeneous, m.Loading = true, func(_, x float64) float64 { return -min(1, max(0, x/20)) }
		}),
	} {
		covers(t, name, ok(m.Ruin(us)), ones, 0)
		covers(t, name, ok(m.Simulate(us, estimate.Paths(100))).Curve, ones, 0)
	}
	if psi := ok(invested(1.55).Ruin(us)); psi.P[2] > 0.9 || psi.P[2] < 0.5 {
		t.Errorf("just inside (5.16), with a tail like u^−0.04, ψ = %v", psi.P)
	}
}

// A heavier tail of the claims takes over from the stock's: ψ ~ λF̄(u)/(γa − γ(γ + 1)v/2).
func TestHeavyClaimsWithStock(t *testing.T) {
	m := with(invested(0.5), func(m *diffusion.Model) { m.Claims = law.Lomax{Shape: 1.5, Scale: 0.5} })
	near(t, "ψ/F̄", ok(m.Ruin([]float64{1e6})).P[0]/m.Claims.Survival(1e6), 1/(1.5*0.05-1.5*2.5*0.01/2), 1e-3)
}

func TestPitfalls(t *testing.T) {
	mixture := diffusion.Model{Rate: 1, Premium: 4, Claims: law.NewMixture([]float64{3, 4, 1},
		law.Gamma{Shape: 1, Rate: 1. / 3}, law.Gamma{Shape: 2, Rate: 0.5}, law.Gamma{Shape: 3, Rate: 1})}
	us, want := []float64{0, 5, 10}, []float64{0.875, 0.7100289, 0.5709893}
	covers(t, "Erlang mixture", ok(mixture.Ruin(us)), want, 1e-7)
	mixture.Rate, mixture.Premium = 1000, 4000
	covers(t, "a faster clock", ok(mixture.Ruin(us)), want, 1e-7)

	near(t, "R in large units", ok(diffusion.Model{Rate: 1, Premium: 1.2e8, Claims: law.Exponential{Rate: 1e-8}}.Exponent()), 1/6e8, 1e-12)
	near(t, "R inside the domain", ok(diffusion.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}}.Exponent()), (3.8-math.Sqrt(10.6))/4.8, 1e-12)
	r := ok(diffusion.Model{Rate: 1, Premium: 50, Claims: law.NewDiscrete([]float64{1}, nil)}.Exponent())
	near(t, "R for bounded claims", math.Expm1(r)/r, 50, 1e-10)

	for _, premium := range []float64{0.9, 1} {
		m := with(plain, func(m *diffusion.Model) { m.Premium = premium })
		refuses(t, failure(m.Exponent()), estimate.ErrNoProfit, "expected claims")
		refuses(t, failure(m.LocalRate(10)), estimate.ErrNoProfit, "expected claims")
		atMost(t, "finite horizon", ok(m.SimulateBefore(10, us, estimate.Paths(2000))).Curve, ok(m.DiscountedBoundBefore(10, us)))
	}
	heavy := with(segerdahl, func(m *diffusion.Model) { m.Claims = law.LogNormal{Sigma: 0.3} })
	for _, err := range []error{
		failure(heavy.Exponent()), failure(heavy.DiscountedBound(us)), failure(heavy.LocalAdjustment(1)),
		heavy.Verify(diffusion.Linear(0.01), diffusion.Region{MaxReserve: 10}),
	} {
		refuses(t, err, estimate.ErrHeavyTail, "")
	}
	wild := with(plain, func(m *diffusion.Model) { m.Claims = law.Pareto{Shape: 0.5, Scale: 1} })
	covers(t, "no mean, short horizon", ok(wild.SimulateBefore(0.01, []float64{4}, sure)).Curve, []float64{0.005}, 0.02)

	if none := ok(plain.SimulateBefore(1, []float64{100}, estimate.Paths(1000))); none.P[0] != 0 || none.High[0] <= 0 {
		t.Errorf("no ruined path gave %v up to %v", none.P, none.High)
	}
	far := ok(segerdahl.Ruin([]float64{1e3, 1e9}))
	covers(t, "beyond float64", far, []float64{0, 0}, 0)
}

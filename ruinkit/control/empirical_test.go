package control_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/control"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

func lognormalSizes(n int) []float64 {
	r, sizes := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range sizes {
		sizes[i] = math.Exp(r.NormFloat64() - 0.5)
	}
	return sizes
}

// empirical has a loading of 20%, and stocks and treaties that are worth using.
func empirical(sizes []float64) (stocks, shares, limits control.Model) {
	claims := law.NewDiscrete(sizes, nil)
	surplus := insurer(1.2*law.Mean(claims), claims)
	return control.Model{Surplus: surplus, Market: stock},
		control.Model{Surplus: surplus, Treaty: classical.Proportional(0.3)},
		control.Model{Surplus: surplus, Treaty: classical.ExcessOfLoss(0.3)}
}

// bestSurvival returns φ/φ(0) on a uniform grid by Heun's method. At each point it tries
// every share that lets a claim take the whole capital, and a hundred others.
func bestSurvival(m control.Model, sizes []float64, step float64, n int) []float64 {
	phi, mean := []float64{1}, law.Mean(m.Surplus.Claims)
	slope := func() float64 {
		last := len(phi) - 1
		x, least := float64(last)*step, math.Inf(1)
		var shares []float64
		for k := range 100 {
			shares = append(shares, float64(k+1)/100)
		}
		for _, y := range sizes {
			shares = append(shares, min(x/y*(1-1e-12), 1))
		}
		for _, b := range shares {
			loss, income := phi[last], m.Surplus.Premium-(1+m.Treaty.Loading())*mean*(1-b)
			for _, y := range sizes {
				if left := (x - b*y) / step; left >= 0 && income > 0 {
					i := int(left)
					loss -= (phi[i] + (left-float64(i))*(phi[min(i+1, last)]-phi[i])) / float64(len(sizes))
				}
			}
			if income > 0 {
				least = min(least, loss/income)
			}
		}
		return least
	}
	for i := range n {
		first := slope()
		phi = append(phi, phi[i]+step*first)
		phi[i+1] = phi[i] + step*(first+slope())/2
	}
	return phi
}

func TestTheBestShareAmongAtomsAgainstAGrid(t *testing.T) {
	sizes, us := lognormalSizes(40), []float64{0, 1, 3, 6}
	_, m, _ := empirical(sizes)
	const perUnit = 1000
	psi, want := least(m, us), bestSurvival(m, sizes, 1.0/perUnit, 6*perUnit)
	for i, u := range us[1:] {
		near(t, "φ/φ(0)", (1-psi.P[i+1])/(1-psi.P[0]), want[int(u)*perUnit], 1e-4)
	}
}

func TestOtherMethodsConfirmRuinUnderTheOptimumForManyAtoms(t *testing.T) {
	us := []float64{0, 1, 5}
	stocks, _, _ := empirical(lognormalSizes(600))
	policy := must(stocks.Optimal())
	other := diffusion.Model{
		Rate: 1, Premium: stocks.Surplus.Premium, Claims: stocks.Surplus.Claims,
		Market: stock, Portfolio: policy.Portfolio(), Homogeneous: true,
	}
	// The second solver only samples the jagged amount, so it is asked for our tolerance and not its own.
	agree(t, "stocks", must(stocks.Ruin(policy, us)), must(other.Ruin(us, estimate.Tolerance(1e-5))))
	_, shares, _ := empirical(lognormalSizes(40))
	under := shares.Under(must(shares.Optimal()))
	agree(t, "shares", must(under.Ruin(us)), must(under.Simulate(us, estimate.Paths(10000), estimate.Tolerance(1e-3), estimate.Confidence(0.9999))).Curve)
}

// drawSample returns the empirical law of up to 3,000 claims with mean 1, which may have ties or a fitted tail.
func drawSample(r *rand.Rand) law.Law {
	source, sizes := proptest.Claims(r), make([]float64, int(proptest.LogUniform(r, 20, 3000)))
	step := []float64{1e-9, 1e-9, 0.01}[r.IntN(3)]
	for i := range sizes {
		sizes[i] = step * math.Ceil(source.Rand(r)/step)
	}
	var claims law.Law = law.NewDiscrete(sizes, nil)
	if r.IntN(4) == 0 {
		threshold := law.Quantile(claims, 0.9)
		claims = law.Spliced(claims, law.Pareto{Shape: 2.5, Scale: threshold}, threshold, 0.1)
	}
	return law.Scaled{Law: claims, Factor: 1 / law.Mean(claims)}
}

// Among many atoms the search leaves out what gains little. A stricter one must gain no more than the tolerance.
func TestPropertiesOfEmpiricalClaims(t *testing.T) {
	proptest.Run(t, 3, func(t *testing.T, r *rand.Rand) {
		m, us, tolerance := drawModel(r), []float64{0, r.Float64(), 1 + 4*r.Float64(), 5 + 10*r.Float64()}, 1e-4
		rate := proptest.LogUniform(r, 1, 300)
		m.Surplus.Rate, m.Surplus.Premium, m.Surplus.Claims = rate, rate*m.Surplus.Premium, drawSample(r)
		m.NoBorrowing = r.IntN(3) == 0
		switch r.IntN(3) {
		case 0:
			m.Market = diffusion.Market{}
		case 1:
			m.Treaty, tolerance = classical.Treaty{}, 1e-5
		}
		t.Logf("%d breaks, rate %v, premium %v, sigma %v, %v, %v, NoBorrowing %v, at %v",
			len(law.Breaks(m.Surplus.Claims)), rate, m.Surplus.Premium, m.Surplus.Sigma, m.Market, m.Treaty, m.NoBorrowing, us)
		solve := func(tolerance float64) estimate.Curve {
			policy, err := m.Optimal(estimate.Tolerance(tolerance))
			if err != nil {
				t.Fatal("at ", tolerance, ": ", err)
			}
			psi, err := m.Ruin(policy, us)
			if err != nil {
				t.Fatal("at ", tolerance, ": ", err)
			}
			return psi
		}
		got, best := solve(tolerance), solve(tolerance/10)
		idle := must(m.Surplus.Ruin(us))
		for i, u := range us {
			if math.Abs(got.P[i]-best.P[i]) > tolerance*best.P[i]+1e-18 || got.P[i] > idle.P[i]*(1+tolerance)+idle.Err[i] {
				t.Errorf("at %v: %.9g, against %.9g by a stricter search and %.9g without control", u, got.P[i], best.P[i], idle.P[i])
			}
		}
	})
}

// The errors of ψ hold where cells pass over many atoms: without control against the
// classical solver, and under a smooth policy against a stricter solution.
func TestPropertiesOfErrorsAmongAtoms(t *testing.T) {
	proptest.Run(t, 4, func(t *testing.T, r *rand.Rand) {
		m, us := drawModel(r), []float64{0, r.Float64(), 1 + 4*r.Float64(), 5 + 10*r.Float64()}
		m.Surplus.Claims = drawSample(r)
		t.Logf("%d breaks, premium %v, sigma %v, %v, %v", len(law.Breaks(m.Surplus.Claims)), m.Surplus.Premium, m.Surplus.Sigma, m.Market, m.Treaty)
		solve := func(p control.Policy, tolerance float64) estimate.Curve {
			psi, err := m.Ruin(p, us, estimate.Tolerance(tolerance))
			if err != nil {
				t.Fatal(err)
			}
			return psi
		}
		agree(t, "no control", solve(control.Policy{}, 1e-5), must(m.Surplus.Ruin(us)))
		most, ceded := proptest.LogUniform(r, 0.1, 10), r.Float64()*min((m.Surplus.Premium-1)/m.Treaty.Loading(), 1)/2
		amounts := []func(float64) float64{func(x float64) float64 { return most * x / (1 + x) }, func(float64) float64 { return 0 }}
		policy := control.Invest(amounts[:len(m.Market.Drifts)]...)
		if m.Treaty == classical.Proportional(m.Treaty.Loading()) {
			policy = policy.And(control.Reinsure(func(x float64) float64 { return 1 - ceded*x/(1+x) }))
		}
		agree(t, "a policy", solve(policy, 1e-4), solve(policy, 2e-6))
	})
}

func BenchmarkEmpirical(b *testing.B) {
	for _, n := range []int{200, 2000, 100_000} {
		stocks, shares, limits := empirical(lognormalSizes(n))
		for i, m := range []control.Model{stocks, shares, limits} {
			b.Run(fmt.Sprint([]string{"stocks", "shares", "limits"}[i], "/", n), func(b *testing.B) {
				for b.Loop() {
					least(m, []float64{0, 1, 6})
				}
			})
		}
	}
}

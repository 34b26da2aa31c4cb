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
	stocks, shares, _ := empirical(lognormalSizes(600))
	policy := must(stocks.Optimal())
	other := diffusion.Model{
		Rate: 1, Premium: stocks.Surplus.Premium, Claims: stocks.Surplus.Claims,
		Market: stock, Portfolio: policy.Portfolio(), Homogeneous: true,
	}
	agree(t, "stocks", must(stocks.Ruin(policy, us)), must(other.Ruin(us, estimate.Tolerance(1e-4))))
	under := shares.Under(must(shares.Optimal()))
	agree(t, "shares", must(under.Ruin(us)), must(under.Simulate(us, estimate.Paths(10000), estimate.Confidence(0.9999))).Curve)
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

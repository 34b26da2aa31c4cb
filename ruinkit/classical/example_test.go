package classical_test

import (
	"fmt"
	"log"
	"math"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// With exponential claims the answer is known: ψ(u) = exp(−u/6)/1.2.
func ExampleModel_Ruin() {
	m := classical.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}}
	psi, err := m.Ruin([]float64{0, 10, 250})
	if err != nil {
		log.Fatal(err)
	}
	for i, u := range psi.U {
		fmt.Printf("%3g  %.6e  %.6e\n", u, psi.P[i], math.Exp(-u/6)/1.2)
	}
	// Output:
	//   0  8.333333e-01  8.333333e-01
	//  10  1.573963e-01  1.573963e-01
	// 250  6.686754e-19  6.686754e-19
}

func ExampleModel_RuinByCause() {
	m := classical.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}, Sigma: 1}
	oscillation, claim, err := m.RuinByCause([]float64{10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f by oscillation + %.5f by a claim\n", oscillation.P[0], claim.P[0])
	// Output: 0.04058 by oscillation + 0.28095 by a claim
}

func ExampleModel_Capital() {
	m := classical.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}}
	u, err := m.Capital(0.005)
	if err != nil {
		log.Fatal(err)
	}
	premium, err := m.PremiumFor(u, 0.005)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("capital %.4f, exactly %.4f; premium %.4f\n", u, 6*math.Log(200/1.2), premium)
	// Output: capital 30.6960, exactly 30.6960; premium 1.2000
}

// Excess-of-loss cover gives even a heavy tail an adjustment coefficient.
func ExampleModel_BestRetention() {
	m := classical.Model{Rate: 1, Premium: 1.1, Claims: law.Lomax{Shape: 2, Scale: 1}}
	treaty := classical.ExcessOfLoss(0.3)
	retention, r, err := m.BestRetention(treaty)
	if err != nil {
		log.Fatal(err)
	}
	net, err := m.Reinsure(treaty, retention)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("retention %.3f, R %.4f, net premium %.4f\n", retention, r, net.Premium)
	// Output: retention 5.326, R 0.0493, net premium 0.8945
}

func ExampleModel_Bounds() {
	m := classical.Model{Rate: 1, Premium: 1.1, Claims: law.Lomax{Shape: 2, Scale: 1}}
	lower, upper, err := m.Bounds(0.02, []float64{100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f ≤ ψ(100) ≤ %.4f\n", lower.P[0], upper.P[0])
	// Output: 0.1646 ≤ ψ(100) ≤ 0.1652
}

// A probability of 1e-10 in a power tail, which counting ruined paths would never see.
func ExampleModel_SimulateRare() {
	m := classical.Model{Rate: 1, Premium: 1.1, Claims: law.Lomax{Shape: 2, Scale: 1}}
	psi, err := m.SimulateRare([]float64{1e11}, estimate.Paths(200_000))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1e, within 1%%: %v\n", psi.P[0], psi.Err[0] < 0.01*psi.P[0])
	// Output: 1.0e-10, within 1%: true
}

package semimarkov_test

import (
	"fmt"
	"log"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

// The policy with the best bound, and its true probability of ruin.
func Example() {
	m := semimarkov.Model{
		Claims:     law.Exponential{Rate: 1},
		LogReturns: law.NewDiscrete([]float64{0.12, -0.11}, nil),
		Premium:    2, ReinsurerLoading: 0.1, Horizon: 10,
		MinRetention: 0.15, MinAmount: -2, MaxAmount: 20,
	}.WithPoisson(1.6, 0.4)

	best, err := m.Optimize()
	if err != nil {
		log.Fatal(err)
	}
	a := best.Policy(0, semimarkov.Claim)
	fmt.Printf("R = %.6f with retention %.3f and amount %.3f\n", best.R, a.Retention, a.Amount)

	psi, err := m.Ruin(best.Policy, []float64{3})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ψ(3) = %.3f\n", psi.P[0])
	// Output:
	// R = 0.248471 with retention 0.592 and amount 3.511
	// ψ(3) = 0.224
}

// Heavy-tailed claims have no bound to minimise, but they have a best policy.
func ExampleModel_Optimal() {
	m := semimarkov.Model{
		Holding: law.Exponential{Rate: 1}, Chain: [][]float64{{1}},
		Claims:  law.Lomax{Shape: 2.5, Scale: 1.5},
		Premium: 1.2, ReinsurerLoading: 0.4, EffectiveLoading: true,
		Horizon: 5, MinRetention: 0.3,
	}
	us := []float64{0.2, 3}
	best, err := m.Optimal(us, estimate.Tolerance(1e-3))
	if err != nil {
		log.Fatal(err)
	}
	for i, u := range us {
		fmt.Printf("capital %v: keep %.2f, ruin %.2f\n", u, best.Policy(0, u, semimarkov.Claim).Retention, best.Ruin.P[i])
	}
	// Output:
	// capital 0.2: keep 1.00, ruin 0.48
	// capital 3: keep 0.30, ruin 0.05
}

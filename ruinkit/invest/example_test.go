package invest_test

import (
	"fmt"
	"log"

	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

// The optimal plan invests everything at first, and then a constant amount.
func Example() {
	m := invest.Model{
		Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1},
		MarketRate: 10, Returns: law.NewDiscrete([]float64{0.12, -0.1}, nil), Fraction: 1,
	}
	plan, err := m.Optimal()
	if err != nil {
		log.Fatal(err)
	}
	psi, err := m.Ruin(plan, []float64{2, 10, 20})
	if err != nil {
		log.Fatal(err)
	}
	for i, u := range psi.U {
		fmt.Printf("capital %2g: hold %.2f, ψ = %.4f\n", u, plan.Amount(u), psi.P[i])
	}
	// Output:
	// capital  2: hold 2.00, ψ = 0.5682
	// capital 10: hold 4.94, ψ = 0.1484
	// capital 20: hold 4.94, ψ = 0.0277
}

// With Erlang claims a poor insurer stakes everything in a fair market (Theorem 6.12).
func ExampleModel_Improve() {
	m := invest.Model{
		Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1},
		MarketRate: 10, Returns: law.NewDiscrete([]float64{0.5, -0.5}, nil), Fraction: 1,
	}
	plan, err := m.Improve(invest.Never)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f at 0.5, %.2f at 1, jumps at %.3f\n", plan.Amount(0.5), plan.Amount(1), plan.Jumps())
	// Output: 0.50 at 0.5, 0.00 at 1, jumps at [0.786]
}

// Two independent stocks: each has its own best amount.
func ExampleModel_Exponent() {
	m := invest.Model{
		Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}, MarketRate: 10,
		Scenarios: []invest.Scenario{
			{Weight: 1, Returns: []float64{0.12, 0.06}},
			{Weight: 1, Returns: []float64{0.12, -0.05}},
			{Weight: 1, Returns: []float64{-0.1, 0.06}},
			{Weight: 1, Returns: []float64{-0.1, -0.05}},
		},
	}
	e, err := m.Exponent()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("r̂ = %.4f, A* = %.2f\n", e.R, e.Amounts)
	// Output: r̂ = 0.3156, A* = [2.63 5.25]
}

package diffusion_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/law"
)

// With the whole reserve in a stock, ten times the capital divides ψ by only 10^1.5.
func ExampleModel_Ruin() {
	m := diffusion.Model{
		Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}, Interest: 0.05,
		Market: diffusion.Stock(0.05, 0.2), Portfolio: diffusion.Proportional(1),
	}
	psi, err := m.Ruin([]float64{10, 100, 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3e\n", psi.P)
	// Output: [1.152e-01 2.938e-03 8.824e-05]
}

// Claims grow with inflation, and a reinsurer pays what exceeds 3.
func ExampleModel_SimulateBefore() {
	m := diffusion.Model{
		Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1},
		InterestAt: func(t float64) float64 { return 0.05 + 0.04*math.Sin(t) },
		Payment:    func(t, y float64) float64 { return min(y*math.Exp(0.02*t), 3) },
	}
	psi, err := m.SimulateBefore(10, []float64{1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", psi.P[0])
	// Output: 0.51
}

// The best linear rate function gives exp(−u)(1 + ru/c)^(1/r) here.
func ExampleModel_DiscountedBound() {
	m := diffusion.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}, Interest: 0.05}
	bound, err := m.DiscountedBound([]float64{10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f %.5f\n", bound.P[0], math.Exp(-10)*math.Pow(1+0.5/1.2, 20))
	// Output: 0.04813 0.04813
}

// A rate function of one's own gives a bound, or the place where it fails.
func ExampleModel_RateBound() {
	m := diffusion.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}, Interest: 0.05}
	for _, delta := range []float64{0.15, 0.5} {
		rate := diffusion.OfReserve(func(x float64) float64 { return delta * x })
		bound, err := m.RateBound(rate, diffusion.Region{MaxReserve: 100}, []float64{10})
		var violation *diffusion.Violation
		if errors.As(err, &violation) {
			fmt.Println(violation.Condition)
		} else if err == nil {
			fmt.Printf("%.4f: %s\n", bound.P[0], bound.Method)
		}
	}
	// Output:
	// 0.2231: exp(−I), verified numerically for 0 ≤ x ≤ 100
	// the drift of K must be at most 0
}

// Among the straight lines is −log ψ of the classical model, whose slope is 1/6.
func ExampleModel_Tighten() {
	m := diffusion.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}}
	lines := diffusion.Family{Start: []float64{1}, Shape: func(p []float64, x float64) float64 { return p[0] * x / 10 }}
	best, err := m.Tighten(lines, diffusion.Region{MaxReserve: 300}, []float64{30})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("slope %.3f, bound at 0 %.2f\n", best.Parameters[0]/10, math.Exp(-best.Shift))
	// Output: slope 0.167, bound at 0 0.83
}

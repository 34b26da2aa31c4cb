package estimate_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var model = classical.Model{Rate: 1, Premium: 1.2, Claims: law.Exponential{Rate: 1}}

// Err covers the distance to the true value, here exp(−u/6)/1.2.
func ExampleCurve() {
	psi, err := model.Ruin([]float64{30}, estimate.Tolerance(1e-10))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(math.Abs(psi.P[0]-math.Exp(-5)/1.2) <= psi.Err[0], psi.Err[0] <= 1e-10*psi.P[0])
	// Output: true true
}

func ExampleContext() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, err := model.Simulate([]float64{10}, estimate.Paths(1e9), estimate.Context(ctx))
	fmt.Println(errors.Is(err, context.Canceled))
	// Output: true
}

// An error names its cause in words, and wraps a value for programs to test.
func Example_errors() {
	m := classical.Model{Rate: 1, Premium: 2, Claims: law.LogNormal{Sigma: 1}}
	_, err := m.Adjustment()
	fmt.Println(err)
	fmt.Println(errors.Is(err, estimate.ErrHeavyTail))
	// Output:
	// no exponential moment: Claims has a heavy tail, so there is no adjustment coefficient
	// true
}

package cox_test

import (
	"fmt"
	"log"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/law"
)

// Calm spells last two years on average and stormy ones one.
var storms = cox.Model{
	Rates:     []float64{1, 3},
	Premiums:  []float64{3, 6},
	Generator: [][]float64{{-0.5, 0.5}, {1, -1}},
	Interest:  0.1,
	Claims:    law.Lomax{Shape: 1.5, Scale: 1},
}

func ExampleModel_Ruin() {
	psi, err := storms.Ruin([]float64{0, 100, 1e6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g\n", psi.P)
	// Output: [0.5877 0.0113 1.111e-08]
}

func ExampleModel_TailConstants() {
	constants, err := storms.TailConstants()
	if err != nil {
		log.Fatal(err)
	}
	psi, err := storms.RuinFrom(1, []float64{1e6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("constants %.3f, and ψ/F̄ = %.3f in regime 1\n", constants, psi.P[0]/storms.Claims.Survival(1e6))
	// Output: constants [10.707 11.919], and ψ/F̄ = 11.919 in regime 1
}

func ExampleModel_SimulateRare() {
	r, err := storms.SimulateRare([]float64{5e6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0e, within 1%%: %v\n", r.P[0], r.Err[0] < 0.01*r.P[0])
	// Output: 1e-09, within 1%: true
}

func ExampleModel_RuinWithin() {
	for _, n := range []int{1, 10, 100} {
		psi, err := storms.RuinWithin(n, []float64{10})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("n = %d: %.4f\n", n, psi.P[0])
	}
	// Output:
	// n = 1: 0.0198
	// n = 10: 0.1249
	// n = 100: 0.1889
}

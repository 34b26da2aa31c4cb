package law_test

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/law"
)

// A survival function is enough: this is the Burr law, with mean π/4.
func ExampleCustom() {
	burr := law.Custom{SurvivalFunc: func(x float64) float64 { return math.Pow(1+x*x, -2) }}
	index, _ := law.TailIndex(burr)
	fmt.Printf("mean %.10f, tail index %.3f\n", law.Mean(burr), index)
	// Output: mean 0.7853981634, tail index 4.000
}

func ExampleLimited() {
	claims := law.Lomax{Shape: 2, Scale: 1}
	retained := law.Limited{Law: claims, Limit: 9}
	fmt.Printf("retained %.2f, ceded %.2f\n", law.Mean(retained), law.StopLoss(claims, 9))
	// Output: retained 0.90, ceded 0.10
}

package sim_test

import (
	"fmt"

	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// Ruin within ten claims, for a model that no package covers: uniform waits.
func ExampleExceed() {
	job := sim.Job{U: []float64{2, 100}, Method: "ten claims"}
	result, err := sim.Exceed(job, func(r *sim.Rand) func() float64 {
		claims := r.Stream(law.Exponential{Rate: 1})
		return func() float64 {
			var loss, worst float64
			for range 10 {
				loss += claims.Next() - 2.4*r.Float64()
				worst = max(worst, loss)
			}
			return worst
		}
	})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.1f, and at most %.1e where no path was ruined\n", result.P[0], result.High[1])
	// Output: 0.3, and at most 5.3e-05 where no path was ruined
}

package sim

import (
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
)

func TestIntervalsCoverNearlyEqualWeights(t *testing.T) {
	const runs = 1000
	misses := 0
	for seed := range uint64(runs) {
		got, err := Ruin(Job{U: []float64{0}}, func(r *Rand) Path {
			return func(scores []float64) error {
				scores[0] = 0.49 + 0.01*r.Exp()
				return nil
			}
		}, estimate.Paths(200), estimate.Seed(seed), estimate.Workers(1))
		if err != nil {
			t.Fatal(err)
		}
		if got.Low[0] > 0.5 || got.High[0] < 0.5 {
			misses++
		}
	}
	if misses > proptest.MostMisses(runs, 0.99) {
		t.Errorf("%d of %d intervals missed", misses, runs)
	}
}

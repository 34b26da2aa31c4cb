package semimarkov_test

import (
	"fmt"
	"testing"

	"example.org/ruin/ruinkit/semimarkov"
)

// overHorizons runs a call with 20 and with 200 expected events.
func overHorizons(b *testing.B, call func(m model) error) {
	for _, horizon := range []float64{10, 100} {
		b.Run(fmt.Sprint(2*horizon, "events"), func(b *testing.B) {
			m := with(poisson, func(m *model) { m.Horizon = horizon })
			b.ReportAllocs()
			for b.Loop() {
				if err := call(m); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkOptimize(b *testing.B) {
	overHorizons(b, func(m model) error { return failure(m.Optimize()) })
}

func BenchmarkRuin(b *testing.B) {
	overHorizons(b, func(m model) error { return failure(m.Ruin(semimarkov.Constant(0.6, 3), capitals)) })
}

func BenchmarkOptimal(b *testing.B) {
	overHorizons(b, func(m model) error { return failure(m.Optimal(capitals)) })
}

func BenchmarkSimulate(b *testing.B) {
	overHorizons(b, func(m model) error { return failure(m.Simulate(semimarkov.Constant(0.6, 3), capitals)) })
}

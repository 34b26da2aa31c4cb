package diffusion_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
)

// atTwoSizes times a call at the usual size and at ten times it.
func atTwoSizes(b *testing.B, usual int, call func(n int)) {
	for _, n := range []int{usual, 10 * usual} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				call(n)
			}
		})
	}
}

func BenchmarkRuin(b *testing.B) {
	atTwoSizes(b, 1000, func(n int) { ok(proportional.Ruin(floats.Span(make([]float64, n), 0, 1e4))) })
}

func BenchmarkDiscountedBound(b *testing.B) {
	atTwoSizes(b, 1000, func(n int) { ok(twoStocks.DiscountedBound(floats.Span(make([]float64, n), 0, 50))) })
}

func BenchmarkRateBound(b *testing.B) {
	atTwoSizes(b, 100_000, func(reach int) {
		ok(proportional.RateBound(diffusion.PowerRate(1.5, 3, 1), diffusion.Region{MaxReserve: float64(reach)}, []float64{10}))
	})
}

func BenchmarkSimulateBefore(b *testing.B) {
	atTwoSizes(b, 10_000, func(n int) { ok(proportional.SimulateBefore(10, []float64{5}, estimate.Paths(n))) })
}

package invest_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

// BenchmarkOptimal times the optimal plan and its ruin curve.
func BenchmarkOptimal(b *testing.B) {
	for _, c := range []struct {
		name  string
		model invest.Model
	}{
		{"erlang-drift", erlangDrift},
		{"erlang-martingale", erlangFair},
		{"busy", busy},
		{"black-scholes", blackScholes(1000)},
		{"lomax", with(exponentialDrift, func(m *invest.Model) { m.Claims = law.Lomax{Shape: 2, Scale: 1} })},
		{"two-stocks", twoStocks},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(c.model.Ruin(must(c.model.Optimal()), capitals))
			}
		})
	}
}

func BenchmarkRuin(b *testing.B) {
	plan := must(erlangDrift.Optimal())
	for _, n := range []int{1000, 10_000, 100_000} {
		us := floats.Span(make([]float64, n), 0, 50)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(erlangDrift.Ruin(plan, us))
			}
		})
	}
}

func BenchmarkSimulate(b *testing.B) {
	plan := must(erlangDrift.Optimal())
	for _, n := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(erlangDrift.Simulate(plan, []float64{5}, estimate.Paths(n)))
			}
		})
	}
}

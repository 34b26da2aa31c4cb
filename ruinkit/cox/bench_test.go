package cox_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func BenchmarkRuin(b *testing.B) {
	losses := danish(b)
	fire := cox.Model{Rates: vector{165, 235}, Premiums: vector{850, 850}, Generator: switching(0.4), Interest: 0.03, Claims: losses}
	spliced := with(fire, func(m *cox.Model) { m.Claims = law.Spliced(losses, law.Pareto{Shape: 1.6, Scale: 10}, 10, 0.05) })
	for _, c := range []struct {
		name   string
		model  cox.Model
		top    float64
		points int
	}{
		{"lomax", heavy, 1e6, 1000}, {"lomax-10x-points", heavy, 1e6, 10_000},
		{"lomax-20-regimes", ladder(20, 0.1, lomax), 1e6, 1000}, {"exponential", light, 60, 1000},
		{"danish", fire, 1000, 1000}, {"danish-spliced", spliced, 1e4, 1000},
	} {
		us := floats.LogSpan(make(vector, c.points), 0.1, c.top)
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				must(c.model.Ruin(us))
			}
		})
	}
}

func BenchmarkRuinWithin(b *testing.B) {
	for _, c := range []struct{ claims, regimes int }{{10, 2}, {100, 2}, {10, 20}} {
		m := ladder(c.regimes, 0.1, lomax)
		b.Run(fmt.Sprintf("%d-claims-%d-regimes", c.claims, c.regimes), func(b *testing.B) {
			for b.Loop() {
				must(m.RuinWithin(c.claims, vector{0, 1e6}))
			}
		})
	}
}

func BenchmarkSimulate(b *testing.B) {
	for _, paths := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("plain-", paths), func(b *testing.B) {
			for b.Loop() {
				must(heavy.Simulate(vector{0, 10, 100}, estimate.Paths(paths)))
			}
		})
		b.Run(fmt.Sprint("rare-", paths), func(b *testing.B) {
			for b.Loop() {
				must(heavy.SimulateRare(vector{5e6}, estimate.Paths(paths)))
			}
		})
	}
}

package cox_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestTailConstants(t *testing.T) {
	near(t, "two-regimes-lomax-tail", must(heavy.TailConstants()), vector{10.707070707071, 11.919191919192}, 1e-12)
	near(t, "poisson-lomax-tail", must(poisson(1, 2.6, 0.1, lomax).TailConstants()), vector{6.6666666666667}, 1e-12)
	near(t, "many claims", must(heavy.TailConstantsWithin(1000)), must(heavy.TailConstants()), 1e-12)
	fast := with(heavy, func(m *cox.Model) { m.Generator = switching(1e18) })
	near(t, "fast switching", must(fast.TailConstants()), vector{100.0 / 9, 100.0 / 9}, 1e-12)
	own := with(heavy, func(m *cox.Model) { m.Claims = law.Custom{SurvivalFunc: lomax.Survival} })
	near(t, "a user's law", must(own.TailConstants()), must(heavy.TailConstants()), 1e-9)
}

func TestRuinReachesTheCorrectedConstants(t *testing.T) {
	far := vector{1e9}
	for regime := range 2 {
		for _, n := range []int{1, 2, 10} {
			want := must(heavy.TailConstantsWithin(n))[regime] * lomax.Survival(far[0])
			matches(t, "n claims", must(heavy.RuinWithinFrom(regime, n, far)), vector{want}, 1e-6)
		}
		matches(t, "ultimate", must(heavy.RuinFrom(regime, far)), must(heavy.AsymptoteFrom(regime, far)).P, 1e-6)
	}
}

func TestPrintedConstants(t *testing.T) {
	m := poisson(1, 2.6, 0.5, lomax)
	near(t, "printed", must(m.PrintedTailConstantsWithin(2)), vector{1/1.75 + 1/2.5}, 1e-14)
	near(t, "corrected", must(m.TailConstantsWithin(2)), vector{1/1.75 + 1/1.75/1.75}, 1e-14)
	near(t, "first claim", must(heavy.PrintedTailConstantsWithin(1)), must(heavy.TailConstantsWithin(1)), 1e-14)

	// Each doubling of n adds λᵢ·log 2/(δγ), for ever.
	before, after := must(heavy.PrintedTailConstantsWithin(20000)), must(heavy.PrintedTailConstantsWithin(40000))
	near(t, "divergence", vector{after[0] - before[0], after[1] - before[1]}, scaled(heavy.Rates, math.Ln2/0.15), 2e-3)
	if limits := must(heavy.PrintedTailConstants()); !math.IsInf(min(limits[0], limits[1]), 1) {
		t.Errorf("the printed limits are %v", limits)
	}
}

func TestTailConstantsNeedTheirHypotheses(t *testing.T) {
	steps := law.Custom{SurvivalFunc: func(x float64) float64 { return math.Exp2(-math.Floor(math.Log2(max(x, 1)))) }}
	for words, models := range map[string][]cox.Model{
		"Interest is 0":         {poisson(1, 3, 0, lomax)},
		"not regularly varying": {light, poisson(1, 3, 0.1, law.LogNormal{Sigma: 2}), poisson(1, 3, 0.1, law.Uniform{Max: 1}), poisson(1, 3, 0.1, steps)},
	} {
		for _, m := range models {
			for _, err := range []error{
				failure(m.TailConstants()), failure(m.TailConstantsWithin(2)), failure(m.PrintedTailConstants()),
				failure(m.PrintedTailConstantsWithin(2)), failure(m.Asymptote(vector{1})), failure(m.SimulateRare(vector{1})),
			} {
				refuses(t, err, estimate.ErrUnsupported, words)
			}
		}
	}
}

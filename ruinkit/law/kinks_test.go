package law_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

func TestMeanWithAnUndeclaredKink(t *testing.T) {
	const share = 0.03865638441623765
	pareto := law.Pareto{Shape: 3.1621763646854926, Scale: 0.6837621041103887 * 25.868948043158145}
	own := law.Custom{SurvivalFunc: func(x float64) float64 {
		if x < 0 {
			return 1
		}
		return share * pareto.Survival(x)
	}}
	near(t, "mean", law.Mean(own), share*pareto.Scale*pareto.Shape/(pareto.Shape-1), 1e-13)
}

func TestMeanWithManyUndeclaredJumps(t *testing.T) {
	r, losses := rand.New(rand.NewPCG(1, 2)), make([]float64, 3000)
	for i := range losses {
		losses[i] = r.ExpFloat64()
	}
	data := law.NewDiscrete(losses, nil)
	near(t, "mean", law.Mean(law.Custom{SurvivalFunc: data.Survival}), law.Mean(data), 1e-12)
}

func TestMeanOfARoundedSurvivalFunction(t *testing.T) {
	const steps = 10_000
	want := 0.0
	for k := 0.5; k < steps; k++ {
		want -= math.Log(k/steps) / steps
	}
	own := law.Custom{SurvivalFunc: func(x float64) float64 { return math.Round(steps*math.Exp(-x)) / steps }}
	near(t, "mean", law.Mean(own), want, 1e-12)
}

func TestMeanWithARareAndHugeClaim(t *testing.T) {
	own := law.Custom{SurvivalFunc: func(x float64) float64 { return math.Exp(-x*x) + 1e-15*math.Exp(-x/1e12) }}
	near(t, "mean", law.Mean(own), math.SqrtPi/2+1e-3, 1e-13)
}

func TestPropertiesOfUndeclaredBreaks(t *testing.T) {
	proptest.Run(t, 100, func(t *testing.T, r *rand.Rand) {
		own, exact := proptest.Kinked(r, r.IntN(2) == 0)
		x, rate := proptest.LogUniform(r, 0.01, 10), proptest.LogUniform(r, 0.01, 30)
		for name, f := range map[string]func(law.Law) float64{
			"mean":          law.Mean,
			"second moment": func(l law.Law) float64 { return law.Moment(l, 2) },
			"stop loss":     func(l law.Law) float64 { return law.StopLoss(l, x) },
			"layer":         func(l law.Law) float64 { return law.Layer(l, x/3, x) },
			"MGF secant":    func(l law.Law) float64 { return law.MGFSecant(l, -rate) },
			"expectation":   func(l law.Law) float64 { return law.Expect(l, math.Sqrt) },
		} {
			near(t, name, f(own), f(exact), 1e-12)
		}
		// The function of Expect may hide a kink too.
		near(t, "limited mean", law.Expect(exact, func(y float64) float64 { return min(y, x) }), law.Layer(exact, 0, x), 1e-12)
	})
}

package law_test

import (
	"errors"
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestClassify(t *testing.T) {
	regular := func(index float64) law.TailClass {
		return law.TailClass{Regular: true, Dominated: true, Long: true, Index: index}
	}
	tail := func(f func(x float64) float64) law.Law { return law.Custom{SurvivalFunc: f} }
	power := law.Lomax{Shape: 1.5, Scale: 1}
	for name, c := range map[string]struct {
		law  law.Law
		want law.TailClass
	}{
		"Lomax":       {power, regular(1.5)},
		"flat":        {law.Lomax{Shape: 0.05, Scale: 1}, regular(0.05)},
		"steep":       {law.Lomax{Shape: 2000, Scale: 1}, regular(2000)},
		"Pareto":      {law.Pareto{Shape: 3, Scale: 2}, regular(3)},
		"mixture":     {law.NewMixture([]float64{1, 1e-9}, law.LogNormal{Sigma: 2}, power), regular(1.5)},
		"own":         {tail(power.Survival), regular(1.5)},
		"logarithm":   {tail(func(x float64) float64 { return (1 + math.Log1p(x)) * math.Pow(1+x, -2) }), regular(2)},
		"1 − F":       {tail(func(x float64) float64 { return 1 - 1/(1+1/(x*x)) }), regular(2)},
		"lognormal":   {law.LogNormal{Sigma: 1}, law.TailClass{Long: true}},
		"wide":        {law.LogNormal{Sigma: 8}, law.TailClass{Long: true}},
		"Weibull":     {law.Weibull{Shape: 0.5, Scale: 1}, law.TailClass{Long: true}},
		"own Weibull": {tail(law.Weibull{Shape: 0.9, Scale: 1}.Survival), law.TailClass{Long: true}},
		"exponential": {law.Exponential{Rate: 1}, law.TailClass{}},
		"gamma":       {tail(law.Gamma{Shape: 0.5, Rate: 1}.Survival), law.TailClass{}},
		"bounded":     {law.Limited{Law: power, Limit: 1e9}, law.TailClass{}},
		"empirical":   {law.NewDiscrete([]float64{1, 10, 100}, nil), law.TailClass{}},
		"Peter and Paul": {
			tail(func(x float64) float64 { return math.Exp2(-math.Floor(math.Log2(max(x, 1)))) }), law.TailClass{Dominated: true},
		},
		"wavy": {
			tail(func(x float64) float64 { s := math.Log1p(x); return math.Exp(-2*s - math.Sin(s)) }), law.TailClass{Dominated: true, Long: true},
		},
	} {
		for _, unit := range []float64{1, 1e-9, 1e12} {
			got, err := law.Classify(law.Scaled{Law: c.law, Factor: unit})
			if math.Abs(got.Index-c.want.Index) <= 0.003*c.want.Index {
				got.Index = c.want.Index
			}
			if err != nil || got != c.want {
				t.Errorf("%s in units of %v: got %+v, %v; want %+v", name, unit, got, err, c.want)
			}
		}
	}
	for _, l := range []law.Law{nil, law.Lomax{}, tail(func(float64) float64 { panic("no") })} {
		if _, err := law.Classify(l); !errors.Is(err, estimate.ErrInvalid) {
			t.Errorf("%#v: got %v", l, err)
		}
	}
}

func TestTailRatiosAndSums(t *testing.T) {
	exp, cauchyLike, coin := law.Exponential{Rate: 1}, law.Lomax{Shape: 1, Scale: 1}, law.NewDiscrete([]float64{1, 2}, nil)
	const x = 1e12
	for name, c := range map[string][2]float64{
		"scale":        {law.ScaleRatio(law.Pareto{Shape: 2, Scale: 1}, 10, 0.5), 4},
		"shift":        {law.ShiftRatio(exp, 300, 2), math.Exp(-2)},
		"Erlang":       {law.SumSurvival(exp, exp, 200), 201 * math.Exp(-200)},
		"Lomax":        {law.SumSurvival(cauchyLike, cauchyLike, x), 2/(x+2) + 2*math.Log1p(x)/(x+2)/(x+2)},
		"atoms at x/2": {law.SumSurvival(coin, coin, 2), 0.75},
		"atoms at x":   {law.SumSurvival(coin, coin, 3), 0.25},
		"mixed":        {law.SumSurvival(coin, exp, 1.5), (1 + math.Exp(-0.5)) / 2},
	} {
		if !(math.Abs(c[0]/c[1]-1) < 1e-11) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	for i, got := range []float64{
		law.ScaleRatio(nil, 1, 2), law.ScaleRatio(coin, 3, 0.5), law.ShiftRatio(exp, math.NaN(), 1), law.SumSurvival(exp, law.Lomax{}, 1),
	} {
		if !math.IsNaN(got) {
			t.Errorf("bad input %d gives %v", i, got)
		}
	}
}

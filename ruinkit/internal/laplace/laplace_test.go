package laplace

import (
	"math"
	"math/cmplx"
	"testing"

	"example.org/ruin/ruinkit/law"
)

func TestTailAgainstClosedForms(t *testing.T) {
	atom := func(z complex128) complex128 { return cmplx.Exp(-2 * z) }
	uniform := func(z complex128) complex128 { return (cmplx.Exp(-z) - cmplx.Exp(-4*z)) / (3 * z) }
	for name, c := range map[string]struct {
		law       law.Law
		transform func(z complex128) complex128
	}{
		"singular": {law.Gamma{Shape: 0.3, Rate: 1}, func(z complex128) complex128 { return cmplx.Pow(1+z, -0.3) }},
		"kinked":   {law.Uniform{Min: 1, Max: 4}, uniform},
		"no mean": {law.Custom{SurvivalFunc: func(x float64) float64 { return math.Erf(0.5 / math.Sqrt(x)) }},
			func(z complex128) complex128 { return cmplx.Exp(-cmplx.Sqrt(z)) }},
		"mixed": {law.NewMixture([]float64{1, 1}, law.NewDiscrete([]float64{2}, nil), law.Uniform{Min: 1, Max: 4}),
			func(z complex128) complex128 { return (atom(z) + uniform(z)) / 2 }},
	} {
		tail, err := NewTail(c.law, math.Inf(1))
		if err != nil {
			t.Fatal(err)
		}
		for _, z := range []complex128{0.1, 0.3i, 2 + 7i, 0.01 + 300i, 1e5} {
			if got, want := 1-z*tail.At(z), c.transform(z); !(cmplx.Abs(got-want) < 1e-11) {
				t.Errorf("%s at %v: %v, want %v", name, z, got, want)
			}
		}
	}
}

func TestSpreadCoversTheErrorNearAKink(t *testing.T) {
	line := NewLine(1, 1e-6, FirstTerms)
	values := make([]complex128, FirstTerms)
	for j, z := range line.Nodes { // of min(x, 0.8)
		values[j] = (1 - cmplx.Exp(-0.8*z)) / (z * z)
	}
	for x := 0.5; x <= 1; x += 1.0 / 4096 {
		sums := line.Sums(line.Waves(x), values)
		if miss := math.Abs(sums[0] - min(x, 0.8)); miss > Spread(sums)+line.Alias || x < 0.55 && miss > 1e-6 {
			t.Fatalf("at %v the error is %.2g and the spread %.2g", x, miss, Spread(sums))
		}
	}
}

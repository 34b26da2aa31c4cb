package semimarkov

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/law"
)

func TestTableOfMoments(t *testing.T) {
	for _, claims := range []law.Law{
		law.Exponential{Rate: 1e-9}, law.Gamma{Shape: 30, Rate: 2}, law.Gamma{Shape: 0.3, Rate: 1},
		law.Uniform{Min: 0, Max: 2}, law.NewDiscrete([]float64{1, 50}, []float64{1, 1e-9}),
	} {
		m := &moments{claims: claims, limit: law.MGFLimit(claims), unit: 1 / median(claims)}
		top := min(m.limit, 1000*m.unit)
		for _, share := range []float64{0, 1e-12, 1e-3, 0.0123, 0.1, 0.25, 0.37, 0.9, 0.99, 1} {
			got, want := m.secant(share*top), law.MGFSecant(claims, share*top)
			if got != want && !(math.Abs(got/want-1) <= 1e-12) {
				t.Errorf("%v at %g: %.15g, want %.15g", claims, share*top, got, want)
			}
		}
	}
}

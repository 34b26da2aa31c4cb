package law_test

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/law"
)

func TestQuantilesNearTheLowerEnd(t *testing.T) {
	for _, l := range []law.Law{law.Exponential{Rate: 3}, law.Lomax{Shape: 1.5, Scale: 2}, law.Weibull{Shape: 0.7, Scale: 2}} {
		for _, p := range []float64{1e-100, 1e-9, 0.3, 0.999} {
			if got := law.CDF(l, law.Quantile(l, p)); !(math.Abs(got/p-1) < 1e-12) {
				t.Errorf("%+v: the quantile at %g has the probability %g", l, p, got)
			}
		}
	}
}

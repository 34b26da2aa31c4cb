package control

import (
	"math"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/law"
)

// An optimum for many atoms has thin cells, and g may drop steeply within one.
func TestADropInAThinCellDoesNotEndTheCurve(t *testing.T) {
	m := Model{Surplus: classical.Model{Rate: 1, Premium: 3, Claims: law.NewDiscrete([]float64{1, 50}, []float64{0.99, 0.01})}}
	got, err := m.Ruin(Policy{breaks: []float64{50 - 1e-9, 50 + 1e-9}}, []float64{0})
	if want := 1.49 / 3; err != nil || math.Abs(got.P[0]-want) > got.Err[0] {
		t.Errorf("ψ(0) is %v ± %v, want %v; error %v", got.P, got.Err, want, err)
	}
}

package sim

import (
	"testing"

	"example.org/ruin/ruinkit/law"
)

func TestPeekAndSkipFollowNext(t *testing.T) {
	one, many := NewRand(3).Stream(law.Exponential{Rate: 2}), NewRand(3).Stream(law.Exponential{Rate: 2})
	for n := range 100 {
		draws := many.Peek()
		draws = draws[:min(n, len(draws))]
		for _, x := range draws {
			if want := one.Next(); x != want {
				t.Fatalf("Peek gave %v where Next gives %v", x, want)
			}
		}
		many.Skip(len(draws))
	}
}

func TestDiscreteBatchesAreTheLawsOwnDraws(t *testing.T) {
	l := law.NewDiscrete([]float64{1, 2, 3, 4, 5}, []float64{5, 0.01, 1, 3, 1})
	draws, r := make([]float64, 10*batch+7), NewRand(1).Std()
	NewRand(1).Stream(l).Fill(draws)
	for i, x := range draws {
		if want := l.Rand(r); x != want {
			t.Fatalf("draw %d is %v, want %v", i, x, want)
		}
	}
}

package invest

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestVectorKernelsMatchThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	fill := func(xs []float64) {
		for i := range xs {
			xs[i] = 2*r.Float64() - 1
		}
	}
	for _, n := range []int{lowTerms, terms} {
		var blocks [3]block
		for i := range 3 * terms {
			fill(blocks[i/terms][i%terms][:])
		}
		want := blocks[0]
		portableProduct(&want, &blocks[1], &blocks[2], -0.7, n)
		product(&blocks[0], &blocks[1], &blocks[2], -0.7, n)
		for k := range want {
			if !floats.EqualApprox(blocks[0][k][:], want[k][:], 1e-14) {
				t.Errorf("row %d of a product of size %d is %v, want %v", k, n, blocks[0][k], want[k])
			}
		}
	}
	for n := 1; n <= wide; n++ {
		var places, masses nodes
		var got [wide]float64
		fill(places[:maxNodes])
		fill(masses[:min(n, maxNodes)])
		fill(got[:])
		want := got
		portableSums(want[:n], &places, &masses)
		sums(got[:n], &places, &masses)
		if !floats.EqualApprox(got[:], want[:], 1e-13) {
			t.Errorf("%d sums are %v, want %v", n, got, want)
		}
	}
}

package invest

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

func TestOneBlockActsLikeAllGhostCells(t *testing.T) {
	const layer = 0.25
	g := newMesh(layer, []float64{2, 4, 4.5, 8, 1024, 1e18, 2e18})
	j := fillGhosts(append(make([]series, ghosts), series{0.3}))
	for _, claims := range []law.Law{
		law.Gamma{Shape: 0.4, Rate: 1}, law.Exponential{Rate: 1e6}, law.Lomax{Shape: 1.2, Scale: 1},
		law.NewDiscrete([]float64{0.1, 1.7, 2, 4.2, 9}, nil),
	} {
		term := newClaimTerm(tail.NewKernel(t.Context(), tail.OfClaims(claims), tail.Values, 1, 1e-12, 1e-30), layer)
		for i := ghosts; i < g.Cells(); i++ {
			var got, want series
			for k := range ghosts {
				if b := term.between(g, i, k); b != nil {
					got.Add(1, new(b.Apply(&j[k])))
				}
				if b := term.Between(g, i, k); b != nil {
					want.Add(1, new(b.Apply(&j[k])))
				}
			}
			// The ghost cells hold J to nine digits.
			if !(floats.Distance(got[:], want[:], math.Inf(1)) <= 1e-9*term.Moments(g[i], g.Width(i), 1)[0]) {
				t.Errorf("%v on the cell from %v: %v, want %v", claims, g[i], got, want)
			}
		}
	}
}

// For exponential claims G is a multiple of F̄. The narrowest cell magnifies rounding most.
func TestGhostBlockForExponentialClaims(t *testing.T) {
	const layer = 0.25
	for _, rate := range []float64{1e-3, 1, 5, 1e6} {
		claims := tail.OfClaims(law.Exponential{Rate: rate})
		term := newClaimTerm(tail.NewKernel(t.Context(), claims, tail.Values, 1, 1e-12, 1e-30), layer)
		got, want := term.fromGhosts(0, wideCell*layer).Apply(&ghostSeries[ghosts-1]), term.Moments(0, wideCell*layer, terms)
		allowed := 1e-10 * want[0] // 14 digits of G, magnified 4,000 times in the highest moment
		floats.Scale(1-1/(1+rate*layer), want[:])
		if !(got.Distance(want.Head()) <= allowed) {
			t.Errorf("rate %v: %v, want %v", rate, got, want.Head())
		}
	}
}

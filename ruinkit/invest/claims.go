package invest

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
)

// claimTerm integrates the claims' part of the equation, E J(x − Y) − J(x).
type claimTerm struct {
	*tail.Kernel
	// layer is ε if J has its known form on the ghost cells, and +Inf before a horizon.
	layer  float64
	merged map[[2]float64]*block // by the ends of the target
	fatal  map[float64]float64
}

func newClaimTerm(k *tail.Kernel, layer float64) *claimTerm {
	return &claimTerm{k, layer, map[[2]float64]*block{}, map[float64]float64{}}
}

// Forget empties the caches.
func (t *claimTerm) Forget() {
	t.Kernel.Forget()
	clear(t.merged)
	clear(t.fatal)
}

// wideCell is the width, in units of ε, from which [claimTerm.fromGhosts] serves. It
// magnifies an error of G 4,000 times in the highest moment there, and far more below.
const wideCell = 8

// between returns the block by which cell j acts on cell i ≥ j, or nil if neither it
// nor any cell below adds anything.
func (t *claimTerm) between(g mesh.Mesh, i, j int) *block {
	switch {
	case j >= ghosts || g.Width(i) < wideCell*t.layer:
		return t.Between(g, i, j)
	case j < ghosts-1 || g[i] >= t.End:
		return nil
	}
	ends := [2]float64(g[i:])
	if t.merged[ends] == nil {
		t.merged[ends] = t.fromGhosts(ends[0], ends[1])
	}
	return t.merged[ends]
}

// fromGhosts returns a block for the last ghost cell that stands for them all. Together they
// turn the function 1 into F̄, and exp(y/ε) into F̄ − G, where G(x) = P(Y > x + cZ).
// Since G = F̄ + εG′, integration by parts gives each moment of G from those before it.
func (t *claimTerm) fromGhosts(from, to float64) *block {
	survival, left, right := t.Moments(from, to-from, terms), t.fatalAt(from), t.fatalAt(to)
	b, exp := new(block), &ghostSeries[ghosts-1]
	var slopes [2]float64 // the integrals of G against P_m′, for the next even and odd m
	for m := range terms {
		excess := t.layer * (right - num.Parity(m)*left - slopes[m%2]) // of G over F̄
		slopes[1-m%2] += float64(4*m+2) / (to - from) * (survival[m] + excess)
		b[m][0], b[m][1] = survival[m], -(excess+survival[m]*exp[0])/exp[1]
	}
	return b
}

// waitEdges are in units of ε, and waitSeries is exp(−y/ε) between them, to 14 digits. That
// takes the power series of the coefficients, which are modified spherical Bessel functions.
var (
	waitEdges  = [...]float64{0, 7, 18, 38}
	waitSeries = func() (s [len(waitEdges) - 1]legendre.Long) {
		for j := range s {
			h := (waitEdges[j+1] - waitEdges[j]) / 2
			leading := math.Exp(-waitEdges[j] - h)
			for m := range s[j] {
				for k, term := 1, leading; k <= 40; k++ {
					s[j][m] += term
					term *= h * h / float64(2*k*(2*m+2*k+1))
				}
				leading *= -h * legendre.Norm[m]
			}
		}
		return s
	}()
)

// fatalAt returns P(Y > x + cZ).
func (t *claimTerm) fatalAt(x float64) float64 {
	p, known := t.fatal[x]
	for j := 0; j < len(waitSeries) && !known; j++ {
		moments := t.Moments(x+t.layer*waitEdges[j], t.layer*(waitEdges[j+1]-waitEdges[j]), legendre.Wide)
		p += floats.Dot(moments[:], waitSeries[j][:]) / t.layer
	}
	t.fatal[x] = p
	return p
}

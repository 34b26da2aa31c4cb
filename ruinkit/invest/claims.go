package invest

import (
	"math"

	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// claimTerm integrates the claims' part of the equation,
//
//	E J(x − Y) − J(x) = −∫ F̄(x − y) dJ(y) over y < x,
//
// exactly for piecewise polynomials J. A block depends only on the widths of
// two cells and their distance, so it serves many meshes and plans.
type claimTerm struct {
	atoms      staircase
	smooth     tail
	end        float64 // F̄ is negligible from here on
	blocks     map[pairKey]*block
	narrowings map[float64]*block
	spans      map[span]*[wide]float64 // moments
}

// The keys hold numbers as their bits, which hash several times faster.
type (
	span    struct{ from, length, terms uint64 }
	pairKey struct{ target, source, gap, open uint64 }
)

type cellPair struct {
	target, source float64 // widths
	gap            float64 // negative for a cell with itself
	open           bool    // J has no jump at the source's left end
}

// newClaimTerm ignores claims whose probability, times their size over scale, is below least.
func newClaimTerm(claims law.Law, scale, least float64) (*claimTerm, error) {
	c := &claimTerm{atoms: newStaircase(law.Atoms(claims))}
	c.forget()
	var err error
	c.smooth, err = tabulation{
		name: "Claims", survival: claims.Survival, atoms: c.atoms, breaks: law.Breaks(claims),
		scale: scale, least: least, relax: 1,
	}.run()
	c.end = c.smooth.end()
	if n := len(c.atoms.sizes); n > 0 {
		c.end = max(c.end, c.atoms.sizes[n-1])
	}
	return c, err
}

// forget empties the caches.
func (c *claimTerm) forget() {
	c.blocks, c.narrowings, c.spans = map[pairKey]*block{}, map[float64]*block{}, map[span]*[wide]float64{}
}

// moments returns the first n integrals of F̄ against the Legendre polynomials
// of a range. Neighbouring pairs of cells share them.
func (c *claimTerm) moments(from, length float64, n int) (out [wide]float64) {
	if from >= c.end {
		return out
	}
	key := span{math.Float64bits(from), math.Float64bits(length), uint64(n)}
	if known := c.spans[key]; known != nil {
		return *known
	}
	c.atoms.addMoments(out[:n], from, length)
	c.smooth.addMoments(out[:n], from, length, -1, 2/length)
	c.spans[key] = new(out)
	return out
}

// between returns the block by which cell j acts on cell i ≥ j, or nil if no claim
// reaches that far.
func (c *claimTerm) between(g mesh, i, j int) *block {
	pair := cellPair{g.width(i), g.width(j), g[i] - g[j+1], j == 0}
	if pair.gap >= c.end {
		return nil
	}
	key := pairKey{math.Float64bits(pair.target), math.Float64bits(pair.source), math.Float64bits(pair.gap), uint64(min(j, 1))}
	b := c.blocks[key]
	if b == nil {
		if len(c.blocks) >= maxCells*maxCells/2 {
			c.forget()
		}
		b = c.compute(pair)
		c.blocks[key] = b
	}
	return b
}

func (c *claimTerm) compute(p cellPair) *block {
	// b starts as ∬ P_k(x) P_m(y) F̄(x − y); near and far are ∫ P_k(x) F̄(x − e) for
	// the source's right and left end e.
	var b block
	var near, far [wide]float64
	switch {
	case p.gap < 0:
		far = c.moments(0, p.target, wide)
		overTriangle(&b, &far, p.target)
	case p.target > p.source:
		c.overRectangle(&b, p.target, p.source, p.gap)
		near, far = c.moments(p.gap, p.target, terms), c.moments(p.gap+p.source, p.target, terms)
	default:
		var mirror block
		near, far = c.overRectangle(&mirror, p.source, p.target, p.gap)
		for k := range terms {
			for m := range terms {
				b[k][m] = num.Parity(k+m) * mirror[m][k]
			}
		}
	}
	if p.open {
		clear(far[:])
	}
	for k := range b {
		b[k] = b[k].againstSlopes(-2 / p.source)
		for m := 0; m < terms; m += 2 {
			b[k][m], b[k][m+1] = b[k][m]+(near[k]-far[k]), b[k][m+1]+(near[k]+far[k])
		}
	}
	return &b
}

// overTriangle sets b to ∬ P_k(x) P_m(y) f(x − y) over 0 < y < x < width, from the
// moments of f.
func overTriangle(b *block, moments *[wide]float64, width float64) {
	table, low, high := triangle(), (*series)(moments[:terms]), (*series)(moments[terms:])
	for k := range terms {
		for m := range k + 1 {
			t := &table[k][m]
			sum := low.dot((*series)(t[:terms]))
			if k+m+1 >= terms {
				sum += high.dot((*series)(t[terms:]))
			}
			b[k][m], b[m][k] = width*sum, num.Parity(k+m)*width*sum
		}
	}
}

// overRectangle sets the empty b to ∬ P_k(x) P_m(y) F̄(x − y) for x in a cell of width big that lies
// gap above the cell of y, of width small ≤ big. The lines of constant x − y cut
// the rectangle into two triangles, whose moments it also returns, and a
// parallelogram.
func (c *claimTerm) overRectangle(b *block, big, small, gap float64) (near, far [wide]float64) {
	near, far = c.moments(gap, small, wide), c.moments(gap+big, small, wide)
	// Mirrored in both cells, the near triangle has the shape of the far one.
	mirrored := near
	for n := range mirrored {
		mirrored[n] *= num.Parity(n)
	}
	c.addCorner(b, &mirrored, big, small)
	for k := range terms {
		for m := range terms {
			b[k][m] *= num.Parity(k + m)
		}
	}
	if gap+big < c.end {
		c.addCorner(b, &far, big, small)
	}
	if big > small {
		c.addParallelogram(b, big, small, gap)
	}
	return near, far
}

// addCorner adds [overTriangle] on the last stretch, of width small, of a cell of width big.
func (c *claimTerm) addCorner(b *block, moments *[wide]float64, big, small float64) {
	var part block
	overTriangle(&part, moments, small)
	b.addProduct(1, c.narrowing(small/big), &part, terms)
}

// addParallelogram integrates along the lines of constant x − y first. At distance s
// beyond the near triangle they see P_k at u + h·η, where h = small/big, η runs over
// the source and u = (1 − h)·t for the place t of s in its range. Taylor's formula
// in h·η leaves only the integrals of the derivatives of P_k(u) against F̄.
func (c *claimTerm) addParallelogram(b *block, big, small, gap float64) {
	moments, h := c.moments(gap+small, big-small, terms), small/big
	var masses, places nodes
	var derivative series
	for m := range terms {
		(*series)(masses[:terms]).add(moments[m], &analysis[m])
		places[m] = (1 - h) * (2*gauss.X[m] - 1)
	}
	addLegendreSums(derivative[:], &places, &masses)
	var taylor block
	for order := range terms {
		taylor.setColumn(order, small, &derivative)
		derivative = derivative.againstSlopes(h / float64(order+1))
	}
	b.addProduct(1, &taylor, &powerMeans, terms)
}

// powerMeans[n][m] is the mean of t^n·P_m(t) over [−1, 1].
var powerMeans = func() (means block) {
	for i, x := range gauss.X {
		for n := range terms {
			for m := range terms {
				means[n][m] += math.Pow(2*x-1, float64(n)) * analysis[m][i] / float64(2*m+1)
			}
		}
	}
	return means
}()

// narrowing returns in row k the series of P_k on the last share of its cell.
func (c *claimTerm) narrowing(share float64) *block {
	b := c.narrowings[share]
	if b == nil {
		b = new(block)
		var p series
		var values, weights block
		for i, x := range gauss.X {
			num.LegendreAt(p[:], 1-2*share*(1-x))
			values.setColumn(i, 1, &p)
			weights.setColumn(i, 1, &analysis[i])
		}
		b.addProduct(1, &values, &weights, terms)
		c.narrowings[share] = b
	}
	return b
}

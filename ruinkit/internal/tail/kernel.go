package tail

import (
	"context"
	"math"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	terms     = legendre.Terms
	maxBlocks = 250_000 // that a Kernel keeps, some 200 MB
)

// Kernel integrates the claims' part of an equation of ruin,
//
//	E f(x − Y) − f(x) = −∫ F̄(x − y) df(y) over y < x,
//
// against the Legendre polynomials of a target cell, exactly for a piecewise polynomial
// f. The block of a source cell depends only on the widths of the two cells and on their
// distance, so it serves many meshes. A Kernel is not safe for concurrent use.
type Kernel struct {
	*Tree
	Form Form

	blocks     map[pairKey]*legendre.Block
	narrowings map[float64]*legendre.Block
	moments    map[rangeKey]*legendre.Long
}

// Form says how f is given on the source cell.
type Form int

const (
	// Values takes the series of f. Below the first cell of the mesh f is constant.
	Values Form = iota
	// Slopes takes the series of −f′ times the width, whose last entry is replaced by
	// the step down at the right end.
	Slopes
)

// The keys hold numbers as their bits, which hash several times faster.
type (
	rangeKey struct{ from, length, terms uint64 }
	pairKey  struct{ target, source, gap, first uint64 }
)

// NewKernel returns the kernel of f, where unit is a power of two near a typical claim.
// It ignores claims whose probability, times their size in that unit, is below least.
func NewKernel(ctx context.Context, f Function, form Form, unit, accuracy, least float64) *Kernel {
	tree := &Tree{Function: f, Effort: &num.Effort{Context: ctx}, Accuracy: accuracy, Unit: unit, End: f.End(unit, least)}
	return &Kernel{Tree: tree, Form: form}
}

// Upper returns the kernel of [Function.Upper].
func (k *Kernel) Upper() *Kernel {
	return NewKernel(k.Context, k.Function.Upper(), k.Form, k.Unit, k.Accuracy, 1e-6*k.Loss.Noise)
}

// Forget empties the caches.
func (k *Kernel) Forget() { k.blocks, k.narrowings, k.moments = nil, nil, nil }

// Between returns the block by which cell j acts on cell i ≥ j, or nil if no claim
// reaches that far.
func (k *Kernel) Between(g mesh.Mesh, i, j int) *legendre.Block {
	target, source, gap, first := g.Width(i), g.Width(j), g[i]-g[j+1], j == 0 && k.Form == Values
	if gap >= k.End {
		return nil
	}
	key := pairKey{math.Float64bits(target), math.Float64bits(source), math.Float64bits(gap), 0}
	if first {
		key.first = 1
	}
	if b := k.blocks[key]; b != nil {
		return b
	}
	if k.blocks == nil || len(k.blocks) >= maxBlocks {
		k.blocks, k.moments = make(map[pairKey]*legendre.Block, 128), nil
	}
	b := k.block(target, source, gap, first)
	k.blocks[key] = b
	return b
}

// Apart returns a new block for a target that starts gap ≥ 0 above the end of the source,
// from the widths of the two cells.
func (k *Kernel) Apart(target, source, gap float64) *legendre.Block {
	return k.block(target, source, gap, false)
}

func (k *Kernel) block(target, source, gap float64, first bool) *legendre.Block {
	if k.moments == nil {
		k.moments, k.narrowings = make(map[rangeKey]*legendre.Long, 128), map[float64]*legendre.Block{}
	}
	b, near, far := k.integrals(target, source, gap)
	if first {
		far = &none
	}
	perWidth := 1 / source
	for r := range b {
		if k.Form == Slopes {
			for m := range terms {
				b[r][m] *= perWidth
			}
			b[r][terms-1] = near[r]
			continue
		}
		// P_m′ is the sum of (2n + 1)·P_n over n = m − 1, m − 3, …
		row, even, odd := &b[r], near[r]-far[r], near[r]+far[r]
		for m := 0; m < terms; m += 2 {
			odd -= float64(4*m+2) * perWidth * row[m]
			row[m], row[m+1], even = even, odd, even-float64(4*m+6)*perWidth*row[m+1]
		}
	}
	return b
}

var none legendre.Long

// shared is [Tree.Moments] with a cache, since neighbouring pairs of cells ask for the same.
func (k *Kernel) shared(from, length float64, n int) *legendre.Long {
	if from >= k.End {
		return &none
	}
	key := rangeKey{math.Float64bits(from), math.Float64bits(length), uint64(n)}
	moments := k.moments[key]
	if moments == nil {
		moments = new(k.Moments(from, length, n))
		k.moments[key] = moments
	}
	return moments
}

// integrals returns ∬ P_r(x) P_m(y) F̄(x − y) for x in the target and y < x in the source,
// and ∫ P_r(x) F̄(x − e) for the source's right and left end e. The gap of a cell with
// itself is negative.
func (k *Kernel) integrals(target, source, gap float64) (b *legendre.Block, near, far *legendre.Long) {
	b = new(legendre.Block)
	switch {
	case gap < 0:
		far = k.shared(0, target, legendre.Wide)
		b.SetConvolution([2]*legendre.Long{far, far}, target)
		return b, &none, far
	case target > source:
		k.overRectangle(b, target, source, gap)
		return b, k.shared(gap, target, terms), k.shared(gap+source, target, terms)
	}
	near, far = k.overRectangle(b, source, target, gap)
	for r := range terms { // mirroring both cells exchanges their roles
		for m := range r {
			sign := num.Parity(r + m)
			b[r][m], b[m][r] = sign*b[m][r], sign*b[r][m]
		}
	}
	return b, near, far
}

// overRectangle sets the empty b to the double integrals for x in a cell of width big that
// lies gap above the cell of y, of width small ≤ big. The lines of constant x − y cut the
// rectangle into two triangles, whose moments it returns, and a parallelogram.
func (k *Kernel) overRectangle(b *legendre.Block, big, small, gap float64) (near, far *legendre.Long) {
	near, far = k.shared(gap, small, legendre.Wide), k.shared(gap+big, small, legendre.Wide)
	if big == small {
		SetNeighbours(b, near, far, small)
		return near, far
	}
	// Mirrored in both cells, the near triangle has the shape of the far one.
	var part legendre.Block
	mirrored, narrowing := *near, k.narrowing(small/big)
	for n := 1; n < legendre.Wide; n += 2 {
		mirrored[n] = -mirrored[n]
	}
	part.SetConvolution([2]*legendre.Long{&mirrored, &mirrored}, small)
	b.AddProduct(1, narrowing, &part, terms)
	for r := range terms {
		for m := 1 - r&1; m < terms; m += 2 {
			b[r][m] = -b[r][m]
		}
	}
	if gap+big < k.End {
		part.SetConvolution([2]*legendre.Long{far, far}, small)
		b.AddProduct(1, narrowing, &part, terms)
	}
	if gap+small < k.End {
		k.addParallelogram(b, big, small, gap)
	}
	return near, far
}

// SetNeighbours sets b to ∬ P_r(x) P_m(y) F̄(x − y) over two cells of the same width, from
// the moments of F̄ over the nearer and the farther half of the distances x − y.
func SetNeighbours(b *legendre.Block, near, far *legendre.Long, width float64) {
	// Mirroring both cells turns the near triangle into the far one, up to (−1)^(r+m+n).
	var even, odd legendre.Long
	for n := range even {
		mirrored := num.Parity(n) * near[n]
		even[n], odd[n] = far[n]+mirrored, far[n]-mirrored
	}
	b.SetConvolution([2]*legendre.Long{&even, &odd}, width)
}

// addParallelogram integrates along the lines of constant x − y first. At distance s
// beyond the near triangle they see P_r at u + h·η, where h = small/big, η runs over
// the source and u = (1 − h)·t for the place t of s in its range. Taylor's formula
// in h·η leaves only the integrals of the derivatives of P_r(u) against F̄.
func (k *Kernel) addParallelogram(b *legendre.Block, big, small, gap float64) {
	var derivative legendre.Series
	var taylor legendre.Block
	h := small / big
	k.AddMoments(derivative[:], gap+small, big-small, h-1, 2/big)
	for order := range terms {
		taylor.SetColumn(order, small, &derivative)
		derivative = derivative.AgainstSlopes(h * inverses[order+1])
	}
	b.AddProduct(1, &taylor, &powerMeans, terms)
}

// powerMeans[n][m] is the mean of t^n·P_m(t) over [−1, 1].
var powerMeans = func() (means legendre.Block) {
	for i, x := range legendre.Gauss.X {
		for n := range terms {
			for m := n & 1; m <= n; m += 2 {
				means[n][m] += math.Pow(2*x-1, float64(n)) * legendre.Analysis[m][i] * legendre.Norm[m]
			}
		}
	}
	return means
}()

// narrowing returns in row r the series of P_r on the last share of its cell, by Bonnet's
// recursion for P_r(1 − share + share·t).
func (k *Kernel) narrowing(share float64) *legendre.Block {
	b := k.narrowings[share]
	if b == nil {
		b = &legendre.Block{{1}, {1 - share, share}}
		for r := 1; r+1 < terms; r++ {
			b[r+1].Add(num.Rise[r]*(1-share), &b[r])
			b[r+1].Add(-num.Fall[r], &b[r-1])
			for m, c := range b[r][:r+1] {
				c *= num.Rise[r] * share * legendre.Norm[m]
				b[r+1][m+1] += c * float64(m+1)
				b[r+1][max(m-1, 0)] += c * float64(m)
			}
		}
		k.narrowings[share] = b
	}
	return b
}

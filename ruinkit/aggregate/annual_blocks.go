package aggregate

import (
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
)

// With z = u + gain(u), one year turns ψ into Tψ(u) = E ψ(z − Loss), where ψ is 1 below 0.
// By parts, with F̄ the survival function of the loss,
//
//	ψ(u) − Tψ(u) = ψ(u) − ψ(z) + ∫ F̄(z − x) dψ(x) over x ≤ z.
//
// This file projects that operator on the Legendre polynomials of a mesh, exactly for a
// piecewise polynomial ψ. No term is formed as a difference of two capitals, so a cell may be
// 1e30 premiums wide.

// A cell is one of the mesh.
type cell struct{ start, end, width float64 }

func cellOf(g mesh.Mesh, i int) cell { return cell{g[i], g[i+1], g.Width(i)} }

// between returns the loss that takes the capital u to x.
func (y *year) between(u, x float64) float64 { return (u - x) + y.gain(u) }

// An operator computes blocks, and keeps them for the next mesh.
type operator struct {
	*year
	kernel *tail.Kernel
	blocks map[[4]float64]*legendre.Block
}

func (y *year) newOperator(f tail.Function, accuracy float64) *operator {
	kernel := tail.NewKernel(y.Context, f, tail.Values, mesh.Binary(y.spread), accuracy, 1e-60)
	return &operator{y, kernel, map[[4]float64]*legendre.Block{}}
}

func basis(t float64) (p legendre.Series) {
	num.LegendreAt(p[:], t)
	return p
}

// jump returns the means of P_r(u)·F̄(z − x) over the part of the target where z > x.
func (o *operator) jump(target cell, x float64) (means legendre.Series) {
	from, length := o.between(target.start, x), target.width*(1+o.Interest)
	if from >= 0 {
		o.kernel.AddMoments(means[:], from, length, -1, 2/length)
	} else {
		to := o.between(target.end, x)
		o.kernel.AddMoments(means[:], 0, to, 1-2*to/length, 2/length)
	}
	for r := range means {
		means[r] /= length
	}
	return means
}

// block returns the means of P_r·(φ − Tφ) over cell i, for each polynomial φ of cell j, without
// the 1 below 0. It is nil if no loss links the cells.
func (o *operator) block(g mesh.Mesh, i, j int) *legendre.Block {
	target, source := cellOf(g, i), cellOf(g, j)
	if i != j && (o.between(target.start, source.end) >= o.kernel.End || o.between(target.end, source.start) <= 0) {
		return nil
	}
	key := [4]float64{g[i], g[i+1], g[j], g[j+1]}
	if b, ok := o.blocks[key]; ok {
		return b
	}
	b := o.losses(target, source)
	if i == j {
		o.addOwnMove(b, target)
	} else if j > i {
		o.addMove(b, g, i, j)
	}
	o.blocks[key] = b
	return b
}

// losses returns the means over the target of P_r(u)·∫ F̄(z − x) dφ(x), with the jumps of φ at the ends of the source.
func (o *operator) losses(target, source cell) *legendre.Block {
	if gap := o.between(target.start, source.end); gap >= 0 {
		b, length := new(legendre.Block), target.width*(1+o.Interest)
		b.Add(-1/length, o.kernel.Apart(length, source.width, gap))
		return b
	}
	b := o.slopes(target, source)
	left, right := o.jump(target, source.start), o.jump(target, source.end)
	atLeft, atRight := basis(-1), basis(1)
	b.AddOuter(1, &left, &atLeft)
	b.AddOuter(-1, &right, &atRight)
	return b
}

// slopes returns the means over the target of P_r(u)·∫ F̄(z − x) φ′(x) dx. For a given loss z − x
// the integral over u is a polynomial in that loss, on each of three ranges.
func (o *operator) slopes(target, source cell) *legendre.Block {
	var plain legendre.Block
	length := target.width * (1 + o.Interest)
	short, long := min(length, source.width), max(length, source.width)
	// add takes a range of losses, less its part below 0. At the share f of the range, overlap
	// gives the starts in both cells of the pairs that have this loss between them, and their extent.
	add := func(from, to, width float64, overlap func(f float64) (z, x, extent float64)) {
		kept := width
		if from < 0 {
			from, kept = 0, min(to, width)
		}
		if !(kept > 0) || from >= o.kernel.End {
			return
		}
		moments := o.kernel.Moments(from, kept, legendre.Wide)
		for m := range moments {
			moments[m] *= float64(2*m + 1)
		}
		for k, weight := range moments.Values(&legendre.FinePlaces) {
			z, x, extent := overlap(1 - kept/width*(1-legendre.Fine.X[k]))
			for n, at := range legendre.Gauss.X {
				p, q := basis(2*(z+extent*at)/length-1), basis(2*(x+extent*at)/source.width-1)
				plain.AddOuter(weight*legendre.Fine.W[k]*legendre.Gauss.W[n]*(extent/length), &p, &q)
			}
		}
	}
	first, last := o.between(target.start, source.end), o.between(target.end, source.start)
	second, third := o.between(target.start, source.start), o.between(target.end, source.end)
	if length < source.width {
		second, third = third, second
	}
	add(first, second, short, func(f float64) (z, x, extent float64) { return 0, source.width - f*short, f * short })
	add(second, third, long-short, func(f float64) (z, x, extent float64) {
		if length < source.width {
			return 0, (1 - f) * (long - short), short
		}
		return f * (long - short), 0, short
	})
	add(third, last, short, func(f float64) (z, x, extent float64) { return length - (1-f)*short, 0, (1 - f) * short })
	b := new(legendre.Block)
	for r := range b {
		b[r] = plain[r].AgainstSlopes(2 / source.width)
	}
	return b
}

// addMove adds the means of −P_r(u)·φ(z) over cell i, for the polynomials φ of a later cell j.
func (o *operator) addMove(b *legendre.Block, g mesh.Mesh, i, j int) {
	// Places are measured back from the funds at the end of cell i.
	length, beyond := g.Width(i)*(1+o.Interest), o.between(g[i+1], g[j])
	from, to := max(o.between(g[i+1], g[j+1]), 0), min(beyond, length)
	for n := 0; n < legendre.Terms && from < to; n++ {
		back := from + (to-from)*legendre.Gauss.X[n]
		p, q := basis(1-2*back/length), basis(2*(beyond-back)/g.Width(j)-1)
		b.AddOuter(-legendre.Gauss.W[n]*(to-from)/length, &p, &q)
	}
}

// addOwnMove adds the means of P_r(u)·(φ(u) − φ(z)) over the cell of the polynomials φ.
func (o *operator) addOwnMove(b *legendre.Block, c cell) {
	leaving := min(o.gain(c.end)/(1+o.Interest)/c.width, 1) // the share whose funds lie beyond the cell
	for n, at := range legendre.Gauss.X {
		p := basis(1 - 2*leaving*at)
		b.AddOuter(legendre.Gauss.W[n]*leaving, &p, &p)
		if leaving == 1 {
			continue
		}
		// Bonnet's recursion gives the differences P_m(t + step) − P_m(t) without cancellation.
		t, step := 2*(1-leaving)*at-1, 2*o.gain(c.start+c.width*(1-leaving)*at)/c.width
		p, rise := basis(t), legendre.Series{1: step}
		for m := 1; m+1 < legendre.Terms; m++ {
			rise[m+1] = num.Rise[m]*((t+step)*rise[m]+step*p[m]) - num.Fall[m]*rise[m-1]
		}
		b.AddOuter(-legendre.Gauss.W[n]*(1-leaving), &p, &rise)
	}
}

// A system is the equation on one mesh: ψ − Tψ has the Legendre means rows·ψ − forcing.
type system struct {
	rows    [][]*legendre.Block
	forcing []legendre.Series
}

func (o *operator) system(g mesh.Mesh) (s system, err error) {
	for i := 0; i < g.Cells() && o.kernel.Err == nil; i++ {
		row := make([]*legendre.Block, g.Cells())
		for j := range row {
			row[j] = o.block(g, i, j)
		}
		s.rows, s.forcing = append(s.rows, row), append(s.forcing, o.jump(cellOf(g, i), 0))
		o.kernel.Fail(o.Context.Err())
	}
	return s, o.kernel.Err
}

// step returns Tψ with the given number of terms.
func (s system) step(psi []legendre.Series, terms int) []legendre.Series {
	next := make([]legendre.Series, len(psi))
	for i, row := range s.rows {
		change := s.forcing[i]
		for j, b := range row {
			if b != nil {
				change.Add(-1, new(b.Apply(&psi[j])))
			}
		}
		for r := range terms {
			next[i][r] = psi[i][r] + change[r]/legendre.Norm[r]
		}
	}
	return next
}

// fixedPoint solves ψ = Tψ with the given number of terms. It eliminates cell by cell and does
// not pivot between cells, so that a small ψ keeps its relative accuracy.
func (s system) fixedPoint(terms int) []legendre.Series {
	n := len(s.rows)
	// Once row i is done, ψ in cell i is psi[i] less the blocks upper[i] times ψ in the next cells.
	upper, psi, row := make([][]legendre.Block, n), make([]legendre.Series, n), make([]legendre.Block, n)
	for i := range n {
		clear(row)
		first, last, right := i, i, s.forcing[i]
		for j, b := range s.rows[i] {
			if b != nil {
				row[j], first, last = *b, min(first, j), max(last, j)
			}
		}
		for j := first; j < i; j++ {
			for k := range upper[j] {
				row[j+1+k].AddProduct(-1, &row[j], &upper[j][k], terms)
			}
			right.Add(-1, new(row[j].Apply(&psi[j])))
			last = max(last, j+len(upper[j]))
		}
		inverse := row[i].Inverse(terms)
		psi[i], upper[i] = inverse.Apply(&right), make([]legendre.Block, last-i)
		for k := range upper[i] {
			upper[i][k].AddProduct(1, &inverse, &row[i+1+k], terms)
		}
	}
	for i := n - 1; i >= 0; i-- {
		for k := range upper[i] {
			psi[i].Add(-1, new(upper[i][k].Apply(&psi[i+1+k])))
		}
	}
	return psi
}

package invest

import (
	"slices"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
)

// row holds the jump terms of the equation, integrated against the polynomials
// of one cell. Only the blocks from first to last are in use.
type row struct {
	mesh        mesh.Mesh
	cell        int
	blocks      []block
	first, last int
}

// on makes room in r for the cells of g.
func (r *row) on(g mesh.Mesh) *row {
	if r.mesh = g; len(r.blocks) < g.Cells() {
		r.blocks = make([]block, g.Cells()*3/2)
	}
	return r
}

// set makes r a copy of another row.
func (r *row) set(o *row) {
	r.cell, r.first, r.last = o.cell, o.first, o.last
	copy(r.blocks[o.first:], o.blocks[o.first:o.last+1])
}

// at returns the block of cell j, and brings it into use.
func (r *row) at(j int) *block {
	if j < r.first {
		clear(r.blocks[j:r.first])
		r.first = j
	}
	if j > r.last {
		clear(r.blocks[r.last+1 : j+1])
		r.last = j
	}
	return &r.blocks[j]
}

// reset makes r the empty row of cell i.
func (r *row) reset(i int) { r.cell, r.first, r.last, r.blocks[i] = i, i, i, block{} }

// addMass adds the integrals of J itself over a cell, times a rate, given rate·width.
func addMass(b *block, weight float64) {
	for k := range b {
		b[k][k] += weight * legendre.Norm[k]
	}
}

// assemble sets r to the jump terms of cell i under the pieces of a plan.
func (s *solver) assemble(r *row, i int, pieces []piece) {
	r.reset(i)
	for j := i; j >= 0; j-- {
		b := s.claims.between(r.mesh, i, j)
		if b == nil {
			break
		}
		r.at(j).Add(s.Rate, b)
	}
	for k := range pieces {
		s.market.add(r, s.MarketRate, &pieces[k])
	}
}

// flowOwn and flowNext integrate J′ against the polynomials of a cell. The jump
// at its right end counts, because premiums carry the capital that way.
var flowOwn, flowNext = func() (own, next block) {
	for k := range terms {
		for m := range terms {
			own[k][m], next[k][m] = -1, num.Parity(m)
			if m > k && (m-k)%2 == 1 {
				own[k][m] = 1
			}
		}
	}
	return own, next
}()

func (r *row) addPremiums(premium float64) {
	r.at(r.cell).Add(premium, &flowOwn)
	if r.cell+1 < r.mesh.Cells() {
		r.at(r.cell+1).Add(premium, &flowNext)
	}
}

// replaceGhosts expresses the ghost cells of a row by J(0), and returns the constant term
// that remains of them.
func (r *row) replaceGhosts() (constant series) {
	for ; r.first < ghosts; r.first++ {
		b := &r.blocks[r.first]
		layer := b.Apply(&ghostSeries[r.first])
		r.blocks[ghosts].AddOuter(1, &layer, &flowNext[0])
		for k := range terms {
			constant[k] += b[k][0] - layer[k]
		}
	}
	return constant
}

// elimination solves the system row by row, with n terms per cell. Claims fill
// the matrix below the diagonal but gains reach only a few cells above it, so
// all that is kept of row i is
//
//	J_i + Σ upper[i][k]·J_{i+1+k} + constant[i] = 0.
type elimination struct {
	n        int
	upper    [][]block
	constant []series
}

func newElimination(rows, n int) *elimination {
	return &elimination{n, make([][]block, rows), make([]series, rows)}
}

// add takes the next row, and overwrites it.
func (e *elimination) add(w *row, constant series) {
	i := w.cell
	for j := w.first; j < i; j++ {
		for k := range e.upper[j] {
			w.at(j+1+k).AddProduct(-1, &w.blocks[j], &e.upper[j][k], e.n)
		}
		known := w.blocks[j].Apply(&e.constant[j])
		constant.Add(-1, &known)
	}
	inverse := w.blocks[i].Inverse(e.n)
	e.constant[i], e.upper[i] = inverse.Apply(&constant), make([]block, w.last-i)
	for k := range e.upper[i] {
		e.upper[i][k].AddProduct(1, &inverse, &w.blocks[i+1+k], e.n)
	}
}

func (e *elimination) solve() []series {
	j := make([]series, len(e.constant))
	for i := len(j) - 1; i >= 0; i-- {
		j[i].Add(-1, &e.constant[i])
		for k := range e.upper[i] {
			known := e.upper[i][k].Apply(&j[i+1+k])
			j[i].Add(-1, &known)
		}
	}
	return j
}

// pair holds J at the two degrees, the higher first.
type pair [2][]series

// stationary returns J for a plan that is followed for ever.
func (s *solver) stationary(g mesh.Mesh, plan [][]piece) (pair, error) {
	r, twin := s.rows[0].on(g), s.rows[1].on(g)
	high, low := newElimination(g.Cells(), terms), newElimination(g.Cells(), legendre.Low)
	for i := ghosts; i < g.Cells(); i++ {
		if err := s.Context.Err(); err != nil {
			return pair{}, err
		}
		s.assemble(r, i, plan[i])
		r.addPremiums(s.Premium)
		constant := r.replaceGhosts()
		twin.set(r)
		high.add(r, constant)
		low.add(twin, constant)
		s.work += (i - r.first + 1) * (len(high.upper[i]) + 10) // assembling a block costs about ten
	}
	return pair{high.solve(), low.solve()}, nil
}

// iterate puts n events under a plan before those that j accounts for. Each
// solves (λ + ν)J − cJ′ = (λ + ν)Tψ downwards from the far end. Before each it
// calls watch.
func (s *solver) iterate(g mesh.Mesh, plan [][]piece, n int, j pair, watch func([]series)) error {
	rows, inverses := make([]row, g.Cells()), make([][2]block, g.Cells())
	r, rate := s.rows[0].on(g), s.Rate+s.MarketRate
	for i := ghosts; i < g.Cells(); i++ {
		if err := s.Context.Err(); err != nil {
			return err
		}
		s.assemble(r, i, plan[i])
		var wait block
		wait.Add(-s.Premium, &flowOwn)
		addMass(&wait, rate*g.Width(i))
		addMass(r.at(i), rate*g.Width(i))
		rows[i] = row{first: r.first, blocks: slices.Clone(r.blocks[r.first : r.last+1])}
		inverses[i] = [2]block{wait.Inverse(terms), wait.Inverse(legendre.Low)}
	}
	old := make([]series, g.Cells())
	for range n {
		if err := s.Context.Err(); err != nil {
			return err
		}
		watch(j[0])
		for d, now := range j {
			fillGhosts(now)
			copy(old, now)
			above := 0.0
			for i := g.Cells() - 1; i >= ghosts; i-- {
				var load series
				for k := range load {
					load[k] = s.Premium * above
				}
				for k := range rows[i].blocks {
					part := rows[i].blocks[k].Apply(&old[rows[i].first+k])
					load.Add(1, &part)
				}
				now[i] = inverses[i][d].Apply(&load)
				above, _ = now[i].Ends()
			}
		}
	}
	return nil
}

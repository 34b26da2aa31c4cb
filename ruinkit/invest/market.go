package invest

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

// searchNodes is the size of the rule that stands in for a law of returns while
// the best amount is sought.
const searchNodes = 20

// marketTerm integrates the market's part of the equation, E J(x + θR) − J(x).
type marketTerm struct {
	atoms    outcomes
	up, down side
	rule     outcomes // the whole law, if it is small, or else its Gauss rule
	exact    bool     // rule is the whole law
	means    []float64
}

func (m Model) marketTerm(ctx context.Context) (t *marketTerm, err error) {
	t = &marketTerm{means: m.meanReturns(), rule: m.returnRule(searchNodes), exact: true}
	if len(m.Scenarios) > 0 {
		t.atoms = t.rule
		return t, nil
	}
	t.atoms.stocks = 1
	t.atoms.returns, t.atoms.weights = law.Atoms(m.Returns)
	t.exact = slices.Equal(t.rule.returns, t.atoms.returns)
	if floats.Sum(t.atoms.weights) >= 1-1e-12 {
		return t, nil
	}
	scale := 4 * t.rule.expect([]float64{1}, math.Abs)
	gains := tail.Function{Name: "Returns", Survival: m.Returns.Survival, Atoms: t.atoms.returns, Masses: t.atoms.weights}
	if t.up, err = newSide(ctx, gains, scale, 1e-16); err != nil {
		return nil, err
	}
	losses := tail.Function{Name: "Returns", Survival: func(z float64) float64 { return law.CDF(m.Returns, math.Nextafter(-z, -2)) }}
	for k, r := range slices.Backward(t.atoms.returns) {
		losses.Atoms, losses.Masses = append(losses.Atoms, -r), append(losses.Masses, t.atoms.weights[k])
	}
	t.down, err = newSide(ctx, losses, scale, 1e-6*smallest)
	return t, err
}

// side is the continuous part of P(R > z) or of P(R < −z), for z ≥ 0.
type side struct {
	tail.Tree
	marks []float64 // the rising sizes at which it has fallen by some powers of ten
}

// newSide tabulates f without its atoms, down to the probability least.
func newSide(ctx context.Context, f tail.Function, scale, least float64) (s side, err error) {
	f, continuous := f.Continuous()
	if !continuous {
		return s, nil
	}
	s.Tree = tail.Tree{
		Function: f, Effort: &num.Effort{Context: ctx}, Accuracy: 1e-10, Unit: mesh.Binary(scale),
		End: min(f.End(scale, least), farthest*scale),
	}
	if err := s.Freeze(); err != nil {
		return s, err
	}
	for _, fraction := range []float64{1e-9, 1e-4, 0.05} {
		level := fraction * s.Interpolated(0)
		z, err := num.RootWithin(func(z float64) float64 { return s.Interpolated(z) - level }, 0, s.End, 1e-6)
		if err == nil && (len(s.marks) == 0 || z < 0.8*s.marks[0]) {
			s.marks = slices.Insert(s.marks, 0, z)
		}
	}
	return s, nil
}

// place is a capital kept as the sum of a mesh point and an offset, so that a
// small move survives in a very wide cell.
type place struct{ anchor, offset float64 }

func (p place) minus(q place) float64 { return (p.anchor - q.anchor) + (p.offset - q.offset) }

// add adds to a row of the system the term's integrals over one piece of a plan.
func (t *marketTerm) add(r *row, rate float64, p *piece) {
	for k, w := range t.atoms.weights {
		var gain series
		for j, ret := range t.atoms.row(k) {
			gain.Add(ret, (*series)(&p.amounts[j]))
		}
		if gain != (series{}) {
			addMove(r, rate*w, p, (*power)(&gain))
		}
	}
	if t.up.End+t.down.End > 0 && p.amounts[0] != (power{}) {
		t.addContinuous(r, rate, p)
	}
}

// addMove adds the integrals of J(x + gain(x)) − J(x), cut wherever the move
// crosses into another cell.
func addMove(r *row, rate float64, p *piece, gain *power) {
	g := r.mesh
	at := func(x float64) float64 { return gain.At(p.local(x)) }
	steep, steps := 0.0, 1
	for m, c := range gain {
		steep += float64(m) * math.Abs(c)
	}
	if 2*steep > p.to-p.from { // the move need not be monotone
		steps = 16
	}
	start, left := place{p.from, 0}, p.from
	j := g.Landing(r.cell, left, at(left))
	for step := 1; step <= steps; step++ {
		right := p.to - (p.to-p.from)*float64(steps-step)/float64(steps)
		for last := g.Landing(j, right, at(right)); j != last; {
			next, edge := j+1, g[min(j+1, g.Cells())]
			if last < j {
				next, edge = j-1, g[j]
			}
			x, err := num.Root(func(x float64) float64 { return (x - edge) + at(x) }, left, right)
			if err != nil {
				x = left
			}
			end := place{x, 0}
			if move := at(x); steps == 1 && math.Abs(move) < p.to-p.from {
				end = place{edge, -move}
			}
			addLanding(r, rate, p, gain, start, end.minus(start), j)
			start, left, j = end, x, next
		}
		left = right
	}
	addLanding(r, rate, p, gain, start, place{p.to, 0}.minus(start), j)
}

// addLanding is addMove on a range whose moves all end in cell j.
func addLanding(r *row, rate float64, pc *piece, gain *power, start place, length float64, j int) {
	if !(length > 0) {
		return
	}
	g, i := r.mesh, r.cell
	stretch := 2 / g.Width(i)
	var tests, leaving, landing block // by node: a column of tests, and a row of the others
	for n, s := range legendre.Gauss.X {
		offset, weight := start.offset+length*s, rate*length*legendre.Gauss.W[n]
		move, t := gain.At(pc.local(start.anchor+offset)), (start.anchor-g[i]+offset)*stretch-1
		// Bonnet's recursion gives p = P_m(t), and q = P_m(u) at the place u of landing. Within
		// the cell it gives q = P_m(t + d) − P_m(t) instead, free of cancellation.
		p, q, d, u := 1.0, 0.0, move*stretch, t+move*stretch
		if j != i {
			q, d, u = 1, 0, 0
			if j < g.Cells() {
				u = min(max(2*(start.anchor-g[j]+offset+move)/g.Width(j)-1, -1), 1)
			}
		}
		var p0, q0 float64
		for m := range terms {
			tests[m][n], leaving[n][m], landing[n][m] = weight*p, p, q
			rise, fall := num.Rise[m], num.Fall[m]
			p, p0, q, q0 = rise*t*p-fall*p0, p, rise*u*q+(rise*d*p-fall*q0), q
		}
	}
	if j != i {
		r.at(i).AddProduct(-1, &tests, &leaving, terms)
	}
	if j < g.Cells() {
		r.at(j).AddProduct(1, &tests, &landing, terms)
	}
}

// addContinuous adds the integrals of the continuous part, by a rule that is
// finer where moves begin to leave the cell.
func (t *marketTerm) addContinuous(r *row, rate float64, pc *piece) {
	g, i, amount := r.mesh, r.cell, &pc.amounts[0]
	left, right, to := place{g[i], 0}, place{g[i+1], 0}, place{pc.to, 0}
	cuts := []place{{pc.from, 0}}
	cut := func(p place) {
		if math.Abs(p.offset) < g.Width(i)/2 && p.minus(cuts[len(cuts)-1]) > 0 && to.minus(p) > 0 {
			cuts = append(cuts, p)
		}
	}
	for _, z := range t.down.marks {
		cut(place{g[i], z * amount.At(-1)})
	}
	for _, z := range slices.Backward(t.up.marks) {
		cut(place{g[i+1], -z * amount.At(1)})
	}
	cuts = append(cuts, to)
	var p series
	for k, start := range cuts[:len(cuts)-1] {
		length := cuts[k+1].minus(start)
		for n, s := range legendre.Gauss.X {
			x := place{start.anchor, start.offset + length*s}
			num.LegendreAt(p[:], 2*x.minus(left)/g.Width(i)-1)
			t.visit(g, i, x.minus(left), right.minus(x), amount.At(pc.local(x.anchor+x.offset)), func(j int, q series) {
				r.at(j).AddOuter(rate*length*legendre.Gauss.W[n], &p, &q)
			})
		}
	}
}

// visit passes on, cell by cell, the weights that the continuous part gives to
// the coefficients of J, at the given distances from the ends of cell i. Like the
// claims, it integrates a tail against dJ.
func (t *marketTerm) visit(g mesh.Mesh, i int, toLeft, toRight, amount float64, use func(j int, weights series)) {
	if !(amount > 0) {
		return
	}
	here := 2*toLeft/g.Width(i) - 1
	for _, side := range [2]struct {
		*side
		step      int
		remaining float64
	}{{&t.up, 1, toRight}, {&t.down, -1, toLeft}} {
		direction := float64(side.step)
		from, length, start, entering := 0.0, side.remaining/amount, here, 0.0
		for j := i; j >= 0 && j < g.Cells() && from < side.End; j += side.step {
			if j != i {
				length, start = g.Width(j)/amount, -direction
			}
			slope := 2 * direction * amount / g.Width(j)
			var moments series
			side.AddMoments(moments[:terms-1], from, length, start, slope)
			from += length
			weights, leaving := moments.AgainstSlopes(slope), 0.0
			if j > 0 {
				leaving = side.Interpolated(from)
			}
			for m := 0; m < terms; m += 2 {
				weights[m] += entering - leaving
				weights[m+1] -= direction * (entering + leaving)
			}
			use(j, weights)
			entering = leaving
		}
	}
}

// at returns E J(x + ⟨θ, R⟩) − J(x), for x in cell i.
func (t *marketTerm) at(f *mesh.Field, i int, x float64, amounts []float64) float64 {
	sum := t.atoms.change(f, i, x, f.In(i, x), amounts)
	if t.up.End+t.down.End > 0 {
		t.visit(f.Mesh, i, x-f.Mesh[i], f.Mesh[i+1]-x, amounts[0], func(j int, weights series) { sum += weights.Dot(&f.Series[j]) })
	}
	return sum
}

// change returns E J(x + ⟨θ, R⟩) − J(x) over the outcomes, for x in cell i and here = J(x).
func (o *outcomes) change(f *mesh.Field, i int, x, here float64, amounts []float64) (sum float64) {
	for k, w := range o.weights {
		sum += w * (f.Moved(i, x, o.gain(k, amounts)) - here)
	}
	return sum
}

package invest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// searchNodes is the size of the rule that stands in for a law of returns while
// the best amount is sought.
const searchNodes = 20

// marketTerm integrates the market's part of the equation, E J(x + θR) − J(x).
type marketTerm struct {
	atoms              outcomes
	up, down           tail      // the continuous part of P(R > z) and of P(R < −z)
	upMarks, downMarks []float64 // see [tail.marks]
	rule               outcomes  // the whole law, if it is small, or else its Gauss rule
	exact              bool      // rule is the whole law
	means              []float64
}

func (m Model) marketTerm() (t *marketTerm, err error) {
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
	sizes, masses, breaks := slices.Clone(t.atoms.returns), slices.Clone(t.atoms.weights), law.Breaks(m.Returns)
	side := tabulation{
		name: "Returns", survival: m.Returns.Survival, atoms: newStaircase(sizes, masses), breaks: breaks,
		scale: 4 * t.rule.expect([]float64{1}, math.Abs), least: 1e-16, relax: 0.5,
	}
	if t.up, err = side.run(); err != nil {
		return nil, err
	}
	for _, s := range [][]float64{sizes, masses, breaks} {
		slices.Reverse(s)
	}
	floats.Scale(-1, sizes)
	floats.Scale(-1, breaks)
	side.survival = func(z float64) float64 { return law.CDF(m.Returns, math.Nextafter(-z, -2)) }
	side.atoms, side.breaks, side.least, side.relax = newStaircase(sizes, masses), append(breaks, 1), 1e-6*smallest, 0.7
	slices.Sort(side.breaks)
	t.down, err = side.run()
	t.upMarks, t.downMarks = t.up.marks(), t.down.marks()
	return t, err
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
			gain.add(ret, (*series)(&p.amounts[j]))
		}
		if gain != (series{}) {
			addMove(r, rate*w, p, (*power)(&gain))
		}
	}
	if len(t.up)+len(t.down) > 0 && p.amounts[0] != (power{}) {
		t.addContinuous(r, rate, p)
	}
}

// addMove adds the integrals of J(x + gain(x)) − J(x), cut wherever the move
// crosses into another cell.
func addMove(r *row, rate float64, p *piece, gain *power) {
	g := r.mesh
	at := func(x float64) float64 { return gain.at(p.local(x)) }
	steep, steps := 0.0, 1
	for m, c := range gain {
		steep += float64(m) * math.Abs(c)
	}
	if 2*steep > p.to-p.from { // the move need not be monotone
		steps = 16
	}
	start, left := place{p.from, 0}, p.from
	j := g.landing(r.cell, left, at(left))
	for step := 1; step <= steps; step++ {
		right := p.to - (p.to-p.from)*float64(steps-step)/float64(steps)
		for last := g.landing(j, right, at(right)); j != last; {
			next, edge := j+1, g[min(j+1, g.cells())]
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
	stretch := 2 / g.width(i)
	var tests, leaving, landing block // by node: a column of tests, and a row of the others
	for n, s := range gauss.X {
		offset, p, q := start.offset+length*s, &leaving[n], &landing[n]
		move, t := gain.at(pc.local(start.anchor+offset)), (start.anchor-g[i]+offset)*stretch-1
		num.LegendreAt(p[:], t)
		tests.setColumn(n, rate*length*gauss.W[n], p)
		if j == i { // P_m(t + d) − P_m(t) by its own recursion, free of cancellation
			d := move * stretch
			q[1] = d
			for m := 1; m+1 < terms; m++ {
				q[m+1] = rise[m]*((t+d)*q[m]+d*p[m]) - fall[m]*q[m-1]
			}
		} else if j < g.cells() {
			num.LegendreAt(q[:], min(max(2*(start.anchor-g[j]+offset+move)/g.width(j)-1, -1), 1))
		}
	}
	if j != i {
		r.at(i).addProduct(-1, &tests, &leaving, terms)
	}
	if j < g.cells() {
		r.at(j).addProduct(1, &tests, &landing, terms)
	}
}

// addContinuous adds the integrals of the continuous part, by a rule that is
// finer where moves begin to leave the cell.
func (t *marketTerm) addContinuous(r *row, rate float64, pc *piece) {
	g, i, amount := r.mesh, r.cell, &pc.amounts[0]
	left, right, to := place{g[i], 0}, place{g[i+1], 0}, place{pc.to, 0}
	cuts := []place{{pc.from, 0}}
	cut := func(p place) {
		if math.Abs(p.offset) < g.width(i)/2 && p.minus(cuts[len(cuts)-1]) > 0 && to.minus(p) > 0 {
			cuts = append(cuts, p)
		}
	}
	for _, z := range t.downMarks {
		cut(place{g[i], z * amount.at(-1)})
	}
	for _, z := range slices.Backward(t.upMarks) {
		cut(place{g[i+1], -z * amount.at(1)})
	}
	cuts = append(cuts, to)
	var p series
	for k, start := range cuts[:len(cuts)-1] {
		length := cuts[k+1].minus(start)
		for n, s := range gauss.X {
			x := place{start.anchor, start.offset + length*s}
			num.LegendreAt(p[:], 2*x.minus(left)/g.width(i)-1)
			t.visit(g, i, x.minus(left), right.minus(x), amount.at(pc.local(x.anchor+x.offset)), func(j int, q series) {
				r.at(j).addOuter(rate*length*gauss.W[n], &p, &q)
			})
		}
	}
}

// visit passes on, cell by cell, the weights that the continuous part gives to
// the coefficients of J, at the given distances from the ends of cell i. Like the
// claims, it integrates a tail against dJ.
func (t *marketTerm) visit(g mesh, i int, toLeft, toRight, amount float64, use func(j int, weights series)) {
	if !(amount > 0) {
		return
	}
	here := 2*toLeft/g.width(i) - 1
	for _, side := range [2]struct {
		tail      tail
		step      int
		remaining float64
	}{{t.up, 1, toRight}, {t.down, -1, toLeft}} {
		direction := float64(side.step)
		from, length, start, entering := 0.0, side.remaining/amount, here, 0.0
		for j := i; j >= 0 && j < g.cells() && from < side.tail.end(); j += side.step {
			if j != i {
				length, start = g.width(j)/amount, -direction
			}
			slope := 2 * direction * amount / g.width(j)
			var moments series
			side.tail.addMoments(moments[:terms-1], from, length, start, slope)
			from += length
			weights, leaving := moments.againstSlopes(slope), 0.0
			if j > 0 {
				leaving = side.tail.at(from)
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
func (t *marketTerm) at(f *field, i int, x float64, amounts []float64) float64 {
	sum := t.atoms.change(f, i, x, amounts)
	if len(t.up)+len(t.down) > 0 {
		t.visit(f.mesh, i, x-f.mesh[i], f.mesh[i+1]-x, amounts[0], func(j int, weights series) { sum += weights.dot(&f.series[j]) })
	}
	return sum
}

// change returns E J(x + ⟨θ, R⟩) − J(x) over the outcomes, for x in cell i.
func (o *outcomes) change(f *field, i int, x float64, amounts []float64) (sum float64) {
	here := f.in(i, x)
	for k, w := range o.weights {
		gain := o.gain(k, amounts)
		sum += w * (f.in(f.mesh.landing(i, x, gain), x+gain) - here)
	}
	return sum
}

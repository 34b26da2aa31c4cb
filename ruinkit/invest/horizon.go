package invest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/bromwich"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
)

// RuinBefore returns the probability of ruin by the time horizon under a plan, which may
// not be a [Sequence]. It needs neither a profit nor a mean claim. The tolerance is
// relative, 1e-5 by default, and holds down to a probability of 1e-12.
//
// It solves the equation of [Model.Ruin] with some tens of complex killing rates, and
// inverts the Laplace transform in time. Large atoms in the claims put kinks into the
// probability as a function of time; the error may then be [estimate.ErrTolerance], beside
// the best attempt.
func (m Model) RuinBefore(plan Plan, horizon float64, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	if err := guard.NonNegative("horizon", horizon); err != nil {
		return psi, err
	}
	if len(plan.stages) > 1 {
		return psi, fmt.Errorf("%w: RuinBefore takes a stationary plan; for a Sequence use SimulateBefore or RuinWithin", estimate.ErrUnsupported)
	}
	if horizon == 0 {
		return m.RuinWithin(plan, 0, us, opts...)
	}
	return m.ruin(plan, task{stages: plan.sequence(), horizon: horizon, floor: bromwich.Floor, capitals: slices.Sorted(slices.Values(us))}, us, opts)
}

// ghostInfluence is about the share of the roughness of J below 0 that reaches ψ, which
// sees it only through a mean over claims or returns. It steers the mesh, not the error.
const ghostInfluence = 1e-4

// solveBefore solves on one mesh for J(x) = P(ruin by the horizon), when the capital is x
// and the next amounts are chosen after the next event. Its transform in time solves
//
//	cJ′ + ν E[J(x + φ(x)R) − J] + λ E[J(x − Y) − J] = sJ    above 0,
//	cJ′ + (λ + ν)(1 − J) = sJ                               below 0,
//
// so the ghost cells are unknowns like the others.
func (s *solver) solveBefore(g mesh.Mesh, t task) (*solution, [][]piece, error) {
	pieces, err := s.tabulate(g, t.stages[0])
	if err != nil {
		return nil, nil, err
	}
	zero, rate := g.Find(0), s.Rate+s.MarketRate
	rows, r := make([]row, g.Cells()), s.rows[0].on(g)
	for i := range rows {
		if i < zero {
			r.reset(i)
			addMass(r.at(i), -rate*g.Width(i))
		} else {
			s.assemble(r, i, pieces[i])
		}
		r.addPremiums(s.Premium)
		rows[i] = row{first: r.first, blocks: slices.Clone(r.blocks[r.first : r.last+1])}
		s.work += 100 * len(rows[i].blocks) * (r.last - i + 1) // about a fifth of the products for all nodes
	}
	transform := func(n int) bromwich.Transform {
		return func(kill complex128) (re, im bromwich.Functions, err error) {
			re, im = s.killed(g, rows, kill, n)
			return re, im, nil
		}
	}
	rough := make([]bool, g.Cells())
	for i, cell := range pieces {
		rough[i] = slices.ContainsFunc(cell, func(p piece) bool { return p.rough })
	}
	assessed := func(j, low []series) *solution {
		sol := &solution{solver: s, j: mesh.NewField(g, j), zero: zero, capitals: t.capitals, alias: t.rule.Alias()}
		sol.floor = max(sol.j.At(t.reach), t.floor)
		sol.assess(low, make([]float64, len(j)), rough)
		return sol
	}
	sumErr := 0.0
	enough := func(v *bromwich.Inverse) bool {
		sol := assessed(v.Values[0], v.Values[0])
		sumErr = 0
		for i := zero; i < g.Cells(); i++ {
			sumErr = max(sumErr, v.ErrAt(g, 0, i, t.capitals)/sol.level[i])
		}
		return sumErr <= max(s.Tolerance/10, slices.Max(sol.relativeErrors())/10)
	}
	high, err := t.rule.Invert(transform(terms), enough)
	for err == nil && t.rule.Tune(mesh.NewField(g, high.Values[0]).At(t.reach)) {
		high, err = t.rule.Invert(transform(terms), enough)
	}
	if err != nil {
		return nil, nil, err
	}
	low, err := t.rule.Invert(transform(legendre.Low), nil)
	if err != nil {
		return nil, nil, err
	}
	enough(high)
	j := high.Values[0]
	sol := assessed(j, low.Values[0])
	for i := range j {
		if sol.local[i] = max(sol.local[i]-high.Masked(g, 0, i, t.capitals), 0); i < zero {
			sol.local[i], sol.level[i] = ghostInfluence*j[i].Top(), sol.level[zero]
		}
	}
	var rivals []*solution // they show what the errors below 0 do to ψ
	for _, other := range []bromwich.Functions{low.Values, high.Shorter[0], high.Shorter[1]} {
		rivals = append(rivals, assessed(other[0], other[0]))
	}
	for i, err := range t.rule.Worthwhile(sol.relativeErrors(), sumErr) {
		sol.local[i] = err * sol.level[i]
	}
	sol.relative += sumErr
	return sol, pieces, cmp.Or(s.claims.Err, sol.consultRivals(&t.stages[0], rivals))
}

// killed solves the rows with a killing rate and n terms. The real and the imaginary
// part on cell i are the unknowns 2i and 2i + 1.
func (s *solver) killed(g mesh.Mesh, rows []row, kill complex128, n int) (re, im bromwich.Functions) {
	e, r := newElimination(2*len(rows), n), &row{blocks: make([]block, 2*len(rows))}
	for i := range rows {
		for part, sign := range [2]float64{1, -1} {
			r.reset(2*i + part)
			for k := range rows[i].blocks {
				*r.at(2*(rows[i].first+k) + part) = rows[i].blocks[k]
			}
			addMass(r.at(2*i+part), -real(kill)*g.Width(i))
			addMass(r.at(2*i+1-part), sign*imag(kill)*g.Width(i))
			var constant series
			if g[i] < 0 && part == 0 {
				constant[0] = (s.Rate + s.MarketRate) * g.Width(i)
			}
			e.add(r, constant)
		}
	}
	var parts [2][]series
	for i, j := range e.solve() {
		parts[i%2] = append(parts[i%2], j)
	}
	return parts[:1], parts[1:]
}

// consultRivals raises the relative error to what the rivals show at the capitals.
func (sol *solution) consultRivals(plan *Plan, rivals []*solution) error {
	amounts := make([]float64, sol.stocks())
	for _, x := range sol.capitals {
		if err := sol.hold(plan, x, amounts); err != nil {
			return err
		}
		value := sol.step(x, amounts).X
		for _, rival := range rivals {
			sol.relative = max(sol.relative, 4*math.Abs(rival.step(x, amounts).X-value)/max(value, sol.floor))
		}
	}
	return nil
}

package invest

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Improve returns the optimal Howard improvement (3.10) of a plan: at each
// capital x, the θ that minimises Tψ(x, θ) for that plan's ruin probability ψ.
//
// The tolerance is that of [Model.Ruin] and applies to ψ. The minimum is computed
// wherever ψ exceeds a tenth of the tolerance, up to about a million typical claims.
// At larger capitals the plan goes on in its asymptotic form: the plateau t0/r if ψ
// falls like exp(−rx), and otherwise a power of the capital. A plan under which ruin
// is certain leaves nothing to compare, and gives [estimate.ErrNoProfit];
// [Model.Optimal] needs no such start.
func (m Model) Improve(plan Plan, opts ...estimate.Option) (better Plan, err error) {
	defer guard.Recover(&err)
	s, err := m.solver(plan, false, opts)
	if err != nil {
		return better, err
	}
	sol, err := s.solveAll(plan)
	if err != nil {
		return better, err
	}
	if sol.j == nil {
		return better, errCertain
	}
	tilt, _, err := m.bestTilt(math.Inf(1))
	if err != nil {
		return better, err
	}
	if better, err = sol.improve(plan, tilt, 10*s.Tolerance, s.Tolerance); err != nil {
		return better, err
	}
	return better, sol.shortfall(s.Tolerance)
}

var errCertain = fmt.Errorf("%w: ruin is certain under this plan, so no single change improves it; Optimal starts from another", estimate.ErrNoProfit)

// solveAll returns J for the whole of a plan, its first event included, at all
// capitals where it matters.
func (s *solver) solveAll(plan Plan) (*solution, error) {
	stages := plan.sequence()
	if len(stages) > 1 {
		stages = slices.Concat(stages[:1], stages)
	}
	return s.solve(task{stages: stages, floor: s.floor, tolerance: s.Tolerance})
}

// improve tabulates the best amounts to the given relative accuracy, and so closely
// that ψ suffers less than the tolerance.
func (sol *solution) improve(old Plan, tilt []float64, accuracy, tolerance float64) (Plan, error) {
	if sol.MarketRate == 0 || sol.Fraction+sol.Credit == 0 {
		return Constant(make([]float64, sol.stocks())...), nil
	}
	g, c := sol.j.Mesh, sol.chooser(&old, tilt)
	f := fitter{stocks: sol.stocks(), sample: c.choose, halvings: 22, most: 24}
	f.regret = func(h holding, other []float64) float64 {
		fitLimit(other, sol.limit(h.x), h.active&full != 0)
		c.take(h.x)
		// The capital spends about 1/c per unit of its range, and each price jump costs the excess.
		excess := (c.change(other)-c.change(h.amounts))/c.here - 1e-13
		return excess * sol.MarketRate / sol.Premium / (tolerance / 20)
	}
	for i := ghosts; i < sol.trusted(); i++ {
		if err := sol.Context.Err(); err != nil {
			return Plan{}, err
		}
		// The amounts depend on J″, which is known far less well than J.
		f.tolerance = max(accuracy, min(300*sol.local[i]/math.Abs(sol.j.Series[i][0]), 0.01))
		from := g[i]
		for _, kink := range sol.limitKinks() {
			if kink > from && kink < g[i+1] {
				f.fit(from, kink)
				from = kink
			}
		}
		f.fit(from, g[i+1])
	}
	t := &table{model: sol.Model, old: old, scale: sol.scale, pieces: f.pieces}
	t.extend(sol, tilt)
	return t.plan(), nil
}

// lastTabulated is the capital at which a table ends at the latest. Farther out,
// premiums are too small to smooth J, and the best amounts would chase its ripples.
func (s *solver) lastTabulated() float64 { return 0x1p21 * max(s.scale, s.layer()) }

// trusted returns the first cell that lies below the floor or too far out.
func (sol *solution) trusted() int {
	g, i := sol.j.Mesh, ghosts+1
	for i < g.Cells() && sol.j.In(i, g[i]) > sol.floor && g[i+1] <= min(0.7*g.End(), sol.lastTabulated()) {
		i++
	}
	return i
}

// table is a plan in pieces. Beyond them it holds far·(x/end)^growth, within the limit.
type table struct {
	model       Model
	old         Plan
	pieces      []piece
	scale       float64 // a typical claim
	end, growth float64
	far         []float64
	near        []float64 // if set, the mix at the end, which turns into far as the limit rises
}

// extend chooses the form of the plan beyond its pieces.
func (t *table) extend(sol *solution, tilt []float64) {
	last := t.pieces[len(t.pieces)-1]
	t.end, t.far = last.to, make([]float64, len(tilt))
	t.fill(t.end, t.far)
	switch {
	case sol.Fraction == 0 && last.active&full != 0:
	case sol.rate > 0:
		if len(tilt) > 1 && last.active&full != 0 && floats.Sum(t.far) < floats.Sum(tilt)/sol.rate {
			t.near = slices.Clone(t.far)
		}
		floats.ScaleTo(t.far, 1/sol.rate, tilt)
	case floats.Sum(t.far) > 0:
		half := make([]float64, len(tilt))
		t.fill(t.end/2, half)
		t.growth = min(max(math.Log2(floats.Sum(t.far)/floats.Sum(half)), 0), 1)
		if _, regular := law.TailIndex(sol.Claims); regular && t.growth > 0.5 {
			t.growth = 1
		}
	}
}

func (t *table) fill(x float64, amounts []float64) {
	if x > t.end {
		scale := 1.0
		if t.growth > 0 {
			scale = math.Pow(x/t.end, t.growth)
		}
		floats.ScaleTo(amounts, scale, t.far)
		if t.near != nil {
			left := max((floats.Sum(t.far)-t.model.limit(x))/(floats.Sum(t.far)-floats.Sum(t.near)), 0)
			for j := range amounts {
				amounts[j] += min(left, 1) * (t.near[j] - t.far[j])
			}
		}
		fitLimit(amounts, t.model.limit(x), false)
		return
	}
	p := &t.pieces[sort.Search(len(t.pieces)-1, func(i int) bool { return t.pieces[i].to > x })]
	if p.rough { // keeping the old amounts does no harm, by Theorem 3.9
		_ = t.model.hold(&t.old, x, amounts)
		return
	}
	p.fill(x, amounts)
	fitLimit(amounts, t.model.limit(x), p.active&full != 0)
}

func (t *table) plan() Plan {
	plan := Plan{stocks: len(t.far), fill: t.fill}
	below, above := make([]float64, len(t.far)), make([]float64, len(t.far))
	for _, p := range t.pieces {
		for _, x := range t.old.joints {
			if p.rough && x > p.from && x < p.to {
				plan.joints = append(plan.joints, x)
			}
		}
		plan.joints = append(plan.joints, p.to)
		if p.from > 0 {
			t.fill(math.Nextafter(p.from, 0), below)
			t.fill(p.from, above)
			step, size := floats.Distance(below, above, 1), max(floats.Sum(below), floats.Sum(above))
			t.fill(p.from+t.scale/10, above)
			if step > 0.02*max(size, floats.Sum(above)) {
				plan.jumps = append(plan.jumps, p.from)
			}
		}
	}
	if len(plan.jumps) <= 4 { // many jumps are small ones, and would only bloat a mesh
		plan.edges = plan.jumps
	}
	return plan
}

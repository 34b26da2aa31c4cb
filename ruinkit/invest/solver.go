package invest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

const (
	defaultTolerance = 1e-5
	smallest         = 1e-20 // the probability below which a tolerance turns absolute
	groundError      = 5e-10 // the relative error of the tables behind every solution
	maxCells         = 600
	maxPieces        = 50_000     // of a plan, over all passes; it ends the work on a wild one
	maxWork          = 20_000_000 // products of blocks, after which a call refines no more
	maxPasses        = 60
	maxRatio         = 1e9 // of price jumps or premiums to claims, and of a price after a jump to that before
	maxSummedAtoms   = 20_000
)

// solver holds what the solutions of one call share. It is not safe for
// concurrent use, but its solutions are.
type solver struct {
	Model
	config.Settings
	claims *claimTerm
	market *marketTerm
	breaks []float64 // of the claims
	scale  float64   // a power of two near a typical claim
	margin float64   // c − λ E Y
	floor  float64   // the least probability that a task may ask about
	fatal  float64   // P(Y > cZ)
	work   int       // done so far, in products of blocks
	light  bool      // the claims have an exponential moment
}

// solver checks a call's arguments. Its solutions keep their relative accuracy down to
// smallest if deep, and otherwise to a tenth of the tolerance.
func (m Model) solver(plan Plan, deep bool, opts []estimate.Option) (s *solver, err error) {
	m.Scenarios = slices.Clone(m.Scenarios) // results outlive the call
	for i := range m.Scenarios {
		m.Scenarios[i].Returns = slices.Clone(m.Scenarios[i].Returns)
	}
	s = &solver{Model: m}
	if s.Settings, err = guard.Options(defaultTolerance, opts); err != nil {
		return nil, err
	}
	if err := guard.First(m.Validate(), m.suits(plan), s.Context.Err()); err != nil {
		return nil, err
	}
	s.breaks, s.margin, s.light = law.Breaks(m.Claims), m.profit(), law.MGFLimit(m.Claims) > 0
	typical := law.InverseSurvival(m.Claims, 0.3*m.Claims.Survival(0))
	if !(typical > 1e-100 && typical < 1e100) {
		return nil, fmt.Errorf("%w: a typical claim is %v; choose a unit that puts it between 1e-100 and 1e100", estimate.ErrLimit, typical)
	}
	if ratio := max(m.MarketRate, m.Premium/typical) / m.Rate; ratio > maxRatio {
		return nil, fmt.Errorf("%w: MarketRate, or Premium in typical claims, is %.3g times Rate, at most %g", estimate.ErrLimit, ratio, maxRatio)
	}
	s.scale = binary(typical)
	if s.floor = s.Tolerance / 10; deep {
		s.floor = smallest
	}
	if s.claims, err = newClaimTerm(m.Claims, s.scale, 1e-6*s.Tolerance*s.floor); err != nil {
		return nil, err
	}
	s.fatal = law.MGFSecant(m.Claims, -1/m.layer()) / m.layer()
	if s.market, err = m.marketTerm(); err != nil {
		return nil, err
	}
	if mean := slices.Max(s.market.means); mean > maxRatio {
		return nil, fmt.Errorf("%w: a mean return of %.3g, at most %g", estimate.ErrLimit, mean, maxRatio)
	}
	return s, nil
}

// layer returns ε, the mean premium between two events.
func (m *Model) layer() float64 { return m.Premium / (m.Rate + m.MarketRate) }

// task says which ruin probability is wanted, and how well.
type task struct {
	stages    []Plan
	events    int     // 0 for an infinite horizon
	reach     float64 // the largest capital of interest; 0 for all that a table covers
	floor     float64 // below this probability the tolerance is absolute
	tolerance float64
	edges     []float64 // of an earlier mesh, to start from
}

// solution is J for the events after the first, from which one step of the
// operator gives ψ.
type solution struct {
	*solver
	outlook
	j        *field
	claim    []power   // E J(x − Y) − J(x) on each cell
	local    []float64 // the error that arises in each cell
	level    []float64 // the probability that it is measured against
	edges    []float64 // the mesh without the rough places
	floor    float64
	relative float64 // the error relative to max(ψ, floor)
	rest     float64 // the absolute error from ending the mesh
}

// solve refines and extends a mesh until the solution meets the tolerance, or no
// longer can. Ruin may be certain, and then there is no J.
func (s *solver) solve(t task) (*solution, error) {
	var o outlook
	for _, p := range t.stages {
		settled := o.settled
		var err error
		if o, err = s.survey(p); err != nil {
			return nil, err
		}
		o.settled = max(o.settled, settled)
	}
	if o.certain && t.events == 0 {
		return &solution{solver: s, outlook: o}, nil
	}
	if t.events > 0 {
		o = outlook{}
	}
	edges, rough, best := s.firstEdges(t, o), s.roughPlaces(t.stages), (*solution)(nil)
	for pass, tabulated := 0, 0; pass < maxPasses && tabulated < maxPieces; pass++ {
		end := slices.Max(edges)
		g := newMesh(s.layer(), slices.Concat(edges, slices.DeleteFunc(slices.Clone(rough), func(x float64) bool { return x >= end })))
		if (g.cells() > maxCells || s.work > maxWork) && best != nil {
			break
		}
		sol, pieces, err := s.solveOn(g, t)
		if err != nil {
			return nil, err
		}
		for _, cell := range pieces {
			tabulated += len(cell)
		}
		var ratio float64
		sol.outlook, sol.edges = o, edges
		sol.rest, ratio = s.remainder(sol, t)
		if t.events == 0 && t.reach > 0 { // only paths that survive to the end can miss it
			sol.rest *= min(max(1-sol.j.at(t.reach), 0)/max(1-sol.rest, 1e-300), 1)
		}
		if best == nil || !(sol.worst() > best.worst()) {
			best = sol
		}
		if sol.worst() <= t.tolerance {
			break
		}
		count, goal := len(edges), max(t.tolerance, 2*groundError)
		if sol.relative > 0.8*goal {
			edges = append(slices.Clip(edges), sol.cuts(goal, pieces)...)
		}
		if excess := sol.rest / (0.2 * goal * sol.floor); excess > 1 && (ratio > 0 || len(edges) == count) {
			factor := math.Ldexp(4, min(pass, 16))
			if ratio > 0 && ratio < 1 {
				factor = min(1.5*math.Pow(1.5, -math.Log(excess)/math.Log(ratio)), 0x1p32)
			}
			for x := end; x < min(factor*end, farthest*s.scale); {
				x = binary(x * min(max(factor, 2), 4))
				edges = append(slices.Clip(edges), x)
			}
		}
		if len(edges) == count {
			break
		}
	}
	if math.IsNaN(best.worst()) {
		return nil, fmt.Errorf("%w: the equation of ruin is singular in floating point", estimate.ErrTolerance)
	}
	return best, nil
}

// worst is the largest relative error at the capitals of interest.
func (sol *solution) worst() float64 {
	if sol.j == nil {
		return 0
	}
	return sol.relative + sol.rest/sol.floor
}

// shortfall returns an error if the solution misses a tolerance.
func (sol *solution) shortfall(tolerance float64) error {
	switch {
	case sol.worst() <= tolerance:
		return nil
	case sol.rest/sol.floor > sol.relative:
		return fmt.Errorf("%w: ψ falls so slowly with capital that the relative error is %.2g, not %.2g", estimate.ErrTolerance, sol.worst(), tolerance)
	}
	return fmt.Errorf("%w: the relative error is %.2g on %d cells, not %.2g", estimate.ErrTolerance, sol.worst(), sol.j.mesh.cells(), tolerance)
}

// solveOn solves on one mesh, and also returns the pieces of the last plan that it used.
func (s *solver) solveOn(g mesh, t task) (*solution, [][]piece, error) {
	var pieces [][]piece
	j := pair{make([]series, g.cells()), make([]series, g.cells())}
	earlier, rough := make([]float64, g.cells()), make([]bool, g.cells())
	watch := func(now []series) {
		for i := ghosts; i < len(now); i++ {
			earlier[i] = max(earlier[i], now[i].top())
		}
	}
	last := len(t.stages) - 1
	for k := last; k >= 0; k-- {
		events := 1
		if k == last {
			events = t.events - last
		}
		if k == 0 { // the first event is left to the operator
			events--
		}
		var err error
		if pieces, err = s.tabulate(g, t.stages[k]); err != nil {
			return nil, nil, err
		}
		switch {
		case k == last && t.events == 0:
			j, err = s.stationary(g, pieces)
		case events > 0:
			err = s.iterate(g, pieces, events, j, watch)
		}
		if err != nil {
			return nil, nil, err
		}
		for i, cell := range pieces {
			rough[i] = rough[i] || slices.ContainsFunc(cell, func(p piece) bool { return p.rough })
		}
	}
	sol := &solution{solver: s, j: newField(g, j[0])}
	sol.floor = max(sol.j.at(cmp.Or(t.reach, s.lastTabulated())), t.floor)
	sol.assess(j[1], earlier, rough)
	return sol, pieces, nil
}

// summed reports whether the operator sums over the claims one by one, which
// spares the mesh from resolving the kink that each leaves in ψ.
func (s *solver) summed() bool {
	return len(s.claims.smooth) == 0 && len(s.claims.atoms.sizes) <= maxSummedAtoms
}

// assess sets the claim term and the errors, given the solution of lower degree,
// the top coefficients of earlier events, and the cells where a plan is too rough.
func (sol *solution) assess(low []series, earlier []float64, rough []bool) {
	g, j := sol.j.mesh, sol.j.series
	sol.claim, sol.local, sol.level = make([]power, len(j)), make([]float64, len(j)), make([]float64, len(j))
	share := sol.Rate / (sol.Rate + sol.MarketRate)
	start, _ := j[ghosts].ends()
	below := (1 - start) * sol.fatal
	for i := ghosts; i < len(j); i++ {
		var claim series
		for k := i; k >= 0; k-- {
			b := sol.claims.between(g, i, k)
			if b == nil {
				break
			}
			part := b.apply(&j[k])
			claim.add(1/g.width(i), &part)
		}
		distance := 0.0
		for m := range claim {
			claim[m] *= float64(2*m + 1)
			distance += math.Abs(j[i][m] - low[i][m])
		}
		sol.claim[i] = claim.power()
		left, right := j[i].ends()
		unseen := max(math.Abs(sol.j.jump(i)), math.Abs(sol.j.jump(i-1))*min(float64(i-ghosts), 1))
		if !sol.summed() {
			// The claim term is continuous, so a step from the cell below is an error too.
			first, last := claim.ends()
			unseen += share * (claim.top() + math.Abs(first-below))
			if i > ghosts {
				sol.local[i-1] += share * math.Abs(first-below)
			}
			below = last
		}
		if rough[i] {
			unseen += math.Abs(left - right)
		}
		sol.local[i] = max(j[i].top(), earlier[i]/100) + unseen
		sol.level[i] = max(right, right+share*sol.claim[i].at(1), sol.floor)
		sol.relative = max(sol.relative, 2*(distance+unseen)/sol.level[i]+groundError)
	}
}

// cuts returns new edges for the cells in which most of the error arises.
func (sol *solution) cuts(tolerance float64, pieces [][]piece) (edges []float64) {
	g, largest, lost := sol.j.mesh, 0.0, 0
	for i := ghosts; i < g.cells(); i++ {
		largest = max(largest, sol.local[i]/sol.level[i])
	}
	threshold := min(tolerance/4, largest/2)
	// Past a cell that is far too wide, the solution says little about the next ones.
	for i := ghosts; i < g.cells() && lost < 3; i++ {
		excess := sol.local[i] / sol.level[i] / threshold
		if !(excess > 1) || g.width(i) < 1e-10*g[i] {
			continue
		}
		if sol.local[i] > 0.1*math.Abs(sol.j.series[i][0]) {
			lost++
		}
		mid, jump := middle(g[i], g[i+1]), math.Inf(1)
		for _, p := range pieces[i] {
			if p.jumps && p.from > g[i]*(1+1e-10) && math.Abs(p.from-mid) < math.Abs(jump-mid) {
				jump = p.from
			}
		}
		if jump < g[i+1] {
			mid = jump
		} else if excess > 500 {
			edges = append(edges, middle(g[i], mid), middle(mid, g[i+1]))
		}
		edges = append(edges, mid)
	}
	return edges
}

// neededEdges returns the edges without those that the tolerance does not need.
func (sol *solution) neededEdges(tolerance float64) (edges []float64) {
	g, dropped := sol.j.mesh, -2
	for _, e := range slices.Compact(slices.Sorted(slices.Values(sol.edges))) {
		i := g.find(e)
		if i < g.cells() && i > dropped+1 && max(sol.local[i]/sol.level[i], sol.local[i-1]/sol.level[i]) < tolerance/2000 {
			dropped = i
			continue
		}
		edges = append(edges, e)
	}
	return edges
}

// step returns Tψ(x, θ), for the ψ behind J.
func (sol *solution) step(x float64, amounts []float64) estimate.Value {
	if sol.j == nil {
		return estimate.Value{X: 1}
	}
	f := sol.j
	i, value := f.mesh.find(x), 0.0
	if i < f.mesh.cells() {
		here, claim := f.in(i, x), sol.claim[i].at(f.mesh.local(i, x))
		if sol.summed() {
			claim = 0
			for k, j := 0, i; k < len(sol.claims.atoms.sizes); k++ {
				y := sol.claims.atoms.sizes[k]
				j = f.mesh.landing(j, x, -y)
				claim += sol.claims.atoms.masses[k] * (f.in(j, x-y) - here)
			}
		}
		value = here + (sol.Rate*claim+sol.MarketRate*sol.market.at(f, i, x, amounts))/(sol.Rate+sol.MarketRate)
	}
	return sol.estimate(value)
}

// estimate attaches the error to a mean of values of J.
func (sol *solution) estimate(value float64) estimate.Value {
	value = min(max(value, 0), 1)
	return estimate.Value{X: value, Err: min(sol.relative*max(value, sol.floor)+sol.rest, 1)}
}

package invest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/bromwich"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

const (
	defaultTolerance = 1e-5
	smallest         = 1e-20 // the probability below which a tolerance turns absolute
	groundError      = 5e-10 // the relative error of the tables behind every solution
	maxCells         = 600
	maxPieces        = 50_000     // of a plan, over all passes; it ends the work on a wild one
	maxWork          = 20_000_000 // products of blocks, after which a call refines no more
	maxRatio         = 1e9        // of price jumps or premiums to claims, and of a price after a jump to that before
	maxSummedAtoms   = 20_000
)

// solver holds what the solutions of one call share. It is not safe for
// concurrent use, but its solutions are.
type solver struct {
	Model
	config.Settings
	claims *claimTerm
	market *marketTerm
	scale  float64 // a power of two near a typical claim
	margin float64 // c − λ E Y
	floor  float64 // the least probability that a task may ask about
	work   int     // done so far, in products of blocks
	rows   [2]row  // scratch
	// summed says that the operator sums over the claims one by one, which spares the
	// mesh from resolving the kink that each leaves in ψ.
	summed bool
	light  bool // the claims have an exponential moment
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
	s.margin, s.light = m.profit(), law.MGFLimit(m.Claims) > 0
	typical := law.InverseSurvival(m.Claims, 0.3*m.Claims.Survival(0))
	if !(typical > 1e-100 && typical < 1e100) {
		return nil, fmt.Errorf("%w: a typical claim is %v; choose a unit that puts it between 1e-100 and 1e100", estimate.ErrLimit, typical)
	}
	if ratio := max(m.MarketRate, m.Premium/typical) / m.Rate; ratio > maxRatio {
		return nil, fmt.Errorf("%w: MarketRate, or Premium in typical claims, is %.3g times Rate, at most %g", estimate.ErrLimit, ratio, maxRatio)
	}
	s.scale = mesh.Binary(typical)
	if s.floor = s.Tolerance / 10; deep {
		s.floor = smallest
	}
	claims := tail.OfClaims(m.Claims)
	s.claims = newClaimTerm(tail.NewKernel(s.Context, claims, tail.Values, s.scale, 1e-12, 1e-6*s.Tolerance*s.floor), m.layer())
	_, continuous := claims.Continuous()
	s.summed = !continuous && len(claims.Atoms) <= maxSummedAtoms
	if s.market, err = m.marketTerm(s.Context); err != nil {
		return nil, err
	}
	if mean := slices.Max(s.market.means); mean > maxRatio {
		return nil, fmt.Errorf("%w: a mean return of %.3g, at most %g", estimate.ErrLimit, mean, maxRatio)
	}
	return s, nil
}

// needMean returns an error if the mean claim is unknown, so that nothing tells whether
// ruin is certain.
func (s *solver) needMean() error {
	if math.IsNaN(s.margin) {
		return s.claims.NoMean()
	}
	return nil
}

// layer returns ε, the mean premium between two events.
func (m *Model) layer() float64 { return m.Premium / (m.Rate + m.MarketRate) }

// task says which ruin probability is wanted, and how well.
type task struct {
	stages    []Plan
	events    int            // 0 for no limit on their number
	horizon   float64        // 0 for no limit in time
	rule      *bromwich.Rule // that inverts at the horizon
	capitals  []float64      // if not nil, the only ones at which the tolerance must hold, rising
	reach     float64        // the largest capital of interest; 0 for all that a table covers
	floor     float64        // below this probability the tolerance is absolute
	tolerance float64
	edges     []float64 // of an earlier mesh, to start from
}

// forEver reports whether the task is ultimate ruin.
func (t task) forEver() bool { return t.events == 0 && t.horizon == 0 }

// solution is J for the events after the first, from which one step of the
// operator gives ψ.
type solution struct {
	*solver
	asymptotics
	j        *mesh.Field
	claim    []power   // E J(x − Y) − J(x) on each cell
	local    []float64 // the error that arises in each cell
	level    []float64 // the probability that it is measured against
	rough    []float64 // the edges at which J is known not to be smooth
	zero     int       // the cell that starts at 0
	floor    float64
	relative float64   // the error relative to max(ψ, floor)
	rest     float64   // the absolute error from ending the mesh
	decays   bool      // J stays above its own error up to the end
	capitals []float64 // those of the task
	alias    float64   // the absolute error from the inversion in time
}

// solve refines and extends a mesh until the solution meets the tolerance, or no
// longer can. Ruin may be certain, and then there is no J.
func (s *solver) solve(t task) (*solution, error) {
	if err := s.needMean(); err != nil && t.forEver() {
		return nil, err
	}
	var o asymptotics
	for _, p := range t.stages {
		settled := o.settled
		var err error
		if o, err = s.asymptoticsOf(p); err != nil {
			return nil, err
		}
		o.settled = max(o.settled, settled)
	}
	if o.certain && t.forEver() {
		return &solution{solver: s, asymptotics: o}, nil
	}
	if !t.forEver() {
		o = asymptotics{}
	}
	layer := s.layer()
	if t.horizon > 0 { // J is constant below −c·horizon
		layer, t.rule = min(layer, s.Premium*t.horizon/12), bromwich.New(t.horizon, s.Settings)
		s.claims.layer = math.Inf(1)
	}
	var best *solution
	edges, rough, pass, tabulated := s.firstEdges(t, o), s.roughPlaces(t.stages), 0, 0
	end := slices.Max(edges)
	rough = slices.DeleteFunc(rough, func(x float64) bool { return x >= end })
	goal := max(t.tolerance, 2*groundError)
	err := mesh.Refine(newMesh(layer, append(edges, rough...)), goal, maxCells, func(g mesh.Mesh) (mesh.Attempt, error) {
		sol, pieces, err := s.solveOn(g, t)
		if err != nil {
			return mesh.Attempt{}, err
		}
		for _, cell := range pieces {
			tabulated += len(cell)
		}
		sol.asymptotics, sol.rough = o, rough
		further := sol.setRest(t, goal, pass)
		if pass++; best == nil || !(sol.worst() > best.worst()) {
			best = sol
		}
		a := mesh.Attempt{Mesh: g, Cut: sol.atJumps(pieces), Check: func() (float64, bool, error) { return best.worst(), true, nil }}
		if s.work <= maxWork && tabulated < maxPieces {
			// Each pass before a horizon is dear, so the end is settled first.
			if sol.relative > 0.8*goal && (t.horizon == 0 || further == nil) {
				a.Local = sol.relativeErrors()
			}
			if sol.decays || a.Local == nil {
				a.Further = further
			}
		}
		return a, nil
	})
	if err != nil && !errors.As(err, new(mesh.Shortfall)) {
		return nil, err
	}
	return best, best.addLostTail(t)
}

// addLostTail widens the error by what the claims' survival function may have lost.
func (sol *solution) addLostTail(t task) error {
	if !sol.claims.Loss.Lost() {
		return nil
	}
	s := *sol.solver
	s.claims = newClaimTerm(s.claims.Upper(), s.claims.layer)
	upper, _, err := s.solveOn(sol.j.Mesh, t)
	if err != nil {
		return err
	}
	lost := 0.0
	for i := sol.zero; i < sol.j.Mesh.Cells(); i++ {
		lost = max(lost, 2*(sol.j.Series[i].Distance(&upper.j.Series[i])+s.claims.Loss.At(sol.j.Mesh[i]))/sol.level[i])
	}
	sol.relative += lost
	return nil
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
	case sol.claims.Loss.Lost():
		return sol.claims.Loss.Explain("Claims")
	case sol.alias > 0 && sol.rest/sol.floor < sol.relative:
		return bromwich.Unsettled(sol.worst())
	case sol.rest/sol.floor > sol.relative:
		return fmt.Errorf("%w: ψ falls so slowly with capital that the relative error is %.2g, not %.2g", estimate.ErrTolerance, sol.worst(), tolerance)
	}
	return mesh.Shortfall{Worst: sol.worst(), Tolerance: tolerance, Cells: sol.j.Mesh.Cells()}
}

// solveOn solves on one mesh, and also returns the pieces of the last plan that it used.
func (s *solver) solveOn(g mesh.Mesh, t task) (*solution, [][]piece, error) {
	if t.horizon > 0 {
		return s.solveBefore(g, t)
	}
	var pieces [][]piece
	j := pair{make([]series, g.Cells()), make([]series, g.Cells())}
	earlier, rough := make([]float64, g.Cells()), make([]bool, g.Cells())
	watch := func(now []series) {
		for i := ghosts; i < len(now); i++ {
			earlier[i] = max(earlier[i], now[i].Top())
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
	sol := &solution{solver: s, j: mesh.NewField(g, fillGhosts(j[0])), zero: ghosts}
	sol.floor = max(sol.j.At(cmp.Or(t.reach, s.lastTabulated())), t.floor)
	sol.assess(j[1], earlier, rough)
	return sol, pieces, s.claims.Err
}

// assess sets the claim term and the errors, given the solution of lower degree,
// the top coefficients of earlier events, and the cells where a plan is too rough.
func (sol *solution) assess(low []series, earlier []float64, rough []bool) {
	g, j, zero := sol.j.Mesh, sol.j.Series, sol.zero
	sol.claim, sol.local, sol.level = make([]power, len(j)), make([]float64, len(j)), make([]float64, len(j))
	share := sol.Rate / (sol.Rate + sol.MarketRate)
	var below float64 // the claim term at the upper end of the cell below
	for i := zero; i < len(j); i++ {
		var claim series
		for k := i; k >= 0; k-- {
			b := sol.claims.between(g, i, k)
			if b == nil {
				break
			}
			part := b.Apply(&j[k])
			claim.Add(1/g.Width(i), &part)
		}
		for m := range claim {
			claim[m] *= float64(2*m + 1)
		}
		sol.claim[i] = claim.Power()
		left, right := j[i].Ends()
		unseen := 0.0 // by the series of J
		if !sol.summed {
			// The claim term is continuous, so a step from the cell below is an error too.
			first, last := claim.Ends()
			switch {
			case i > zero:
				sol.local[i-1] += share * math.Abs(first-below)
			case sol.alias > 0: // before a horizon its value at 0 is not known
				below = first
			default:
				below = (1 - left) * sol.claims.fatalAt(0)
			}
			unseen += share * (claim.Top() + math.Abs(first-below))
			below = last
		}
		if rough[i] {
			unseen += math.Abs(left - right)
		}
		sol.local[i] = max(mesh.Roughness(j[zero:], i-zero, terms), earlier[i]/100) + unseen
		sol.level[i] = max(right, right+share*sol.claim[i].At(1), sol.floor)
		if sol.capitals == nil || g.Holds(i, sol.capitals) {
			sol.relative = max(sol.relative, (mesh.Error(j[zero:], low[zero:], i-zero)+2*unseen)/sol.level[i]+groundError)
		}
	}
}

// relativeErrors returns the error that arises in each cell, over its level.
func (sol *solution) relativeErrors() []float64 {
	errs := make([]float64, len(sol.local))
	for i := range errs {
		if sol.level[i] > 0 {
			errs[i] = sol.local[i] / sol.claims.Floor(sol.level[i], sol.Tolerance)
		}
	}
	return errs
}

// atJumps returns a function that gives the jump of the plan nearest the middle of a cell, or NaN.
func (sol *solution) atJumps(pieces [][]piece) func(i int) float64 {
	return func(i int) float64 {
		g, jump := sol.j.Mesh, math.NaN()
		mid := g[i] + g.Width(i)/2
		for _, p := range pieces[i] {
			if p.jumps && p.from > g[i]*(1+1e-10) && !(math.Abs(p.from-mid) >= math.Abs(jump-mid)) {
				jump = p.from
			}
		}
		return jump
	}
}

// neededEdges returns the edges without those that the tolerance does not need.
func (sol *solution) neededEdges(tolerance float64) (edges []float64) {
	g, dropped := sol.j.Mesh, -2
	for _, e := range g[ghosts+1:] {
		if slices.Contains(sol.rough, e) {
			continue
		}
		i := g.Find(e)
		if i < g.Cells() && i > dropped+1 && max(sol.local[i]/sol.level[i], sol.local[i-1]/sol.level[i]) < tolerance/2000 {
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
	i, value := f.Mesh.Find(x), 0.0
	if i < f.Mesh.Cells() {
		here, claim := f.In(i, x), sol.claim[i].At(f.Mesh.Local(i, x))
		if sol.summed {
			claim = 0
			for k, j := 0, i; k < len(sol.claims.Atoms); k++ {
				y := sol.claims.Atoms[k]
				j = f.Mesh.Landing(j, x, -y)
				claim += sol.claims.Masses[k] * (f.In(j, x-y) - here)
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

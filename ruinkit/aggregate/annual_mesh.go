package aggregate

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/law"
)

const (
	mostCells   = 350
	mostSingles = 120 // edges at the jumps and kinks of ψ
)

// A ruinProblem is ruin within some years, or ever, at given capitals.
type ruinProblem struct {
	*operator
	years   int
	us      []float64
	highest float64 // of the capitals
	reach   float64 // the highest capital that they can become before the last year
	safe    float64 // the capital from which ψ is 0
	singles atoms   // where ψ jumps or has a kink, with a rough size
}

// galerkinRuin solves on a mesh that it refines and extends until the tolerance is met.
func (y *year) galerkinRuin(years int, us []float64) (psi estimate.Curve, err error) {
	p := ruinProblem{operator: y.newOperator(y.loss, min(max(1e-5*y.Tolerance, 1e-13), 1e-10)), years: years, us: us, highest: slices.Max(us), reach: math.Inf(1)}
	if p.highest > 1e100*y.spread {
		return psi, fmt.Errorf("%w: a capital of %v, at most 1e100 times the spread of Loss", estimate.ErrLimit, p.highest)
	}
	if years != ever {
		p.reach = p.highest
		for range years - 1 {
			p.reach += y.gain(p.reach)
		}
	}
	p.safe, p.singles = y.safeCapital(years), y.singularities(years)
	var lawErr []float64
	steps := p.steps()
	g := mesh.Mesh{0, mesh.Binary(y.spread)}
	err = mesh.Refine(g.With(p.further(g, 64*y.spread)...), y.Tolerance, mostCells, func(g mesh.Mesh) (mesh.Attempt, error) {
		if g.End() > p.safe {
			g = append(slices.Clone(g[:g.Find(p.safe*(1-1e-11))+1]), p.safe)
		}
		s, err := p.system(g)
		if err != nil {
			return mesh.Attempt{}, err
		}
		series, rough := p.solve(s, legendre.Terms)
		field := mesh.NewField(g, series)
		a := mesh.Attempt{Mesh: g, Local: rough, Cut: func(i int) float64 { return p.cut(g[i], g[i+1]) }}
		least := max(field.At(p.highest), y.loss.Floor(promised, y.Tolerance))
		for i := range rough {
			_, right := series[i].Ends()
			a.Local[i] /= max(right, series[i][0]/100, least)
		}
		beyond := p.beyond(field)
		if beyond > y.Tolerance/16*least && g.End() < 1e150*y.spread {
			short := 32 * beyond / y.Tolerance / least
			a.Further = p.further(g, g.End()*min(short*short, max(16, min(g.End()/y.spread/64, 1e12))))
			for i, err := range a.Local { // the last cells show the end of the mesh, which is about to move
				if g[i+1] > g.End()/4 || err < y.Tolerance/4 {
					a.Local[i] = 0
				}
			}
		}
		a.Check = func() (worst float64, curable bool, err error) {
			low, _ := p.solve(s, legendre.Low)
			psi = curve.Of(us, "Galerkin's method for the recursion over a year", func(u float64) (float64, float64) {
				if u*(1+fuzz) >= p.safe {
					return 0, 0
				}
				value, err := field.At(u), beyond
				if i := g.Find(u * (1 + fuzz)); i < g.Cells() {
					value, err = field.In(i, u), err+p.cellError(g, series, low, i)
				}
				return value, err + 10*p.kernel.Accuracy*math.Abs(value)
			})
			curable = true
			if len(a.Further) == 0 && lawErr == nil && y.doubt != nil {
				lawErr, err = p.lawError(field)
			}
			for k, u := range us {
				fixed, scale := steps(field, u), max(psi.P[k], promised)
				if lawErr != nil {
					fixed += lawErr[k]
				}
				curable = curable && (fixed < y.Tolerance*scale || fixed < psi.Err[k])
				psi.Err[k] = min(psi.Err[k]+fixed, 1)
				worst = max(worst, shortfall(psi.P[k], psi.Err[k]))
			}
			return worst, curable, err
		}
		return a, nil
	})
	return psi, err
}

// solve returns ψ, and in each cell the largest error that arises there in any year.
func (p *ruinProblem) solve(s system, terms int) (psi []legendre.Series, rough []float64) {
	psi, rough = make([]legendre.Series, len(s.rows)), make([]float64, len(s.rows))
	note := func() {
		for i := range psi {
			rough[i] = max(rough[i], math.Abs(psi[i][terms-2])+math.Abs(psi[i][terms-1]))
		}
	}
	if p.years == ever {
		psi = s.fixedPoint(terms)
		note()
	}
	for n := 0; n < p.years && p.Context.Err() == nil; n++ {
		psi = s.step(psi, terms)
		note()
	}
	return psi, rough
}

// cellError estimates the error of ψ in cell i. A step to a neighbour is an error too, unless ψ has one there.
func (p *ruinProblem) cellError(g mesh.Mesh, series, low []legendre.Series, i int) float64 {
	s := &series[i]
	err := s.Distance(&low[i])
	// No neighbour shows a kink just above 0. The terms then hardly fall, and as many again are missing.
	if i == 0 && 4*s.Top() > math.Abs(s[legendre.Low-2])+math.Abs(s[legendre.Low-1]) {
		err += legendre.Terms / 2 * s.Top()
	}
	for _, k := range []int{i - 1, i} {
		step := mesh.Step(series, k)
		if n := p.singles.upTo(g[k+1] * (1 + 1e-11)); len(p.atoms) > 0 && n > 0 && p.singles[n-1].at >= g[k+1]*(1-1e-11) {
			step -= mesh.Step(low, k)
		}
		err += math.Abs(step)
	}
	return 2 * err
}

// further returns edges that double from the end of g to a new one, with the singularities between.
func (p *ruinProblem) further(g mesh.Mesh, end float64) (edges []float64) {
	x := g.End()
	for x < end && x <= min(p.reach*(1+1e-9), p.safe) {
		if x > 1e3*max(p.highest, p.spread, p.income) { // far beyond the capitals ψ matters less
			x *= 2
		}
		x *= 2
		edges = append(edges, x)
	}
	for _, s := range slices.Clone(p.singles).heaviest(mostSingles) {
		if s.at < x && (s.at > g.End() || g.Cells() == 1) && s.mass > p.Tolerance {
			edges = append(edges, s.at)
		}
	}
	return edges
}

// beyond estimates ψ at the end of the mesh, which bounds the error of taking it to be 0 from there on.
// It continues the falls of ψ over the last two fourfold ranges as a geometric series.
func (p *ruinProblem) beyond(psi *mesh.Field) float64 {
	end := psi.Mesh.End()
	if end >= p.reach*(1+1e-9) || end == p.safe {
		return 0
	}
	last := math.Abs(psi.At(end / 4))
	beyond := 2 * last / max(1-last/math.Abs(psi.At(end/16)-psi.At(end/4)), 1e-3)
	if !(last > 0) {
		beyond = 0
	}
	if p.years == ever && p.Interest == 0 { // a rare, huge loss shows only here
		if huge := law.StopLoss(p.Loss, end) / p.drift; huge > beyond {
			beyond = huge
		}
	}
	return min(max(beyond, p.loss.Survival(end+p.gain(end))), 1)
}

// lawError returns how far the error of the loss's survival function may move ψ.
func (p *ruinProblem) lawError(psi *mesh.Field) ([]float64, error) {
	upper, most := p.loss, []float64{1} // what the atoms up to a place leave of 1
	for i, a := range p.atoms {
		most = append(most, max(most[i]-a.mass, 0))
	}
	upper.Survival = func(x float64) float64 {
		survival := max(p.loss.Survival(x), 0)
		return max(min(survival+p.doubt(x), most[p.atoms.upTo(x)]), survival)
	}
	s, err := p.newOperator(upper, p.kernel.Accuracy).system(psi.Mesh)
	if err != nil {
		return nil, err
	}
	series, _ := p.solve(s, legendre.Terms)
	other, errs := mesh.NewField(psi.Mesh, series), make([]float64, len(p.us))
	for k, u := range p.us {
		errs[k] = math.Abs(other.At(u) - psi.At(u))
	}
	return errs, nil
}

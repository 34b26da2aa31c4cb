package diffusion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// A search varies a family's parameters under a cheap form of the conditions:
// the drift of K at a few reserves, with a short rule for the claims.
type search struct {
	*dynamics
	family   Family
	us       []float64
	claims   law.Law
	settings config.Settings
	reach    float64 // the largest reserve
	sites    []site
	margin   float64 // the share of its terms by which a candidate's drift must be negative
}

// A site is a reserve, with a quadrature rule for the claims that it survives.
type site struct {
	x, b, variance float64
	ruinous        float64 // the probability of a claim above x
	claims, masses []float64
}

// addSite reports whether x is new.
func (s *search) addSite(x float64) bool {
	if slices.ContainsFunc(s.sites, func(at site) bool { return math.Abs(at.x-x) <= 1e-4*x }) {
		return false
	}
	b, sigma := s.local(x)
	at := site{x: x, b: b, variance: sigma * sigma}
	if s.claims != nil {
		at.ruinous = s.claims.Survival(x)
		// A rule for each half gives the claims that leave little behind their own nodes.
		for _, ends := range [][2]float64{{-1, x / 2}, {x / 2, x}} {
			if mass := s.claims.Survival(ends[0]) - s.claims.Survival(ends[1]); mass > 1e-250 {
				values, weights := law.Nodes(law.Truncated{Law: s.claims, Lower: ends[0], Upper: ends[1]}, 12)
				for i, y := range values {
					at.claims, at.masses = append(at.claims, min(y, x)), append(at.masses, mass*weights[i])
				}
			}
		}
	}
	s.sites = append(s.sites, at)
	return true
}

// sharpen makes the search stricter after a miss at x, and reports whether it could.
func (s *search) sharpen(x float64) bool {
	if s.addSite(x) {
		for _, factor := range []float64{0.93, 0.97, 1.03, 1.07} {
			s.addSite(min(x*factor, s.reach))
		}
		return true
	}
	s.margin *= 20
	return s.margin < 1e-2
}

// rest returns the shape J at a site, the drift of K without the part that
// ruinous claims add, and the size of its terms. The differences take a fixed
// step, which keeps them smooth in p.
func (s *search) rest(p []float64, at *site) (j, rest, size float64) {
	shape := func(x float64) float64 { return s.family.Shape(p, x) }
	h, rule := (s.money+at.x)/200, centred
	if at.x < 2*h {
		rule = oneSided
	}
	j = shape(at.x)
	slopes, _ := rule.apply(shape, at.x, j, h)
	dx, dxx, z := slopes[0], slopes[1], -at.ruinous
	for i, y := range at.claims {
		z += at.masses[i] * math.Expm1(j-shape(at.x-y))
	}
	size = math.Abs(at.b*dx) + at.variance*(dx*dx+math.Abs(dxx))/2 + s.Rate*math.Abs(z)
	return j, -at.b*dx + at.variance*(dx*dx-dxx)/2 + s.Rate*z + s.margin*size, size
}

// room returns by how much the shape fails whatever the constant added to it,
// which is negative if it passes, and the largest constant that the sites allow.
func (s *search) room(p []float64) (excess, room float64) {
	excess, room = math.Inf(-1), math.Inf(1)
	for i := range s.sites {
		at := &s.sites[i]
		j, rest, size := s.rest(p, at)
		if !finite(j + rest) {
			return math.Inf(1), 0
		}
		excess = max(excess, rest/max(size, math.SmallestNonzeroFloat64))
		room = min(room, s.allowance(at.x, j, rest, at.ruinous))
	}
	return excess, room
}

// conditions writes, for z = (p, constant), the numbers that must be negative:
// the drift at each site, and I(0) if the reserve can creep across 0. It returns
// the mean logarithm of the bound.
func (s *search) conditions(dst, z []float64) (cost float64) {
	p, shift := z[:len(z)-1], z[len(z)-1]
	for i := range s.sites {
		j, rest, _ := s.rest(p, &s.sites[i])
		dst[i] = rest + math.Exp(math.Log(s.Rate*s.sites[i].ruinous)+j+shift)
	}
	if dst[len(s.sites)] = -1; s.creeps(moment{r: s.Interest}) {
		dst[len(s.sites)] = s.family.Shape(p, 0) + shift
	}
	for _, u := range s.us {
		cost -= (s.family.Shape(p, u) + shift) / float64(len(s.us))
	}
	return cost
}

// minimize returns the best parameters near p, or the least bad if none passes.
func (s *search) minimize(p []float64) []float64 {
	excess, room := s.room(p)
	if excess >= 0 && len(p) > 0 {
		p = s.descend(optimize.Problem{Func: func(p []float64) float64 { excess, _ := s.room(p); return min(excess, 2) }},
			p, 200*len(p), &optimize.NelderMead{SimplexSize: 0.25}, func(excess float64) bool { return excess < 0 })
		excess, room = s.room(p)
	}
	if math.IsInf(excess, 1) {
		fail(guard.Invalid("Family.Shape is NaN or infinite at and around the parameters %v", p))
	}
	if excess >= 0 || len(p) == 0 {
		return p
	}
	// A light barrier can leave Newton's method crawling along the edge. A heavy one
	// frees it, but can carry a nonlinear family off to where it has no gradient.
	start := append(slices.Clone(p), room-1)
	light, lightCost := s.follow(start, 5e-3)
	if heavy, cost := s.follow(start, 0.32); cost < lightCost {
		return heavy
	}
	return light
}

// follow tracks the barrier's minimum from z as its weight falls, and returns
// the parameters at the end with their cost.
func (s *search) follow(z []float64, weight float64) (p []float64, cost float64) {
	for ; weight > 5e-5; weight /= 4 {
		z = s.descend(s.barrier(weight), z, 60, &optimize.Newton{Linesearcher: &optimize.Backtracking{}}, func(cost float64) bool { return cost < -1e3 })
	}
	return z[:len(z)-1], s.conditions(make([]float64, len(s.sites)+1), z)
}

// barrier returns the problem of minimising cost − weight·Σ log(−condition).
// Only the smooth conditions are differenced, never their logarithms.
func (s *search) barrier(weight float64) optimize.Problem {
	const step = 1e-2 // long, as the conditions hold second differences
	n := len(s.sites) + 1
	// The cost comes last, so that one weighted sum makes the Lagrangian.
	all := func(dst, z []float64) { dst[n] = s.conditions(dst[:n], z) }
	values, multipliers := make([]float64, n+1), make([]float64, n+1)
	jacobian := mat.NewDense(n+1, len(s.family.Start)+1, nil)
	return optimize.Problem{
		Func: func(z []float64) float64 {
			all(values, z)
			sum := values[n]
			for _, c := range values[:n] {
				sum -= weight * math.Log(-c)
			}
			if !finite(sum) {
				return math.MaxFloat64
			}
			return sum
		},
		Grad: func(grad, z []float64) {
			all(multipliers, z)
			for i, c := range multipliers {
				multipliers[i] = -weight / c
			}
			multipliers[n] = 1
			fd.Jacobian(jacobian, all, z, &fd.JacobianSettings{Formula: fd.Central, Step: step})
			mat.NewVecDense(len(z), grad).MulVec(jacobian.T(), mat.NewVecDense(n+1, multipliers))
		},
		Hess: func(hess *mat.SymDense, z []float64) { // gonum asks for the gradient at z first
			fd.Hessian(hess, func(z []float64) float64 {
				all(values, z)
				return floats.Dot(values, multipliers)
			}, z, &fd.Settings{Formula: fd.Forward, Step: step})
			for i, m := range multipliers[:n] {
				hess.SymRankOne(hess, m*m/weight, jacobian.RowView(i))
			}
		},
	}
}

// descend runs a method until it stalls or the value is enough, and returns the best point seen.
func (s *search) descend(problem optimize.Problem, start []float64, iterations int, method optimize.Method, enough func(float64) bool) []float64 {
	var failure error // gonum calls the problem on a goroutine of its own
	best, least := start, problem.Func(start)
	guarded := optimize.Problem{
		Func: func(z []float64) float64 {
			defer catch(&failure)
			value := problem.Func(z)
			if value < least {
				best, least = slices.Clone(z), value
			}
			return value
		},
		Status: func() (optimize.Status, error) {
			if failure = guard.First(failure, s.settings.Context.Err()); failure != nil || enough(least) {
				return optimize.Success, nil
			}
			return optimize.NotTerminated, nil
		},
	}
	patience := 30
	if problem.Grad != nil {
		guarded.Grad = func(grad, z []float64) { defer catch(&failure); problem.Grad(grad, z) }
		guarded.Hess = func(hess *mat.SymDense, z []float64) { defer catch(&failure); problem.Hess(hess, z) }
		patience = 1
	}
	// A method that gives up, as a line search does at the level of rounding, has still found best.
	_, _ = optimize.Minimize(guarded, start, &optimize.Settings{
		MajorIterations: iterations, FuncEvaluations: 40 * iterations,
		Converger: &optimize.FunctionConverge{Absolute: 1e-6, Iterations: patience},
	}, method)
	return must(best, failure)
}

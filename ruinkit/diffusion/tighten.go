package diffusion

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

const maxParameters = 12

// Family is a set of shapes J for a rate function.
type Family struct {
	// Shape returns J(x), for x ≥ 0, at the parameters p. It may return NaN for
	// parameters that make no sense. The parameters should be of order 1.
	Shape func(p []float64, x float64) float64
	// Start is where the search begins. It need not give a bound.
	Start []float64
}

// Tightest is the best rate function that a search has found.
type Tightest struct {
	Rate       RateFunction // J + Shift for x ≥ 0, and 0 below
	Parameters []float64
	Shift      float64
}

// Tighten searches a family for the rate function with the least bound at the
// capitals us, in the geometric mean, in a model that does not depend on time.
// The result has passed [Model.Verify] on the region.
//
// Each shape J is first raised by the largest constant that keeps the drift of
// K at most 0, which has a closed form because the drift is linear in
// exp(constant). Nelder and Mead's method then varies the shape, so the optimum
// is a local one.
//
// The search will exploit the end of the region if it can: what is proved is
// ψ(u) ≤ bound + ψ(MaxReserve). Let the region reach far beyond the capitals.
func (m Model) Tighten(family Family, region Region, us []float64, opts ...estimate.Option) (best Tightest, err error) {
	defer catch(&err)
	d, settings := m.start(driftTolerance, us, opts)
	d.needHomogeneous("DiscountedBoundBefore")
	if err := guard.First(family.validate(), d.bind(Linear(0)).validateRegion(region, us)); err != nil {
		return best, err
	}
	if region.MinReserve != 0 {
		return best, guard.Invalid("Tighten works on reserves from 0; Region.MinReserve is %v", region.MinReserve)
	}
	s := search{dynamics: d, family: family, us: us, claims: d.paid(), settings: settings, margin: 1e-8}
	for _, x := range graded(region.MaxReserve, min(d.money, region.MaxReserve), 48) {
		s.addSite(x)
	}
	p := slices.Clone(family.Start)
	for range 24 {
		p = s.minimize(p)
		// The search sees few reserves and a short rule for the claims; settle the constant without either.
		g := d.bind(s.rate(p, 0))
		x, lack := highest(func(x float64) float64 { return -s.exactRoom(g, x) }, g.reserves(region, 1, reservePoints))
		if excess, rough := s.room(p); excess == 0 && -lack < rough-1e-3 && s.sharpen(x) {
			continue
		}
		best = Tightest{s.rate(p, -lack), p, -lack}
		if err = m.Verify(best.Rate, region, opts...); err == nil {
			return best, nil
		}
		var violation *Violation
		if !errors.As(err, &violation) || !s.sharpen(violation.Reserve) {
			break
		}
	}
	if err == nil {
		err = fmt.Errorf("%w: the search has not settled", estimate.ErrTolerance)
	}
	return Tightest{}, fmt.Errorf("found no rate function in the family that gives a bound: %w", err)
}

func (f Family) validate() error {
	if f.Shape == nil {
		return guard.Invalid("Family.Shape is nil")
	}
	if len(f.Start) > maxParameters {
		return fmt.Errorf("%w: Family.Start has %d parameters, at most %d", estimate.ErrLimit, len(f.Start), maxParameters)
	}
	return allFinite("Family.Start", f.Start)
}

type search struct {
	*dynamics
	family   Family
	us       []float64
	claims   law.Law
	settings config.Settings
	sites    []site
	margin   float64 // the share of its terms by which a candidate's drift must be negative
}

// A site is a reserve, with a quadrature rule for the claims that it survives.
type site struct {
	x, b, variance float64
	ruinous        float64 // the probability of a claim above x
	claims, masses []float64
}

// sharpen makes the search stricter after a miss at x, and reports whether it could.
func (s *search) sharpen(x float64) bool {
	added := s.addSite(x)
	if s.margin > 1e-3 {
		return added
	}
	if s.margin *= 2; !added {
		s.margin *= 10
	}
	return true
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

func (s *search) rate(p []float64, shift float64) RateFunction {
	p, shape := slices.Clone(p), s.family.Shape
	return OfReserve(func(x float64) float64 { return shape(p, x) + shift })
}

// allowance returns the largest constant that can be added to J at one reserve.
// There the drift is rest + λ·ruinous·exp(J + constant).
func (s *search) allowance(x, j, rest, ruinous float64) float64 {
	const most = 1e3
	if !(rest <= 0) {
		return -most
	}
	room := most
	if ruinous > 0 {
		room = max(-most, math.Log(-rest)-math.Log(s.Rate*ruinous)-j)
	}
	if x == 0 && s.creeps(moment{r: s.Interest}) {
		room = min(room, -j)
	}
	return room
}

// exactRoom is the allowance at x for the shape of g, by the generator's own quadrature.
func (s *search) exactRoom(g *generator, x float64) float64 {
	j, rest, ruinous := g.value(0, x), g.motion(g.at(0), x).drift(), 0.0
	if s.claims != nil {
		ruinous = s.claims.Survival(x)
		rest += s.Rate * expectGrowth(s.claims, func(y float64) float64 {
			if y > x {
				return math.Inf(-1)
			}
			return j - g.value(0, x-y)
		}, j, x)
	}
	return s.allowance(x, j, rest, ruinous)
}

// room returns the least allowance over the sites, and by how much the shape
// fails whatever the constant.
func (s *search) room(p []float64) (excess, room float64) {
	shape := func(x float64) float64 { return s.family.Shape(p, x) }
	room = math.Inf(1)
	for _, at := range s.sites {
		j := shape(at.x)
		dx, dxx := differentiate(shape, at.x, s.money+at.x, 0, math.Inf(1))
		z := -at.ruinous
		for i, y := range at.claims {
			z += at.masses[i] * math.Expm1(j-shape(at.x-y))
		}
		size := math.Abs(at.b*dx) + at.variance*(dx*dx+math.Abs(dxx))/2 + s.Rate*math.Abs(z)
		rest := -at.b*dx + at.variance*(dx*dx-dxx)/2 + s.Rate*z + s.margin*size
		if !finite(j + rest) {
			return math.Inf(1), 0
		}
		if rest > 0 {
			excess = max(excess, rest/size)
		}
		room = min(room, s.allowance(at.x, j, rest, at.ruinous))
	}
	return excess, room
}

// cost is the mean logarithm of the bound, or a penalty above any such.
func (s *search) cost(p []float64) float64 {
	excess, room := s.room(p)
	if excess > 0 {
		return 1e4 * (1 + min(excess, 1e4))
	}
	sum := 0.0
	for _, u := range s.us {
		sum -= s.family.Shape(p, u) + room
	}
	return sum / float64(len(s.us))
}

// minimize runs Nelder and Mead's method, restarting while that helps.
func (s *search) minimize(p []float64) []float64 {
	var failure error // gonum calls the cost on a goroutine of its own
	problem := optimize.Problem{
		Func: func(p []float64) float64 {
			defer catch(&failure)
			return s.cost(p)
		},
		Status: func() (optimize.Status, error) {
			return optimize.NotTerminated, guard.First(failure, s.settings.Context.Err())
		},
	}
	cost := s.cost(p)
	for restart := 0; restart < 4 && len(p) > 0; restart++ {
		result := must(optimize.Minimize(problem, p, &optimize.Settings{
			FuncEvaluations: 250 * len(p),
			Converger:       &optimize.FunctionConverge{Absolute: 1e-5, Iterations: 12 * len(p)},
		}, &optimize.NelderMead{SimplexSize: 0.25}))
		gain := cost - result.F
		if gain > 0 {
			p, cost = result.X, result.F
		}
		if gain < 1e-3 {
			break
		}
	}
	if excess, _ := s.room(p); math.IsInf(excess, 1) {
		fail(guard.Invalid("Family.Shape is NaN or infinite at and around the parameters %v", p))
	}
	return p
}

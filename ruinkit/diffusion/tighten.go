package diffusion

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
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
// Each shape J is raised by the largest constant that keeps the drift of K at
// most 0. Nelder and Mead's method looks for a shape that has such a constant,
// and Newton's method with a logarithmic barrier then improves it. The optimum
// is a local one; it is global, to about 1%, if J is linear in the parameters,
// for the drift is convex in I.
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
	s := search{dynamics: d, family: family, us: us, claims: rememberQuantiles(d.paid()), settings: settings, reach: region.MaxReserve, margin: 1e-8}
	for _, x := range graded(region.MaxReserve, min(d.money, region.MaxReserve), 96) {
		s.addSite(x)
	}
	p := slices.Clone(family.Start)
	for range 24 {
		p = s.minimize(p)
		// The search sees few reserves and a short rule for the claims; settle the constant without either.
		g := d.bind(s.rate(p, 0))
		x, lack := highest(func(x float64) float64 { return -s.exactRoom(g, x) }, g.reserves(region, 1, reservePoints))
		if excess, rough := s.room(p); excess < 0 && -lack < rough-1e-2 && s.sharpen(x) {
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

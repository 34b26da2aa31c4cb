package diffusion

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/galerkin"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

// finestTolerance is the least relative error claimed for ψ. Below it the solver's
// estimate misses what thin boundary layers and the corners of functions add.
const finestTolerance = 1e-9

// Ruin returns the probability ψ of ultimate ruin in a model that does not
// depend on time, for any law of the claims. It solves
//
//	½s(u)²ψ″ + b(u)ψ′ + λ(E ψ(u − f(Y)) − ψ(u)) = 0,  ψ = 1 below 0,  ψ(∞) = 0,
//
// where b and s are the drift and volatility of the reserve between claims. The
// tolerance is relative, 1e-4 by default and 1e-9 at best, and absolute below
// ψ = 1e-30.
//
// Where large reserves do not grow, ruin is certain and ψ = 1. That is so when
// the invested fraction is too large; see [Model.TailExponent]. A Loading or a
// Feedback portfolio is judged by its values at 1e12 typical claims.
func (m Model) Ruin(us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(defaultTolerance, us, opts)
	return d.ruin(us, settings)
}

// TailExponent returns k = 2a/v − 1 for a proportional portfolio, under which a
// large reserve has the drift a·x and the variance v·x². If k > 0, which is
// condition (5.16), ψ(u) falls like u^−k unless the claims' tail is heavier.
// Otherwise ruin is certain.
func (m Model) TailExponent() (k float64, err error) {
	defer catch(&err)
	d := must(m.compile())
	if d.Portfolio.kind != proportional || d.unit.sigma == 0 || d.Loading != nil || d.InterestAt != nil || d.ShortRate != nil {
		return 0, unsupported("TailExponent needs a risky Proportional portfolio, constant Interest and no Loading")
	}
	return 2*(d.Interest*(1-d.unit.total)+d.unit.gain)/(d.unit.sigma*d.unit.sigma) - 1, nil
}

func (d *dynamics) needHomogeneous(alternative string) {
	switch {
	case d.InterestAt != nil || d.ShortRate != nil:
		fail(unsupported("the interest varies with time; use %s", alternative))
	case !d.homogeneous():
		fail(unsupported("Loading, Payment or a Feedback portfolio may depend on time; set Homogeneous if none does, or use %s", alternative))
	}
}

func (d *dynamics) ruin(us []float64, settings config.Settings) (estimate.Curve, error) {
	d.needHomogeneous("SimulateBefore")
	claims := d.paid()
	if p, known := d.trivialRuin(claims); known {
		return curve.Of(us, trivialMethod(p), func(float64) (float64, float64) { return p, 0 }), nil
	}
	origin := d.certainRuinBelow(claims != nil)
	above := make([]float64, len(us))
	for i, u := range us {
		above[i] = max(u-origin, 0)
	}
	solution, err := d.equation(claims, origin).Ruin(slices.Max(above), settings)
	if solution == nil {
		return estimate.Curve{}, err
	}
	psi := solution.Curve([]float64{1}, above)
	for i, u := range us {
		if psi.U[i] = u; u < origin {
			psi.P[i], psi.Err[i] = 1, 0
		}
	}
	return psi, vouch(psi, settings, err)
}

// vouch widens the errors of a curve to the finest tolerance. It returns the solver's
// error, or else one for a tolerance below that.
func vouch(psi estimate.Curve, settings config.Settings, err error) error {
	for i, p := range psi.P {
		psi.Err[i] = max(psi.Err[i], finestTolerance*p)
	}
	if err == nil && settings.Tolerance < finestTolerance {
		return fmt.Errorf("%w: the solver vouches for a relative %g at best", estimate.ErrTolerance, finestTolerance)
	}
	return err
}

// equation returns the equation of ψ, with the reserve counted from the origin.
func (d *dynamics) equation(claims law.Law, origin float64) galerkin.Equation {
	equation := galerkin.Equation{Rates: []float64{0}, Claims: claims, Drift: func(_ int, x float64) float64 {
		b, _ := d.local(origin + x)
		return b
	}}
	if claims != nil {
		equation.Rates[0] = d.Rate
	}
	if d.unit.sigma > 0 || d.Portfolio.kind == feedback {
		equation.Diffusion = func(x float64) float64 {
			s := d.holding(0, origin+x).sigma
			return s * s / 2
		}
	}
	for _, x := range d.corners() {
		if x > origin*(1+1e-6) {
			equation.Breaks = append(equation.Breaks, x-origin)
		}
	}
	return equation
}

func trivialMethod(psi float64) string {
	if psi == 0 {
		return "ruin is impossible"
	}
	return "ruin is certain"
}

// trivialRuin returns ψ where it is 0 or 1 at every capital.
func (d *dynamics) trivialRuin(claims law.Law) (psi float64, known bool) {
	if d.safe(claims) {
		return 0, true
	}
	return 1, !d.escapes(claims, farReserve*d.money)
}

// safe reports whether nothing can carry the reserve across 0.
func (d *dynamics) safe(claims law.Law) bool {
	b, s := d.local(0)
	return claims == nil && s == 0 && b >= 0
}

// escapes reports whether a reserve as large as x tends to grow for ever: the
// test is 2x·(mean drift) > variance.
func (d *dynamics) escapes(claims law.Law, x float64) bool {
	b, s := d.local(x)
	outgo := 0.0
	if claims != nil {
		outgo = d.Rate * law.Mean(claims)
	}
	if further, _ := d.local(2 * x); math.IsNaN(outgo) {
		if further < 1.9*b { // only growth in proportion makes the mean irrelevant
			fail(tail.OfClaims(claims).NoMean())
		}
		outgo = 0
	} else if math.IsInf(outgo, 1) {
		// Only a drift that keeps growing can outrun claims without a mean.
		if index, ok := law.TailIndex(claims); further <= b*1.000001 || ok && further < b*math.Exp2(1-index) {
			return false
		}
		outgo = 0
	}
	if k, err := d.TailExponent(); err == nil {
		return k > 8*num.Eps
	}
	return b-outgo > 4*num.Eps*outgo+(1+1e-9)*s*(s/x)/2
}

package diffusion

import (
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
)

// RuinBefore returns the probability of ruin by the time horizon, in a model that does
// not depend on time. It needs no profit, but the drift between claims must be positive
// wherever there is no volatility. The tolerance is relative, 1e-5 by default, and holds
// down to a probability of 1e-12.
//
// It solves the equation of [Model.Ruin] with some tens of complex killing rates, and
// inverts the Laplace transform in time. Without volatility, large atoms in the claims put
// kinks into the probability as a function of time; the error may then be
// [estimate.ErrTolerance], beside the best attempt.
func (m Model) RuinBefore(horizon float64, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer catch(&err)
	d, settings := m.start(1e-5, us, opts)
	if err := guard.NonNegative("horizon", horizon); err != nil {
		return psi, err
	}
	d.needHomogeneous("SimulateBefore")
	claims := d.paid()
	if horizon == 0 || d.safe(claims) {
		return curve.New(us, trivialMethod(0)), nil
	}
	for _, x := range d.scanReserves()[1:] {
		if b, s := d.local(x); s == 0 && b <= 0 {
			return psi, unsupported("at the reserve %g there is neither volatility nor a positive drift; use SimulateBefore", x)
		}
	}
	solution, err := d.equation(claims, 0).RuinBefore(horizon, us, settings)
	if solution == nil {
		return psi, err
	}
	psi = solution.Curve([]float64{1}, us)
	psi.Method += ", inverted in time"
	return psi, vouch(psi, settings, err)
}

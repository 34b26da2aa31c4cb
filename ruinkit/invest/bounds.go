package invest

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// LundbergBound returns an upper bound on the least ruin probability: exp(−r̂u) of
// Theorem 4.8 if Credit is at least A*, and otherwise exp(−r̃u) of (4.10). It holds
// for the plan that always invests the smaller of A* and Credit. Err is the error of
// evaluating it, and its errors are those of [Model.Exponent].
func (m Model) LundbergBound(us []float64) (c estimate.Curve, err error) {
	defer guard.Recover(&err)
	e, err := m.Exponent()
	if err != nil {
		return c, err
	}
	if e.Amount > m.Credit {
		e.R, err = m.lundbergRoot(func(r float64) float64 {
			_, excess, _ := m.bestTilt(r * m.Credit) // it cannot fail, since Exponent did not
			return excess
		}, m.profit()+m.MarketRate*m.Credit*slices.Max(m.meanReturns()) > 0)
		if err != nil {
			return c, err
		}
	}
	return decay(us, "Lundberg bound", 1, 0, e.R)
}

// LowerBound returns min(C, exp(−r̂A))·exp(−r̂u), below which no plan can bring the
// ruin probability (Theorem 4.14). Its errors are those of [Model.Exponent].
func (m Model) LowerBound(us []float64) (c estimate.Curve, err error) {
	defer guard.Recover(&err)
	e, err := m.Exponent()
	if err != nil {
		return c, err
	}
	factor := min(overshoot(m.Claims, e.R), math.Exp(-e.R*m.Credit))
	return decay(us, "lower bound", factor, 1e-8, e.R)
}

// decay returns factor·exp(−ru), given the relative error of the factor.
func decay(us []float64, method string, factor, relative, r float64) (estimate.Curve, error) {
	if err := guard.Capitals(us); err != nil {
		return estimate.Curve{}, err
	}
	return curve.Of(us, method, func(u float64) (p, err float64) {
		p = factor * math.Exp(-r*u)
		return p, p * (relative + 1e-10*min(r*u, 750))
	}), nil
}

// OvershootConstant returns the constant C of (4.13),
//
//	1/C = sup E[exp(r̂(Y − y)) | Y > y] over y ≥ 0.
//
// Its errors are those of [Model.Exponent].
func (m Model) OvershootConstant() (c float64, err error) {
	defer guard.Recover(&err)
	e, err := m.Exponent()
	if err != nil {
		return 0, err
	}
	return overshoot(m.Claims, e.R), nil
}

// overshoot scans E[exp(r(Y − y)) | Y > y] = 1 + r·G(y)/F̄(y) from the far tail down
// to 0, where G(y) = ∫ exp(rs) F̄(y + s) ds.
func overshoot(claims law.Law, r float64) float64 {
	ys := append(law.Breaks(claims), 0)
	for depth := 0.02; depth < 650; depth *= 1.1 {
		ys = append(ys, law.InverseSurvival(claims, math.Exp(-depth)))
	}
	slices.Sort(ys)
	ys = slices.Compact(ys)
	extend := func(y, next, g float64) float64 { // G(y) from G(next) = g
		part, _ := num.Integrate(func(s float64) float64 { return math.Exp(r*s) * claims.Survival(y+s) }, 0, next-y, 1e-11)
		return part + math.Exp(r*(next-y))*g
	}
	ratio := func(y, g float64) float64 {
		if p := claims.Survival(y); p > 0 {
			return g / p
		}
		return 0
	}
	// Far out the excess is exponential, with the rate at which the generating function ends.
	n := len(ys) - 1
	gs, best := make([]float64, n+1), 1/(law.MGFLimit(claims)-r)
	gs[n] = claims.Survival(ys[n]) * best
	peak := n
	for i := n - 1; i >= 0; i-- {
		gs[i] = extend(ys[i], ys[i+1], gs[i+1])
		if value := ratio(ys[i], gs[i]); value > best {
			best, peak = value, i
		}
	}
	for i := max(peak-1, 0); i <= peak && peak < n; i++ {
		_, value := num.Minimize(func(y float64) float64 { return -ratio(y, extend(y, ys[i+1], gs[i+1])) }, ys[i], ys[i+1])
		best = max(best, -value)
	}
	return 1 / (1 + r*best)
}

package diffusion

import (
	"fmt"
	"math"
	"sort"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// LocalAdjustment returns the local adjustment coefficient γ(x) of (5.10): the
// Lundberg exponent of the model with its drift b and volatility s frozen at x,
//
//	λ(E exp(γY) − 1) + s²γ²/2 = bγ.
func (m Model) LocalAdjustment(x float64) (gamma float64, err error) {
	defer catch(&err)
	d := must(m.compile())
	if err := guard.NonNegative("x", x); err != nil {
		return 0, err
	}
	return d.localAdjustment()(x), nil
}

func (d *dynamics) localAdjustment() func(x float64) float64 {
	d.needHomogeneous("DiscountedBoundBefore")
	claims := d.paid()
	if claims == nil {
		fail(unsupported("a local adjustment coefficient needs claims"))
	}
	limit, outgo := law.MGFLimit(claims), d.Rate*law.Mean(claims)
	if limit == 0 {
		fail(fmt.Errorf("%w: the claims have a heavy tail, and so no local adjustment coefficient", estimate.ErrHeavyTail))
	}
	return func(x float64) float64 {
		b, s := d.local(x)
		if b <= outgo {
			fail(fmt.Errorf("%w: at the reserve %g the income, %g, does not exceed the expected claims, %g", estimate.ErrNoProfit, x, b, outgo))
		}
		gamma, err := num.PositiveRoot(func(gamma float64) float64 {
			return d.Rate*law.MGFSecant(claims, gamma) + s*s*gamma/2 - b
		}, min(0.3/d.money, limit/2), limit)
		if err != nil {
			fail(fmt.Errorf("%w: the Lundberg equation has no root at the reserve %g", estimate.ErrHeavyTail, x))
		}
		return gamma
	}
}

// LocalRate returns Asmussen and Nielsen's rate function of Example 5.4, the
// integral from 0 to x of [Model.LocalAdjustment], tabulated up to maxReserve
// and continued as a straight line. It gives a bound if γ does not fall with x;
// [Model.RateBound] checks that it does give one.
func (m Model) LocalRate(maxReserve float64) (rate RateFunction, err error) {
	defer catch(&err)
	d := must(m.compile())
	if err := guard.Positive("maxReserve", maxReserve); err != nil {
		return rate, err
	}
	gamma := d.localAdjustment()
	xs := graded(maxReserve, min(d.money, maxReserve)/4, 512)
	gammas := make([]float64, len(xs))
	for i, x := range xs {
		gammas[i] = gamma(x)
	}
	// A monotone cubic rises wherever γ does, and two Gauss nodes integrate it exactly.
	var slope interp.FritschButland
	if err := slope.Fit(xs, gammas); err != nil {
		return rate, err
	}
	areas, rule := make([]float64, len(xs)), num.Legendre(2)
	for i := 1; i < len(xs); i++ {
		areas[i] = areas[i-1] + rule.Apply(slope.Predict, xs[i-1], xs[i])
	}
	rate = OfReserve(func(x float64) float64 {
		i := max(0, sort.SearchFloat64s(xs, x)-1)
		return areas[i] + rule.Apply(slope.Predict, xs[i], x)
	})
	rate.Dx = zeroBelow(slope.Predict)
	rate.Dxx = zeroBelow(func(x float64) float64 {
		if x > maxReserve {
			return 0
		}
		return slope.PredictDerivative(x)
	})
	return rate, nil
}

// SegerdahlRate returns the rate function of Example 5.5, for exponential
// claims of rate θ, positive Interest and no stocks. It makes the drift of K
// vanish, and exp(−I) is ψ itself:
//
//	ψ(x) = J(x)/(c/λ + J(0)),  J(x) = ∫ₓ^∞ exp(−θz)(1 + rz/c)^(λ/r − 1) dz.
func (m Model) SegerdahlRate() (rate RateFunction, err error) {
	if err := m.Validate(); err != nil {
		return rate, err
	}
	claims, ok := m.Claims.(law.Exponential)
	if !ok || m.Rate == 0 || m.Premium == 0 || m.Interest <= 0 || m.hasFunctions() || m.Portfolio.kind != empty {
		return rate, unsupported("Segerdahl's formula needs law.Exponential claims, positive Rate, Premium and Interest, and nothing else")
	}
	// With z = θ(x + c/r) and a = λ/r, ψ = Γ(a, z)/(Γ(a, z₀) + z₀^a·exp(−z₀)/a).
	theta, a, start := claims.Rate, m.Rate/m.Interest, claims.Rate*m.Premium/m.Interest
	logDensity := func(x float64) float64 { return (a-1)*math.Log1p(theta*x/start) - theta*x }
	logMills := func(x float64) float64 { return logMillsRatio(a, start+theta*x) }
	logOdds := math.Log(start/a) - logMills(0)
	logTotal := logMills(0) + max(logOdds, 0) + math.Log1p(math.Exp(-math.Abs(logOdds)))
	slope := func(x float64) float64 { return theta * math.Exp(-logMills(x)) }
	rate = OfReserve(func(x float64) float64 { return logTotal - logDensity(x) - logMills(x) })
	rate.Dx = zeroBelow(slope)
	rate.Dxx = zeroBelow(func(x float64) float64 { return slope(x) * (slope(x) - theta + theta*(a-1)/(start+theta*x)) })
	return rate, nil
}

// logMillsRatio returns the logarithm of Γ(a, z)/(z^(a−1)·exp(−z)).
func logMillsRatio(a, z float64) float64 {
	if q := mathext.GammaIncRegComp(a, z); q > 1e-250 && a < 1e4 {
		whole, _ := math.Lgamma(a)
		return math.Log(q) + whole - (a-1)*math.Log(z) + z
	}
	logTerm := func(s float64) float64 { return (a-1)*math.Log1p(s/z) - s }
	mode := max(0, a-1-z)
	width := 1 / max(1-(a-1)/z, 1/math.Sqrt(a+1))
	term := func(s float64) float64 { return math.Exp(logTerm(s) - logTerm(mode)) }
	sum, _ := num.Integrate(term, max(0, mode-40*width), mode+60*width, 1e-13, mode, mode+4*width)
	return logTerm(mode) + math.Log(sum)
}

// PowerRate returns the rate function of Example 5.6, which gives a bound that
// falls like x^−k. It is 0 up to β, k·log(x + β) plus a constant from β + width
// on, and between them the quartic that makes it twice differentiable. The
// paper's width is 1. Take k from [Model.TailExponent], and a β for which
// [Model.Verify] passes.
func PowerRate(k, beta, width float64) RateFunction {
	// The quartic is in s = (x − β)/width, and so are these derivatives at its end.
	start := 2*beta + width
	slope, bend := k*width/start, -k*(width/start)*(width/start)
	a1, a2 := 6*slope-3*bend, 6*slope-2*bend
	piecewise := func(join func(s float64) float64, power func(y float64) float64) func(t, x float64) float64 {
		return func(_, x float64) float64 {
			switch {
			case x <= beta:
				return 0
			case x < beta+width:
				return join((x - beta) / width)
			}
			return power(x + beta)
		}
	}
	return RateFunction{
		Value: piecewise(
			func(s float64) float64 { return s * s * s * (a2/6 - a1*s/12) },
			func(y float64) float64 { return k*math.Log(y/start) + a2/6 - a1/12 }),
		Dx: piecewise(
			func(s float64) float64 { return s * s * (a2/2 - a1*s/3) / width },
			func(y float64) float64 { return k / y }),
		Dxx: piecewise(
			func(s float64) float64 { return s * (a2 - a1*s) / (width * width) },
			func(y float64) float64 { return -k / (y * y) }),
		Breaks:      []float64{beta, beta + width},
		Homogeneous: true,
		err:         guard.First(guard.Positive("k", k), guard.Positive("beta", beta), guard.Positive("width", width)),
	}
}

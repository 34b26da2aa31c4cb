package proptest

import (
	"errors"
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/losttail"
	"example.org/ruin/ruinkit/law"
)

// OneMinusCDF returns l as a user would write it, with the survival function 1 − CDF.
func OneMinusCDF(l law.Law) law.Law {
	return law.Custom{SurvivalFunc: func(x float64) float64 { return 1 - (1 - l.Survival(x)) }, RandFunc: l.Rand}
}

// LostTail draws a claim law with mean 1, written as 1 − CDF, and its exact twin.
// A solver must give the twin's answer within the stated errors, or an error that
// wraps a losttail.Loss.
func LostTail(r *rand.Rand) (lost, exact law.Law) {
	switch r.IntN(5) {
	case 0:
		shape := LogUniform(r, 0.5, 5)
		exact = law.Gamma{Shape: shape, Rate: shape}
	case 1:
		exact = normalised(law.Weibull{Shape: LogUniform(r, 0.4, 2), Scale: 1})
	case 2:
		sigma := LogUniform(r, 0.4, 2.5)
		exact = law.LogNormal{Mu: -sigma * sigma / 2, Sigma: sigma}
	default:
		shape := LogUniform(r, 1.1, 5)
		exact = law.Lomax{Shape: shape, Scale: shape - 1}
	}
	return OneMinusCDF(exact), exact
}

// Blames reports whether an error says that a tail was lost.
func Blames(err error) bool { return errors.As(err, new(losttail.Loss)) }

// Twins draws a user's own claim law with mean 1 and an exact equal: one written as
// 1 − CDF, one with mass at 0, or a widely spread mixture.
func Twins(r *rand.Rand) (claims, exact law.Law) {
	switch r.IntN(4) {
	case 0:
		claims, positive, share := MassAtZero(r)
		return claims, law.NewMixture([]float64{1 - share, share}, law.NewDiscrete([]float64{0}, nil), positive)
	case 1:
		return SpreadMixture(r)
	}
	return LostTail(r)
}

// MassAtZero draws a user's own claim law with mean 1 that is positive only with
// probability share, and the law of its positive claims. With Poisson claims, the
// first at rate λ is the second at rate share·λ.
func MassAtZero(r *rand.Rand) (claims, positive law.Law, share float64) {
	share = LogUniform(r, 0.01, 0.99)
	positive = law.Scaled{Law: Claims(r), Factor: 1 / share}
	claims = law.NewMixture([]float64{1 - share, share}, law.NewDiscrete([]float64{0}, nil), positive)
	if atoms, _ := law.Atoms(positive); atoms == nil && r.IntN(2) == 0 {
		claims = own(claims)
	}
	return claims, positive, share
}

// SpreadMixture draws a mixture of three exponential laws with mean 1, whose means
// lie up to a million times apart, as a user's own law and as its exact twin.
func SpreadMixture(r *rand.Rand) (claims, exact law.Law) {
	spread := LogUniform(r, 1e2, 1e6)
	middle := math.Pow(spread, 0.2+0.6*r.Float64())
	weights := []float64{1, LogUniform(r, 0.1, 10) / middle, LogUniform(r, 0.1, 10) / spread}
	exact = normalised(law.NewMixture(weights, law.Exponential{Rate: 1}, law.Exponential{Rate: 1 / middle}, law.Exponential{Rate: 1 / spread}))
	return own(exact), exact
}

// Kinked draws a user's own claim law with mean 1 whose survival function has kinks, or
// also jumps, that it does not declare, and an exact twin that does. They may lie anywhere,
// or just beside a point at which a quadrature halves its range.
func Kinked(r *rand.Rand, jumps bool) (claims, exact law.Law) {
	body := law.Exponential{Rate: 1}
	at := LogUniform(r, 0.01, 10)
	if r.IntN(2) == 0 { // the ranges are made from the median, or from powers of two
		at = []float64{math.Ln2, 1}[r.IntN(2)] * math.Exp2(float64(r.IntN(5)-2)) * (1 + math.Copysign(LogUniform(r, 1e-5, 1e-2), r.NormFloat64()))
	}
	var rough law.Law = law.Pareto{Shape: LogUniform(r, 3.2, 6), Scale: at}
	switch kind := r.IntN(2); {
	case jumps && kind == 0:
		rough = law.NewDiscrete([]float64{at, at * LogUniform(r, 1, 5)}, nil)
	case jumps:
		rough = law.Limited{Law: body, Limit: at}
	case kind == 0:
		rough = law.Uniform{Min: at, Max: at * LogUniform(r, 1.001, 5)}
	}
	exact = normalised(law.NewMixture([]float64{1, LogUniform(r, 1e-6, 10)}, body, rough))
	return own(exact), exact
}

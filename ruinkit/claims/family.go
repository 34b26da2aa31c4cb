package claims

import (
	"math"

	"example.org/ruin/ruinkit/law"
)

// Family is a kind of claim law, with the parameters of its type in package law.
type Family string

// The families.
const (
	Exponential Family = "exponential"
	Gamma       Family = "gamma"
	Weibull     Family = "Weibull"
	LogNormal   Family = "lognormal"
	Lomax       Family = "Lomax"
	Pareto      Family = "Pareto" // its scale is the threshold, or else the least claim
)

var families = []Family{Exponential, Gamma, Weibull, LogNormal, Lomax, Pareto}

// form writes a family in a positive outer parameter a, and an inner parameter b
// in which the likelihood has one peak. Amounts are in units of their geometric mean.
type form struct {
	names []string
	outer [2]float64 // the range of a; zero if there is none
	// law returns the law and its parameters, for amounts in the given unit.
	law func(s *stretch, a, b, unit float64) (law.Law, []float64)
	// density returns Σ log f over the exact claims as a function of b, and a first b.
	density func(s *stretch, a float64) (func(b float64) float64, float64)
}

var forms = map[Family]form{
	Exponential: {
		names: []string{"rate"},
		law: func(_ *stretch, _, b, unit float64) (law.Law, []float64) {
			rate := math.Exp(b) / unit
			return law.Exponential{Rate: rate}, []float64{rate}
		},
		density: func(s *stretch, _ float64) (func(float64) float64, float64) {
			return func(b float64) float64 { return s.n*b - math.Exp(b)*s.sum }, math.Log(s.n / s.sum)
		},
	},
	Gamma: {
		names: []string{"shape", "rate"},
		outer: [2]float64{1e-3, 1e6},
		law: func(_ *stretch, shape, b, unit float64) (law.Law, []float64) {
			rate := math.Exp(b) / unit
			return law.Gamma{Shape: shape, Rate: rate}, []float64{shape, rate}
		},
		density: func(s *stretch, shape float64) (func(float64) float64, float64) {
			norm, _ := math.Lgamma(shape)
			return func(b float64) float64 { return s.n*(shape*b-norm) - math.Exp(b)*s.sum }, math.Log(shape * s.n / s.sum)
		},
	},
	Weibull: {
		names: []string{"shape", "scale"},
		outer: [2]float64{0.05, 1e3},
		law: func(_ *stretch, shape, b, unit float64) (law.Law, []float64) {
			scale := math.Exp(-b/shape) * unit
			return law.Weibull{Shape: shape, Scale: scale}, []float64{shape, scale}
		},
		density: func(s *stretch, shape float64) (func(float64) float64, float64) {
			sum := total(s.exact, func(c atom) float64 { return math.Exp(shape * c.log) })
			return func(b float64) float64 { return s.n*(math.Log(shape)+b) - math.Exp(b)*sum }, math.Log(s.n / sum)
		},
	},
	LogNormal: {
		names: []string{"μ", "σ"},
		outer: [2]float64{1e-4, 10},
		law: func(_ *stretch, sigma, b, unit float64) (law.Law, []float64) {
			mu := b*sigma + math.Log(unit)
			return law.LogNormal{Mu: mu, Sigma: sigma}, []float64{mu, sigma}
		},
		density: func(s *stretch, sigma float64) (func(float64) float64, float64) {
			return func(b float64) float64 {
				return -(s.n*(math.Log(2*math.Pi*sigma*sigma)+b*b) + s.squaredLogs/(sigma*sigma)) / 2
			}, 0
		},
	},
	Lomax: {
		names: []string{"shape", "scale"},
		outer: [2]float64{1e-7, 1e3},
		law: func(_ *stretch, scale, b, unit float64) (law.Law, []float64) {
			return law.Lomax{Shape: math.Exp(b), Scale: scale * unit}, []float64{math.Exp(b), scale * unit}
		},
		density: func(s *stretch, scale float64) (func(float64) float64, float64) {
			sum := total(s.exact, func(c atom) float64 { return math.Log1p(c.x / scale) })
			return func(b float64) float64 { return s.n*(b-math.Log(scale)) - (math.Exp(b)+1)*sum }, math.Log(s.n / sum)
		},
	},
	Pareto: {
		names: []string{"shape"},
		law: func(s *stretch, _, b, unit float64) (law.Law, []float64) {
			return law.Pareto{Shape: math.Exp(b), Scale: s.least * (unit / s.unit)}, []float64{math.Exp(b)}
		},
		density: func(s *stretch, _ float64) (func(float64) float64, float64) {
			logLeast := math.Log(s.least / s.unit)
			return func(b float64) float64 { return s.n * (b + math.Exp(b)*logLeast) }, -math.Log(-logLeast)
		},
	},
}

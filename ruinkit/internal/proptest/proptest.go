// Package proptest draws the random models of the property tests, so that every
// model package is tried on the same range of laws, loadings and units.
package proptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.org/ruin/ruinkit/law"
)

// Run calls test once per model, each as a subtest named by its number and with
// its own seeded source, so that -run 'TestProperties/^17$' repeats one. There
// are quick models unless RUINKIT_MODELS gives another count.
func Run(t *testing.T, quick int, test func(t *testing.T, r *rand.Rand)) {
	t.Helper()
	n := quick
	if text := os.Getenv("RUINKIT_MODELS"); text != "" {
		var err error
		if n, err = strconv.Atoi(text); err != nil || n < 1 {
			t.Fatalf("RUINKIT_MODELS is %q; it must be a positive whole number", text)
		}
	}
	for i := range n {
		t.Run(fmt.Sprint(i), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(i), 0x7275696e))) })
	}
}

// MostMisses returns how many of n independent intervals at the given
// confidence may miss: valid intervals exceed it once in 10,000 suites.
func MostMisses(n int, confidence float64) int {
	misses, k := distuv.Binomial{N: float64(n), P: 1 - confidence}, 0
	for k < n && misses.CDF(float64(k)) < 1-1e-4 {
		k++
	}
	return k
}

// LogUniform draws from lo to hi, evenly in the logarithm.
func LogUniform(r *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, r.Float64()) }

// Loading draws a safety loading from 0.1% to 1,000%.
func Loading(r *rand.Rand) float64 { return LogUniform(r, 1e-3, 10) }

// Unit draws a unit of money or time from 1e-9 to 1e12.
func Unit(r *rand.Rand) float64 { return LogUniform(r, 1e-9, 1e12) }

// Claims draws a light or heavy claim law with mean 1. Wrap it in [law.Scaled]
// to change the unit.
func Claims(r *rand.Rand) law.Law {
	if r.IntN(5) < 3 {
		return LightClaims(r)
	}
	return HeavyClaims(r)
}

// LightClaims draws a claim law with mean 1 and an exponential moment.
func LightClaims(r *rand.Rand) law.Law {
	switch r.IntN(10) {
	case 0:
		return law.Exponential{Rate: 1}
	case 1:
		shape := float64(2 + r.IntN(10))
		return law.Gamma{Shape: shape, Rate: shape}
	case 2:
		shape := LogUniform(r, 0.3, 10)
		return law.Gamma{Shape: shape, Rate: shape}
	case 3:
		return normalised(law.Weibull{Shape: LogUniform(r, 1.1, 4), Scale: 1})
	case 4:
		lo := 0.9 * r.Float64()
		return law.Uniform{Min: lo, Max: 2 - lo}
	case 5:
		values := make([]float64, 1+r.IntN(30))
		for i := range values {
			values[i] = 0.05 + r.ExpFloat64()
		}
		return normalised(law.NewDiscrete(values, nil))
	case 6:
		return normalised(law.NewMixture([]float64{1, r.Float64()}, law.Exponential{Rate: 1}, law.Gamma{Shape: 2, Rate: LogUniform(r, 0.1, 10)}))
	case 7:
		back := r.Float64()
		return normalised(law.NewPhaseType([]float64{0.7, 0.3}, [][]float64{{-3, 2}, {back, -1}}))
	case 8:
		return normalised(law.Limited{Law: law.LogNormal{Sigma: 1}, Limit: LogUniform(r, 1, 20)})
	}
	return own(law.Gamma{Shape: 2, Rate: 2})
}

// HeavyClaims draws a claim law with mean 1 and no exponential moment.
func HeavyClaims(r *rand.Rand) law.Law {
	shape := LogUniform(r, 1.3, 5)
	lomax := law.Lomax{Shape: shape, Scale: shape - 1}
	switch r.IntN(6) {
	case 0:
		return lomax
	case 1:
		return law.Pareto{Shape: shape, Scale: 1 - 1/shape}
	case 2:
		sigma := LogUniform(r, 0.4, 2)
		return law.LogNormal{Mu: -sigma * sigma / 2, Sigma: sigma}
	case 3:
		return normalised(law.Weibull{Shape: LogUniform(r, 0.4, 0.9), Scale: 1})
	case 4:
		return normalised(law.Spliced(law.Gamma{Shape: 2, Rate: 2}, law.Pareto{Shape: shape, Scale: 2}, 2, 0.1))
	}
	return own(lomax)
}

func normalised(l law.Law) law.Law { return law.Scaled{Law: l, Factor: 1 / law.Mean(l)} }

// own hides every closed form, as in a user's own law.
func own(l law.Law) law.Law { return law.Custom{SurvivalFunc: l.Survival, RandFunc: l.Rand} }

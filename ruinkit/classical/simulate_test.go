package classical_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// sure makes an interval that a correct simulation misses once in 100,000 runs.
var sure = estimate.Confidence(1 - 1e-5)

func TestSimulateBeforeAgainstSealsFormulas(t *testing.T) {
	for _, c := range []struct {
		model    classical.Model
		horizon  float64
		us, want []float64
	}{
		{classical.Model{Rate: 1, Premium: 1.1, Claims: unitClaims}, 10, []float64{0, 1, 10, 20}, []float64{0.785426844, 0.6125757476, 0.03190302409, 0.0004041269927}},
		{classical.Model{Rate: 1, Premium: 0.9, Claims: unitClaims}, 20, []float64{0, 5, 20}, []float64{0.9122761065, 0.4591346553, 0.01051296455}},
		{erlangModel, 50, []float64{0, 10, 40}, []float64{0.8231817333, 0.2391955969, 0.002716490531}},
		{erlangModel, 0, []float64{0}, []float64{0}},
	} {
		covers(t, ok(c.model.SimulateBefore(c.horizon, c.us, sure, estimate.Paths(1_000_000))).Curve, c.want, 0)
	}
}

// Claims too small to matter leave a Brownian motion, whose first passage is known.
func TestSimulateBeforeHasNoTimeStep(t *testing.T) {
	m, us := classical.Model{Rate: 2, Premium: 0.5, Claims: law.Exponential{Rate: 1e12}, Sigma: 1.5}, []float64{0, 0.1, 2, 6}
	tail := func(x float64) float64 { return math.Erfc(x/(1.5*math.Sqrt(2*3))) / 2 }
	covers(t, ok(m.SimulateBefore(3, us, sure, estimate.Paths(400_000))).Curve, tabulated(us, func(u float64) float64 {
		return tail(u+1.5) + math.Exp(-u/2.25)*tail(u-1.5)
	}), 0)
}

func TestSimulateAgreesWithTheSolver(t *testing.T) {
	us := []float64{30, 0, 1, 10}
	for _, c := range []struct {
		model  classical.Model
		method string
	}{
		{erlangModel, "cut-off"},
		{perturbedModel, "cut-off"},
		{lomaxModel, "ladder"},
		{classical.Model{Rate: 1, Premium: 1.3, Claims: lomaxModel.Claims, Sigma: 2}, "ladder"},
		{classical.Model{Rate: 1, Premium: 1.01, Claims: unitClaims}, "ladder"},
	} {
		got := ok(c.model.Simulate(us, sure, estimate.Paths(40_000)))
		covers(t, got.Curve, ok(c.model.Ruin(us)).P, 0)
		if !strings.Contains(got.Method, c.method) || (got.Tally.Bias[0] > 0) != (c.method == "cut-off") || slices.Max(got.Err) > 0.012 {
			t.Errorf("%v: %s, with bias %v and errors %v", c.model, got.Method, got.Tally.Bias, got.Err)
		}
	}
}

// A million paths are √50 times as accurate as the 20,000 taken here.
func TestSimulateRareReachesOnePercent(t *testing.T) {
	for name, m := range map[string]classical.Model{
		"erlang": erlangModel, "perturbed": perturbedModel, "danish": danishModel(),
		"lomax": lomaxModel, "lognormal": lognormalModel, "weibull": weibullModel,
		"nearly light":    {Rate: 1, Premium: 1.5, Claims: law.Weibull{Shape: 0.85, Scale: 1}},
		"very heavy":      {Rate: 1, Premium: 6, Claims: law.Pareto{Shape: 1.3, Scale: 1}},
		"heavy perturbed": {Rate: 1, Premium: 1, Claims: law.Lomax{Shape: 4, Scale: 1}, Sigma: 1},
		"own":             {Rate: 1, Premium: 1.5, Claims: law.Custom{SurvivalFunc: lomaxModel.Claims.Survival}},
	} {
		t.Run(name, func(t *testing.T) {
			got := ok(m.SimulateRare([]float64{ok(m.Capital(1e-10))}, estimate.Paths(20_000)))
			relative := got.Err[0] / 1e-10
			t.Logf("a million paths give ±%.2f%%", 100*relative/math.Sqrt(50))
			within(t, "ψ", got.P[0], 1e-10, 1.7*relative) // 1.7 turns 99% into 99.999%
			if relative > 0.01*math.Sqrt(50) {
				t.Errorf("the relative error is %.2g", relative)
			}
		})
	}
}

func TestSimulateRareOnAWholeGrid(t *testing.T) {
	us := []float64{1e4, 0, 0.01, 1, 10, 10, 100, 1e3, 1e300}
	for _, m := range []classical.Model{{Rate: 1, Premium: 3, Claims: unitClaims, Sigma: 1}, lomaxModel} {
		got, psi := ok(m.SimulateRare(us, sure, estimate.Paths(1000))), ok(m.Ruin(us))
		for i, p := range psi.P {
			if math.Abs(got.P[i]-p) > got.Err[i]+psi.Err[i] || got.Err[i] > 0.4*p+1e-279 {
				t.Errorf("%v at %g: %g ± %.2g, want %g", m, us[i], got.P[i], got.Err[i], p)
			}
		}
	}
}

func TestSimulationsIgnoreTheWorkersAndMerge(t *testing.T) {
	us := []float64{1, 20}
	before := func(us []float64, opts ...estimate.Option) (sim.Result, error) {
		return erlangModel.SimulateBefore(7, us, opts...)
	}
	for _, run := range []func([]float64, ...estimate.Option) (sim.Result, error){before, erlangModel.Simulate, lomaxModel.Simulate, lomaxModel.SimulateRare} {
		paths := estimate.Paths(3000)
		one, many := ok(run(us, paths, estimate.Workers(1))), ok(run(us, paths, estimate.Workers(5)))
		if !slices.Equal(one.P, many.P) {
			t.Errorf("%s: one worker gives %v, five give %v", one.Method, one.P, many.P)
		}
		if all := ok(sim.Merge(one, ok(run(us, estimate.Paths(9000), estimate.Seed(2))))); all.Err[0] > 0.6*one.Err[0] {
			t.Errorf("%s: four times the paths took the error from %g to %g", one.Method, one.Err[0], all.Err[0])
		}
	}
}

func TestSamplePathsAreRuinedAtTheRightRate(t *testing.T) {
	const paths = 4000
	ruined := 0.0
	for seed := range uint64(paths) {
		times, surplus, err := erlangModel.SamplePath(50, 10, estimate.Seed(seed))
		last := len(times) - 1
		if err != nil || !slices.IsSorted(times) || slices.Min(surplus[:last]) < 0 || surplus[last] >= 0 && times[last] != 50 {
			t.Fatal(times, surplus, err)
		}
		if surplus[last] < 0 {
			ruined++
		}
	}
	within(t, "the share of ruined paths", ruined/paths, 0.2391955969, 0.12) // 4.3 standard errors
}

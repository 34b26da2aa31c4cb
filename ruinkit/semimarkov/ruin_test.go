package semimarkov_test

import (
	"math"
	"os"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

var capitals = []float64{3, 0, 0.4, 1, 8}

// switching jumps in both time and capital.
var switching = semimarkov.Feedback(func(t, x float64, last semimarkov.Event) semimarkov.Action {
	if x < 1.3 || t > 2 {
		return semimarkov.Action{Retention: 1, Amount: min(2*x, 2)}
	}
	return semimarkov.Action{Retention: 0.5 + 0.1*float64(last), Amount: -2}
})

func TestConstantRetentionIsTheClassicalModel(t *testing.T) {
	for _, claims := range []law.Law{
		law.Exponential{Rate: 1}, law.Lomax{Shape: 1.5, Scale: 0.5}, law.Gamma{Shape: 0.4, Rate: 0.4},
		law.NewDiscrete([]float64{0.5, 1, 3}, []float64{5, 4, 1}), law.Limited{Law: law.Exponential{Rate: 1}, Limit: 2},
	} {
		m := with(poisson, func(m *semimarkov.Model) { m.Claims, m.Horizon = claims, 4 })
		same := classical.Model{Rate: 1.6, Premium: ok(m.Terms()).Income(0.7), Claims: law.Scaled{Law: claims, Factor: 0.7}}
		tolerance := estimate.Tolerance(1e-4)
		if _, atoms := claims.(law.Discrete); atoms && os.Getenv("RUINKIT_MODELS") == "" {
			tolerance = estimate.Tolerance(3e-4) // its kinks make 1e-4 too slow for a quick run
		}
		agree(t, "ψ", ok(m.Ruin(semimarkov.Constant(0.7, 0), capitals, tolerance)), ok(same.RuinBefore(4, capitals)))
	}
}

func TestTightTolerance(t *testing.T) {
	m := claimsOnly(law.Exponential{Rate: 1}, law.Gamma{Shape: 2, Rate: 2}, 1.2, 3)
	want := ok(classical.Model{Rate: 1, Premium: 1.2, Claims: m.Claims}.RuinBefore(3, capitals, estimate.Tolerance(1e-8)))
	agree(t, "ψ", ok(m.Ruin(idle, capitals, estimate.Tolerance(1e-5))), want)
}

// The three coarsest meshes agree here better than they are right.
func TestErrorWithSimultaneousEvents(t *testing.T) {
	m := model{
		Holding: law.Uniform{Min: 0.2, Max: 2}, Chain: [][]float64{{0.61, 0.28, 0.11}, {0.45, 0.32, 0.23}, {0.79, 0.07, 0.14}},
		Claims: law.Weibull{Shape: 0.643, Scale: 0.723}, LogReturns: law.NewDiscrete([]float64{-0.212, 0.0226}, nil),
		Premium: 2.96, EffectiveLoading: true, Horizon: 0.674, MinRetention: 0.596, MinAmount: -0.173, MaxAmount: 0.35,
		Start: semimarkov.State{Last: semimarkov.PriceChange},
	}
	policy, us := semimarkov.Constant(0.739, 0.272), []float64{0, 0.47, 1.54}
	agree(t, "ψ", ok(m.Ruin(policy, us, rough)), ok(m.Ruin(policy, us, estimate.Tolerance(5e-7))))
}

func TestFirstEvent(t *testing.T) {
	m := with(poisson, func(m *semimarkov.Model) { m.Start.Time = 9.5 })
	s := 2 + ok(m.Terms()).Income(0.5)/0.5
	agree(t, "ψ_1", ok(m.RuinWithin(semimarkov.Constant(0.5, 0), 1, capitals)), exactly(capitals, func(u float64) float64 {
		return 1.6 * math.Exp(-u/0.5) * -math.Expm1(-s/2) / s
	}))
}

func TestRecursionAgainstSimulation(t *testing.T) {
	for name, m := range map[string]semimarkov.Model{
		"Erlang waits": erlang,
		"general":      general,
		"late start":   with(general, func(m *semimarkov.Model) { m.Start = semimarkov.State{Time: 1.5, Last: semimarkov.Both} }),
		"bursts":       with(erlang, func(m *semimarkov.Model) { m.Holding = law.Weibull{Shape: 0.6, Scale: 0.4} }),
		"fixed waits":  with(erlang, func(m *semimarkov.Model) { m.Holding = law.NewDiscrete([]float64{0.5, 1}, nil) }),
		"alternating":  with(erlang, func(m *semimarkov.Model) { m.Chain = [][]float64{{0, 1}, {1, 0}}; m.ReinsurerLoading = -0.4 }),
	} {
		t.Run(name, func(t *testing.T) {
			agree(t, "ψ", ok(m.Ruin(switching, capitals, rough)), ok(m.Simulate(switching, capitals, sure(100_000)...)).Curve)
			hedge := semimarkov.Constant(0.8, -2)
			agree(t, "ψ_3", ok(m.RuinWithin(hedge, 3, capitals, rough)), ok(m.SimulateWithin(hedge, 3, capitals, sure(200_000)...)).Curve)
		})
	}
}

func TestNoEvents(t *testing.T) {
	zero := exactly(capitals, func(float64) float64 { return 0 })
	agree(t, "ψ_0", ok(erlang.RuinWithin(idle, 0, capitals)), zero)
	agree(t, "simulation", ok(erlang.SimulateWithin(idle, 0, capitals, estimate.Paths(1000))).Curve, zero)
	agree(t, "Lemma 2", ok(erlang.PrintedBoundWithin(idle, 0, capitals)), zero)
}

func TestManyEventsAreAll(t *testing.T) {
	agree(t, "ψ_n", ok(erlang.RuinWithin(idle, 1e9, capitals, rough)), ok(erlang.Ruin(idle, capitals)))
}

func TestDiscreteModelIsExact(t *testing.T) {
	// A simple random walk, which by the reflection principle falls below 0 within
	// 10 steps with probability P(S < −u − 1) + P(S ≤ −u − 1).
	m := claimsOnly(law.NewDiscrete([]float64{0.1}, nil), law.NewDiscrete([]float64{0, 2}, nil), 10, 1)
	want := map[float64]float64{0: 2 * 386, 1: 176 + 386, 1.5: 176 + 386, 9: 1, 10: 0}
	us := []float64{0, 1, 1.5, 9, 10}
	exact := exactly(us, func(u float64) float64 { return want[u] / 1024 })
	agree(t, "ψ", ok(m.Ruin(idle, us)), exact)
	agree(t, "simulation", ok(m.Simulate(idle, us, sure(20_000)...)).Curve, exact)
	agree(t, "on a mesh", ok(m.Optimal(us, estimate.Tolerance(0.5))).Ruin, exact)
}

func TestOptimal(t *testing.T) {
	short := with(poisson, func(m *semimarkov.Model) { m.Horizon = 4 })
	for name, m := range map[string]semimarkov.Model{
		"Poisson": short, "Erlang": erlang, "general": general,
		"Lomax": with(short, func(m *semimarkov.Model) { m.Claims = law.Lomax{Shape: 2.5, Scale: 1.5} }),
	} {
		t.Run(name, func(t *testing.T) {
			best := ok(m.Optimal(capitals, rough))
			agree(t, "ψ", best.Ruin, ok(m.Simulate(best.Policy, capitals, sure(60_000)...)).Curve)
			atMost(t, "against a rule of thumb", best.Ruin, ok(m.Ruin(switching, capitals, rough)))
			alone := with(m, func(m *semimarkov.Model) { m.MinAmount, m.MaxAmount = 0, 0 })
			atMost(t, "against reinsurance alone", best.Ruin, ok(alone.Optimal(capitals, rough)).Ruin)
		})
	}
}

// With one event at a fixed time the best action is that of a plain search.
func TestOptimalOverOnePeriod(t *testing.T) {
	m := with(poisson, func(m *semimarkov.Model) {
		m.Holding, m.Horizon, m.Claims = law.NewDiscrete([]float64{1}, nil), 1.5, law.Lomax{Shape: 3, Scale: 2}
		m.ReinsurerLoading = 1.5
	})
	terms := ok(m.Terms())
	agree(t, "least ψ", ok(m.Optimal(capitals)).Ruin, exactly(capitals, func(u float64) float64 {
		// (u + C(b))/b is monotone in b.
		return 0.8 * m.Claims.Survival(max(u+m.Premium, (u+terms.Income(terms.MinRetention))/terms.MinRetention))
	}))
}

func TestSamplePath(t *testing.T) {
	ruins, n := 0, 2000
	for seed := range n {
		path := ok(erlang.SamplePath(switching, 1, estimate.Seed(uint64(seed))))
		for i, step := range path[:len(path)-1] {
			if step.Capital < 0 || path[i+1].Time <= step.Time || step.Action != switching(step.Time, step.Capital, step.Last) {
				t.Fatalf("step %d of %v", i, path)
			}
		}
		if path[len(path)-1].Capital < 0 {
			ruins++
		}
	}
	near(t, "the share of ruined paths", float64(ruins)/float64(n), ok(erlang.Ruin(switching, []float64{1})).P[0], 4*0.5/math.Sqrt(float64(n)))
}

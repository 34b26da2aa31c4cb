package cox_test

import (
	"math"
	"reflect"
	"testing"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

func TestSimulate(t *testing.T) {
	us := vector{10, 0, 2}
	for name, m := range map[string]cox.Model{
		"heavy": heavy, "light": light,
		"no interest":         with(light, func(m *cox.Model) { m.Interest = 0 }),
		"saved by interest":   poisson(1, 0.8, 0.05, exponential),
		"in seconds":          inUnits(light, 1, 3e7),
		"twenty regimes":      ladder(20, 0.2, lomax),
		"a sampler to invert": poisson(1, 3, 1, law.Custom{SurvivalFunc: lomax.Survival}),
	} {
		r := must(m.Simulate(us, sure, estimate.Paths(20000)))
		covers(t, name, r, must(m.Ruin(us)))
		if bias := r.Tally.Bias[0]; !(bias > 0 && bias < 4e-4) {
			t.Errorf("%s: the bias is %v", name, bias)
		}
	}
}

func TestSimulateDeclaresWhatItMisses(t *testing.T) {
	m, us := poisson(1, 2.6, 0, lomax), vector{0, 1e6}
	r := must(m.Simulate(us, sure, estimate.Paths(300)))
	covers(t, "power tail without interest", r, must(m.Ruin(us)))
	if r.Tally.Bias[0] < 0.005 {
		t.Errorf("the bias is %v", r.Tally.Bias[0])
	}
	refuses(t, failure(poisson(1, 1.0001, 0, exponential).Simulate(us)), estimate.ErrLimit, "so slowly")
}

// Takács: without interest or capital, 1 − ψ(0, t) = E(1 − Z(t)/ct)⁺.
func TestSimulateBefore(t *testing.T) {
	m := poisson(1, 1, 0, law.NewDiscrete(vector{1}, nil))
	survival := math.Exp(-2.5) * (1 + 2.5*(1-1/2.5) + 2.5*2.5/2*(1-2/2.5))
	covers(t, "unit claims", must(m.SimulateBefore(2.5, vector{0}, sure)), estimate.Curve{U: vector{0}, P: vector{1 - survival}, Err: vector{0}})
	covers(t, "a long horizon", must(light.SimulateBefore(1e4, vector{2}, sure, estimate.Paths(300))), must(light.Ruin(vector{2})))
}

func TestSimulateRare(t *testing.T) {
	us := vector{0, 30, 1e3, 5e6, 1e12}
	for _, m := range []cox.Model{heavy, poisson(1, 2, 0.3, law.Pareto{Shape: 0.7, Scale: 1})} {
		r := must(m.SimulateRare(us, sure))
		covers(t, "rare", r, must(m.Ruin(us)))
		if far, further := r.Err[3]/r.P[3], r.Err[4]/r.P[4]; far > 0.02 || further > 1.1*far {
			t.Errorf("the relative errors are %v and %v", far, further)
		}
	}
	r := must(heavy.SimulateRareFrom(1, vector{5.3e6}))
	covers(t, "from a regime", r, must(heavy.RuinFrom(1, r.U)))
	if r.P[0] > 1e-9 || r.Err[0] > 0.01*r.P[0] {
		t.Errorf("got %v ± %v from %d paths, want 1%% at 1e-9", r.P[0], r.Err[0], r.Paths)
	}
}

func TestRareIntervalsCover(t *testing.T) {
	m, us := poisson(1, 2, 0.5, law.Lomax{Shape: 2.5, Scale: 1}), vector{1, 10, 300}
	const runs = 60
	psi, misses := must(m.Ruin(us)), make([]int, len(us))
	for seed := range uint64(runs) {
		r := must(m.SimulateRare(us, estimate.Paths(500), estimate.Confidence(0.9), estimate.Seed(seed)))
		for k, p := range psi.P {
			if p < r.Low[k] || p > r.High[k] {
				misses[k]++
			}
		}
	}
	if most := proptest.MostMisses(runs, 0.9); max(misses[0], misses[1], misses[2]) > most {
		t.Errorf("%v of %d intervals missed, at most %d may", misses, runs, most)
	}
}

func TestWorkersDoNotMatter(t *testing.T) {
	us, few := vector{1, 100}, estimate.Paths(500)
	for _, workers := range []int{2, 5} {
		one, many := estimate.Workers(1), estimate.Workers(workers)
		if !reflect.DeepEqual(must(heavy.Simulate(us, few, one)), must(heavy.Simulate(us, few, many))) ||
			!reflect.DeepEqual(must(heavy.SimulateRare(us, few, one)), must(heavy.SimulateRare(us, few, many))) {
			t.Errorf("%d workers differ from one", workers)
		}
	}
}

func TestSamplePath(t *testing.T) {
	ruined := 0
	for seed := range uint64(50) {
		p := must(heavy.SamplePathFrom(1, 10, 2, estimate.Seed(seed)))
		after := map[float64]float64{}
		for k, time := range p.Times {
			after[time] = p.Reserves[k]
			if k > 0 && (time < p.Times[k-1] || time > p.Times[k-1] && p.Reserves[k] <= p.Reserves[k-1]) {
				t.Fatalf("seed %d: the path goes back, or falls between claims, at %v", seed, time)
			}
		}
		for _, c := range p.Claims {
			if want := after[c.Time] * math.Exp(-heavy.Interest*c.Time); math.Abs(c.Discounted-want) > 1e-11*(1+math.Abs(want)) {
				t.Errorf("seed %d: the skeleton is at %v, the discounted reserve at %v", seed, c.Discounted, want)
			}
		}
		for k, s := range p.Stays {
			if s.Regime != (k+1)%2 || k > 0 && s.From != p.Stays[k-1].To {
				t.Errorf("seed %d: the stays are %v", seed, p.Stays)
			}
		}
		end := p.Times[len(p.Times)-1]
		if p.Ruined != (after[end] < 0) || p.Ruined == (end == 10) || p.Stays[len(p.Stays)-1].To != end {
			t.Errorf("seed %d: the path ends at time %v with %v, and Ruined is %v", seed, end, after[end], p.Ruined)
		}
		if p.Ruined {
			ruined++
		}
	}
	if ruined == 0 || ruined == 50 {
		t.Errorf("%d of 50 paths are ruined", ruined)
	}
}

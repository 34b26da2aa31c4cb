package semimarkov_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

type model = semimarkov.Model

// ruinCalls returns the errors of the calls that take a policy and capitals.
func ruinCalls(m model, p semimarkov.Myopic, us []float64) []error {
	few := estimate.Paths(100)
	return []error{
		failure(m.Ruin(p, us)), failure(m.RuinWithin(p, 2, us)), failure(m.Simulate(p, us, few)), failure(m.SimulateWithin(p, 2, us, few)),
		failure(m.LundbergBound(p, us)), failure(m.PrintedBound(p, us)), failure(m.PrintedBoundWithin(p, 2, us)),
	}
}

// policyCalls returns the errors of all the calls that take a policy.
func policyCalls(m model, p semimarkov.Myopic) []error {
	return append(ruinCalls(m, p, capitals), failure(m.Exponent(p)), failure(m.ExponentAt(p, 0, 0)), failure(m.Lundberg(p, 0, 0, 0.1)),
		m.StronglyAdmissible(p), failure(m.Table(p, []float64{0})), failure(m.SamplePath(p, 1)))
}

func TestInvalidModels(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for words, edit := range map[string]func(m *model){
		"Chain has 0 rows":             func(m *model) { *m = model{} },
		"row 1 of Chain sums to 0.9":   func(m *model) { m.Chain = [][]float64{{1, 0}, {0.5, 0.4}} },
		"row 0 of Chain has 1 entries": func(m *model) { m.Chain = [][]float64{{1}, {1, 0}} },
		"Chain[0][0]":                  func(m *model) { m.Chain = [][]float64{{-1, 2}, {nan, 0}} },
		"Holding":                      func(m *model) { *m = m.WithPoisson(1, 1); m.Holding = nil },
		"Holdings must be 2×2":         func(m *model) { m.Holdings = [][]law.Law{{nil}} },
		"simultaneous events":          func(m *model) { m.Holding = law.NewDiscrete([]float64{0, 1}, nil) },
		"Claims":                       func(m *model) { m.Claims = law.Custom{SurvivalFunc: func(float64) float64 { panic("no") }} },
		"LogReturns is nil":            func(m *model) { m.LogReturns = nil },
		"must be bounded":              func(m *model) { m.LogReturns = unitRate },
		"Premium":                      func(m *model) { m.Premium = nan },
		"Horizon":                      func(m *model) { m.Horizon = inf },
		"must exceed −1":               func(m *model) { m.ReinsurerLoading = -1 },
		"MinRetention":                 func(m *model) { m.MinRetention = 0 },
		"empty: MinRetention":          func(m *model) { m.MinRetention = 1.1 },
		"empty: MinIncome":             func(m *model) { m.MinIncome = 3 },
		"empty: MinAmount":             func(m *model) { m.MinAmount = 30 },
		"MaxAmount":                    func(m *model) { m.MaxAmount = inf },
		"time of Start":                func(m *model) { m.Start.Time = 10 },
		"event of Start":               func(m *model) { m.Start.Last = semimarkov.Both },
	} {
		m := with(poisson, edit)
		for _, err := range append(policyCalls(m, idle), m.Validate(), failure(m.Terms()), failure(m.Assumptions()),
			failure(m.Optimize()), failure(m.Optimal(capitals)), failure(m.PrintedFactor())) {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
	for _, rates := range [][2]float64{{0, 0}, {-1, -1}, {-1, 2}, {nan, 1}, {inf, 1}} {
		refuses(t, poisson.WithPoisson(rates[0], rates[1]).Validate(), estimate.ErrInvalid, "")
	}
}

func TestInvalidArguments(t *testing.T) {
	for words, p := range map[string]semimarkov.Myopic{
		"nil":       nil,
		"b_min":     semimarkov.Constant(0.1, 0),
		"retention": semimarkov.Constant(math.NaN(), 0),
		"MaxAmount": semimarkov.Constant(1, 21),
		"stumbled":  func(float64, semimarkov.Event) semimarkov.Action { panic("stumbled") },
	} {
		for _, err := range policyCalls(poisson, p) {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
	for _, us := range [][]float64{nil, {-1}, {math.NaN()}, {1, math.Inf(1)}} {
		for _, err := range append(ruinCalls(poisson, idle, us), failure(poisson.Optimal(us))) {
			refuses(t, err, estimate.ErrInvalid, "capital")
		}
	}
	refuses(t, failure(poisson.RuinWithin(idle, -1, capitals)), estimate.ErrInvalid, "number of events")
	refuses(t, failure(poisson.ExponentAt(idle, 10, 0)), estimate.ErrInvalid, "before the horizon")
	refuses(t, failure(poisson.Lundberg(idle, 0, 0, -1)), estimate.ErrInvalid, "r ")
	refuses(t, failure(poisson.Table(idle, nil)), estimate.ErrInvalid, "empty")
	liar := law.Custom{SurvivalFunc: unitRate.Survival, RandFunc: func(*rand.Rand) float64 { return math.NaN() }}
	refuses(t, failure(claimsOnly(liar, unitRate, 1, 1).Simulate(idle, capitals)), estimate.ErrInvalid, "")
}

func TestNoStronglyAdmissiblePolicy(t *testing.T) {
	for words, edit := range map[string]func(m *model){
		"no policy is strongly admissible": func(m *model) { m.Premium = 1 },
		"just before the horizon":          func(m *model) { m.Premium = 0 },
		"hazard rate is unbounded":         func(m *model) { m.Holding = law.Gamma{Shape: 0.9, Rate: 0.1}; m.ReinsurerLoading = 30 },
	} {
		m := with(poisson, edit)
		refuses(t, failure(m.Optimize()), estimate.ErrNoProfit, words)
		if a := ok(m.Assumptions())[3]; a.Holds {
			t.Errorf("%v", a)
		}
	}
}

func TestLimits(t *testing.T) {
	long := with(poisson, func(m *model) { m.Horizon = 1e9 })
	for _, err := range []error{
		failure(long.Ruin(idle, capitals)), failure(long.Optimal(capitals)), failure(long.Simulate(idle, capitals)), failure(long.SamplePath(idle, 1)),
		failure(poisson.Ruin(idle, make([]float64, 100_001))), failure(poisson.Ruin(idle, []float64{math.MaxFloat64})),
	} {
		refuses(t, err, estimate.ErrLimit, "")
	}
}

func TestCancellationAndProgress(t *testing.T) {
	for _, solve := range []func(opts ...estimate.Option) error{
		func(opts ...estimate.Option) error { return failure(erlang.Ruin(idle, capitals, opts...)) },
		func(opts ...estimate.Option) error { return failure(erlang.Optimal(capitals, append(opts, rough)...)) },
		func(opts ...estimate.Option) error { return failure(erlang.Optimize(opts...)) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		if err := solve(estimate.Context(ctx), estimate.Progress(func(int, int) { cancel() })); !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
		cancel()
		var reached, of int
		err := solve(estimate.Progress(func(done, total int) {
			if done < reached || done > total {
				t.Errorf("progress %d of %d after %d", done, total, reached)
			}
			reached, of = done, total
		}))
		if err != nil || reached == 0 || reached != of {
			t.Errorf("progress ends at %d of %d: %v", reached, of, err)
		}
	}
}

func TestWorkersAndConcurrentUse(t *testing.T) {
	m := with(erlang, func(m *model) { m.Horizon = 1 })
	var results [2]semimarkov.Optimum
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() { results[i] = ok(m.Optimal(capitals, rough, estimate.Workers(1+2*i))) })
	}
	group.Wait()
	if !reflect.DeepEqual(results[0].Ruin, results[1].Ruin) {
		t.Errorf("one worker gives %v, three give %v", results[0].Ruin, results[1].Ruin)
	}
	for _, x := range []float64{math.Inf(-1), -1, 0, 1e300, math.Inf(1)} {
		if a := results[0].Policy(x, x, semimarkov.Claim); !(a.Retention >= m.MinRetention && a.Retention <= 1 && math.Abs(a.Amount) <= 2) {
			t.Errorf("the action at %v is %v", x, a)
		}
	}
}

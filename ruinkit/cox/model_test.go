package cox_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestStationaryLawAndLoading(t *testing.T) {
	near(t, "π", must(heavy.Stationary()), vector{2.0 / 3, 1.0 / 3}, 1e-15)
	near(t, "loading", vector{must(heavy.Loading())}, vector{0.2}, 1e-14)
	near(t, "no mean", vector{must(poisson(1, 2, 0, law.Lomax{Shape: 1, Scale: 1}).Loading())}, vector{-1}, 0)

	// In a cycle, π is in proportion to the holding times.
	cycle := ladder(3, 0, lomax)
	cycle.Generator = matrix{{-1e20, 1e20, 0}, {0, -1, 1}, {1e-20, 0, -1e-20}}
	near(t, "rates far apart", must(cycle.Stationary()), vector{1e-40, 1e-20, 1}, 1e-15)
}

// solvers calls everything that takes capitals and options.
func solvers(m cox.Model, us vector, opts ...estimate.Option) []error {
	opts = append(opts, estimate.Paths(50))
	return []error{
		failure(m.Ruin(us, opts...)), failure(m.RuinFrom(0, us, opts...)), failure(m.RuinWithin(2, us, opts...)),
		failure(m.PrintedRuinWithinFrom(0, 2, us, opts...)), failure(m.LowerBound(us, opts...)),
		failure(m.Simulate(us, opts...)), failure(m.SimulateBefore(1, us, opts...)),
		failure(m.SimulateWithin(2, us, opts...)), failure(m.SimulateRare(us, opts...)),
	}
}

func TestInvalidModels(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for words, change := range map[string]func(*cox.Model){
		"Rates is empty":             func(m *cox.Model) { *m = cox.Model{} },
		"Premiums has 1 entries":     func(m *cox.Model) { m.Premiums = vector{1} },
		"Generator has 0 rows":       func(m *cox.Model) { m.Generator = nil },
		"row 1 of Generator has 1":   func(m *cox.Model) { m.Generator = matrix{{-1, 1}, {0}} },
		"row 0 of Generator sums to": func(m *cox.Model) { m.Generator = matrix{{0.9, 0.1}, {0.2, 0.8}} },
		"row 1 of Generator sums to": func(m *cox.Model) { m.Generator = matrix{{-1, 1}, {2e-12, -1e-12}} },
		"Generator[0][1] is -1":      func(m *cox.Model) { m.Generator = matrix{{1, -1}, {1, -1}} },
		"Generator[1][1] is NaN":     func(m *cox.Model) { m.Generator = matrix{{-1, 1}, {1, nan}} },
		"Rates[1] is -3":             func(m *cox.Model) { m.Rates = vector{1, -3} },
		"no regime with claims":      func(m *cox.Model) { m.Rates = vector{0, 0} },
		"Premiums[0] is +Inf":        func(m *cox.Model) { m.Premiums = vector{inf, 1} },
		"Interest is -0.1":           func(m *cox.Model) { m.Interest = -0.1 },
		"Interest is NaN":            func(m *cox.Model) { m.Interest = nan },
		"Claims":                     func(m *cox.Model) { m.Claims = nil },
		"Shape":                      func(m *cox.Model) { m.Claims = law.Lomax{Scale: 1} },
		"both":                       func(m *cox.Model) { m.PremiumAt = math.Sqrt },
		"PremiumAt(1) is 0":          func(m *cox.Model) { m.Premiums, m.PremiumAt = nil, math.Log },
		"panicked":                   func(m *cox.Model) { m.Premiums, m.PremiumAt = nil, func(float64) float64 { panic("no") } },
	} {
		m := with(heavy, change)
		for _, err := range append(solvers(m, vector{1}), m.Validate(), failure(m.Stationary()), failure(m.Loading()), failure(m.Capital(0.1)),
			failure(m.TailConstants()), failure(m.TailConstantsWithin(1)), failure(m.Asymptote(vector{1})), failure(m.SamplePath(1, 1))) {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
}

func TestInvalidArguments(t *testing.T) {
	for _, us := range (matrix{nil, {-1}, {1, math.NaN()}, {math.Inf(1)}}) {
		for _, err := range append(solvers(heavy, us), failure(heavy.Asymptote(us))) {
			refuses(t, err, estimate.ErrInvalid, "capital")
		}
	}
	us := vector{1}
	for words, err := range map[string]error{
		"regime is 2":    failure(heavy.RuinFrom(2, us)),
		"regime is -1":   failure(heavy.SimulateFrom(-1, us)),
		"claims is -1":   failure(heavy.RuinWithin(-1, us)),
		"claims is -2":   failure(heavy.TailConstantsWithin(-2)),
		"horizon is NaN": failure(heavy.SimulateBefore(math.NaN(), us)),
		"capital is -1":  failure(heavy.SamplePath(1, -1)),
		"probability":    failure(heavy.Capital(0)),
		"Tolerance":      failure(heavy.Ruin(us, estimate.Tolerance(0))),
		"reducible":      failure(with(heavy, func(m *cox.Model) { m.Generator = matrix{{-1, 1}, {0, 0}} }).Stationary()),
	} {
		refuses(t, err, estimate.ErrInvalid, words)
	}
}

func TestLimits(t *testing.T) {
	us, fast := vector{1}, with(heavy, func(m *cox.Model) { m.Generator = switching(1e12) })
	for _, err := range []error{
		ladder(101, 0, lomax).Validate(), failure(heavy.RuinWithin(math.MaxInt, us)), failure(heavy.TailConstantsWithin(math.MaxInt)),
		failure(heavy.SimulateWithin(math.MaxInt, us)), failure(heavy.SimulateBefore(1e300, us)), failure(heavy.SamplePath(1e5, 1e6)),
		failure(heavy.LowerBound(make(vector, 10_001))), failure(heavy.SimulateRare(make(vector, 1001))), failure(heavy.SimulateRare(vector{1e40})),
		failure(fast.RuinWithin(2, us)), failure(fast.Simulate(us)), failure(fast.SimulateWithin(2, us)), failure(fast.SimulateRare(us)), failure(heavy.Capital(1e-100)),
	} {
		refuses(t, err, estimate.ErrLimit, "")
	}
	refuses(t, failure(light.Ruin(us, estimate.Tolerance(1e-15))), estimate.ErrTolerance, "relative error")
}

func TestMisbehavingLaws(t *testing.T) {
	us := vector{1, 1e4}
	for _, bad := range []func() float64{math.NaN, func() float64 { return -1 }, func() float64 { panic("no") }} {
		m := with(heavy, func(m *cox.Model) {
			m.Claims = law.Custom{SurvivalFunc: func(x float64) float64 {
				if x > 700 && x < 900 {
					return bad()
				}
				return lomax.Survival(x)
			}}
		})
		refuses(t, failure(m.Ruin(us)), estimate.ErrInvalid, "")
		refuses(t, failure(m.RuinWithin(2, us)), estimate.ErrInvalid, "")

		m.Claims = law.Custom{SurvivalFunc: lomax.Survival, RandFunc: func(*rand.Rand) float64 { return bad() }}
		for _, err := range []error{failure(m.SimulateWithin(2, us)), failure(m.SimulateRare(us)), failure(m.SamplePath(10, 1))} {
			refuses(t, err, estimate.ErrInvalid, "")
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range solvers(heavy, vector{1}, estimate.Context(ctx)) {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestConcurrentUseLeavesTheModelAlone(t *testing.T) {
	m := ladder(3, 0.5, lomax)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			if err := errors.Join(solvers(m, vector{0, 5})...); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if fresh := ladder(3, 0.5, lomax); m.Premiums != nil || !reflect.DeepEqual(m.Generator, fresh.Generator) || !reflect.DeepEqual(m.Rates, fresh.Rates) {
		t.Errorf("the model became %v", m)
	}
}

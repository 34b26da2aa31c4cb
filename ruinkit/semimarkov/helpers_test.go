package semimarkov_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

var (
	ticks = law.NewDiscrete([]float64{0.12, -0.11}, nil)
	idle  = semimarkov.Constant(1, 0)
	rough = estimate.Tolerance(1e-3)

	poisson = semimarkov.Model{
		Holding: law.Gamma{Shape: 1, Rate: 2}, Chain: [][]float64{{0.8, 0.2}, {0.8, 0.2}},
		Claims: law.Gamma{Shape: 1, Rate: 1}, LogReturns: ticks,
		Premium: 2, ReinsurerLoading: 0.1, Horizon: 10, MinRetention: 0.15, MinAmount: -2, MaxAmount: 20,
	}
	erlang = semimarkov.Model{
		Holding: law.Gamma{Shape: 2, Rate: 4}, Chain: [][]float64{{0.85, 0.15}, {0.7, 0.3}},
		Claims: law.Gamma{Shape: 2, Rate: 1}, LogReturns: ticks,
		Premium: 4, ReinsurerLoading: 0.1, Horizon: 5, MinRetention: 0.15, MinAmount: -2, MaxAmount: 2,
	}
	// general has simultaneous events, waits that depend on both states, and an
	// asset that is worth selling short.
	general = semimarkov.Model{
		Holding: law.Exponential{Rate: 2},
		Holdings: [][]law.Law{
			{law.Gamma{Shape: 2, Rate: 3}, nil, nil}, {nil, law.Uniform{Min: 0.1, Max: 0.6}, nil}, {nil, nil, nil},
		},
		Chain:  [][]float64{{0.5, 0.3, 0.2}, {0.4, 0.5, 0.1}, {0.3, 0.3, 0.4}},
		Claims: law.Gamma{Shape: 2, Rate: 2}, LogReturns: law.Uniform{Min: -0.3, Max: 0.2},
		Premium: 2, ReinsurerLoading: 0.8, EffectiveLoading: true, Horizon: 3, MinRetention: 0.3, MinAmount: -5, MaxAmount: 5,
	}
)

// claimsOnly is a model without a market.
func claimsOnly(waits, claims law.Law, premium, horizon float64) semimarkov.Model {
	return semimarkov.Model{Holding: waits, Chain: [][]float64{{1}}, Claims: claims, Premium: premium, Horizon: horizon, MinRetention: 1}
}

func with(m semimarkov.Model, edit func(m *semimarkov.Model)) semimarkov.Model {
	edit(&m)
	return m
}

func ok[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func failure[T any](_ T, err error) error { return err }

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %.2g", name, got, want, tolerance)
	}
}

// agree checks that two curves differ by no more than their errors.
func agree(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	atMost(t, name, a, b)
	atMost(t, name, b, a)
}

func atMost(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	for i, u := range a.U {
		if !(a.P[i]-b.P[i] <= a.Err[i]+b.Err[i]) {
			t.Errorf("%s at %g: %.8g ± %.2g (%s) exceeds %.8g ± %.2g (%s)", name, u, a.P[i], a.Err[i], a.Method, b.P[i], b.Err[i], b.Method)
		}
	}
}

func exactly(us []float64, f func(u float64) float64) estimate.Curve {
	c := estimate.Curve{U: us, Method: "exact"}
	for _, u := range us {
		c.P, c.Err = append(c.P, f(u)), append(c.Err, 1e-12)
	}
	return c
}

// sure makes an interval that misses once in 100,000.
func sure(paths int) []estimate.Option {
	return []estimate.Option{estimate.Paths(paths), estimate.Confidence(1 - 1e-5)}
}

func refuses(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("error %q, want %q with %q", err, kind, words)
	}
}

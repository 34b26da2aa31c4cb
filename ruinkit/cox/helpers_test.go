package cox_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

type (
	vector = []float64
	matrix = [][]float64
)

var (
	exponential = law.Exponential{Rate: 1}
	lomax       = law.Lomax{Shape: 1.5, Scale: 1}

	heavy = cox.Model{Rates: vector{1, 3}, Premiums: vector{3, 6}, Generator: switching(1), Interest: 0.1, Claims: lomax}
	light = cox.Model{Rates: vector{1, 3}, Premiums: vector{1.5, 3}, Generator: switching(1), Interest: 0.05, Claims: exponential}
)

// switching has the stationary law (2/3, 1/3) at any speed.
func switching(speed float64) matrix { return matrix{{-speed / 2, speed / 2}, {speed, -speed}} }

func poisson(rate, premium, interest float64, claims law.Law) cox.Model {
	return cox.Model{Rates: vector{rate}, Premiums: vector{premium}, Interest: interest, Claims: claims}
}

// ladder has d regimes with rising rates, each linked to all the others.
func ladder(d int, interest float64, claims law.Law) cox.Model {
	m := cox.Model{Interest: interest, Claims: claims, PremiumAt: func(rate float64) float64 { return 4 + rate }}
	for i := range d {
		row := make(vector, d)
		for j := range row {
			if j != i {
				row[j] = 0.1 / float64((i-j)*(i-j))
				row[i] -= row[j]
			}
		}
		m.Rates, m.Generator = append(m.Rates, 1+4*float64(i)/float64(d)), append(m.Generator, row)
	}
	return m
}

func with(m cox.Model, change func(*cox.Model)) cox.Model {
	change(&m)
	return m
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func failure[T any](_ T, err error) error { return err }

func near(t *testing.T, name string, got, want vector, relative float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: got %v, want %v", name, got, want)
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= relative*math.Abs(want[i])) {
			t.Errorf("%s [%d]: got %.12g, want %.12g", name, i, got[i], want[i])
		}
	}
}

// matches wants the default tolerance met, and an error that covers the true one.
func matches(t *testing.T, name string, c estimate.Curve, want vector, accuracy float64) {
	t.Helper()
	for i, p := range c.P {
		if !(math.Abs(p-want[i]) <= c.Err[i]+accuracy*want[i] && c.Err[i] <= 1e-5*max(p, 1e-30)) {
			t.Errorf("%s at %v: got %.12g ± %.2g, want %.12g", name, c.U[i], p, c.Err[i], want[i])
		}
	}
}

// atMost compares two curves as far as both go.
func atMost(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	for i := range min(len(a.P), len(b.P)) {
		if !(a.P[i] <= b.P[i]+a.Err[i]+b.Err[i]) {
			t.Errorf("%s at %v: %.12g ± %.2g is above %.12g ± %.2g", name, a.U[i], a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

func agree(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	atMost(t, name, a, b)
	atMost(t, name, b, a)
}

// sure makes a chance miss among all the tests' intervals unlikely.
var sure = estimate.Confidence(0.9999)

func covers(t *testing.T, name string, r sim.Result, c estimate.Curve) {
	t.Helper()
	for i, p := range c.P {
		if !(r.Low[i] <= p+c.Err[i] && p-c.Err[i] <= r.High[i]) {
			t.Errorf("%s at %v: [%.6g, %.6g] misses %.6g", name, c.U[i], r.Low[i], r.High[i], p)
		}
	}
}

func refuses(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want %q with %q", err, kind, words)
	}
}

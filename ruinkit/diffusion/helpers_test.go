package diffusion_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var (
	unitClaims   = law.Exponential{Rate: 1}
	plain        = diffusion.Model{Rate: 1, Premium: 1.2, Claims: unitClaims}
	segerdahl    = with(plain, func(m *diffusion.Model) { m.Interest = 0.05 })
	perturbed    = with(plain, func(m *diffusion.Model) { m.Market, m.Portfolio = diffusion.Stock(0, 0.5), diffusion.Constant(1) })
	proportional = invested(1)
	brownian     = diffusion.Model{Market: diffusion.Stock(1, 1), Portfolio: diffusion.Constant(1)}
	twoStocks    = with(segerdahl, func(m *diffusion.Model) {
		m.Market = diffusion.Market{Drifts: []float64{0.08, 0.06}, Volatility: [][]float64{{0.2, 0, 0}, {0.1, 0.15, 0}}}
		m.Portfolio = diffusion.Constant(2, 1)
	})
	// Tests of simulations use a level at which the whole suite fails by chance once in a thousand seeds.
	sure = estimate.Confidence(1 - 1e-5)
)

func invested(fraction float64) diffusion.Model {
	return with(segerdahl, func(m *diffusion.Model) {
		m.Market, m.Portfolio = diffusion.Stock(0.05, 0.2), diffusion.Proportional(fraction)
	})
}

func with(m diffusion.Model, change func(*diffusion.Model)) diffusion.Model {
	change(&m)
	return m
}

func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func failure[T any](_ T, err error) error { return err }

func each(us []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(us))
	for i, u := range us {
		ys[i] = f(u)
	}
	return ys
}

func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func near(t *testing.T, name string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", name, got, want)
	}
}

// covers checks a curve's errors against values that have a relative accuracy of their own.
func covers(t *testing.T, name string, got estimate.Curve, want []float64, accuracy float64) {
	t.Helper()
	for i, p := range want {
		if !(math.Abs(got.P[i]-p) <= got.Err[i]+accuracy*p) {
			t.Errorf("%s at %g: %.10g ± %.2g, want %.10g", name, got.U[i], got.P[i], got.Err[i], p)
		}
	}
}

func consistent(a, b estimate.Curve, i int) bool {
	return math.Abs(a.P[i]-b.P[i]) <= a.Err[i]+b.Err[i]+1e-12*a.P[i]
}

func agree(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	for i, u := range a.U {
		if !consistent(a, b, i) {
			t.Errorf("%s at %g: %.10g ± %.2g and %.10g ± %.2g", name, u, a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

func atMost(t *testing.T, name string, a, b estimate.Curve) {
	t.Helper()
	for i, u := range a.U {
		if !(a.P[i]-b.P[i] <= a.Err[i]+b.Err[i]+1e-12*a.P[i]) {
			t.Errorf("%s at %g: %.10g ± %.2g exceeds %.10g ± %.2g", name, u, a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

func refuses(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want %q with %q", err, kind, words)
	}
}

package galerkin

import (
	"math"
	"math/cmplx"
	"testing"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// roots returns the exponents r of the solutions exp(ru) for standard exponential claims at
// rate 1: first the one that grows, and then the one that decays.
func roots(premium float64, kill complex128) (up, down complex128) {
	c := complex(premium, 0)
	half := (1 + kill - c) / (2 * c)
	root := cmplx.Sqrt(half*half + kill/c)
	if real(half) > 0 { // half − root would cancel
		return half + root, -kill / c / (half + root)
	}
	return half + root, half - root
}

// twins has two equal regimes, so that it has the solution of one.
func twins(premium float64) Equation {
	return Equation{Rates: []float64{1, 1}, Generator: [][]float64{{-1, 1}, {2, -2}}, Drift: linear(0, premium, premium), Claims: law.Exponential{Rate: 1}}
}

func TestKillingAndPenalty(t *testing.T) {
	settings, _ := guard.Options(1e-8, nil)
	// The deficit is exponential, so a penalty of exp(−deficit) halves the result.
	half := &Penalty{OfClaim: func(u float64) float64 { return math.Exp(-u) / 2 }}
	for _, c := range []struct {
		premium float64
		kill    complex128
		penalty *Penalty
	}{{1.2, 0.05, nil}, {0.5, 0.05, nil}, {1.2, 0.1 + 0.3i, nil}, {0.5, 0.1 - 2i, half}, {1.2, 0, half}, {1.2, 1e4, nil}} {
		e := twins(c.premium)
		e.Penalty = c.penalty
		s, err := e.Discounted(c.kill, 40, settings)
		if err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		_, r := roots(c.premium, c.kill)
		for _, u := range []float64{0, 1.7, 40} {
			want := (1 + r) * cmplx.Exp(r*complex(u, 0))
			if c.penalty != nil {
				want /= 2
			}
			for i := range s.Fields {
				got, bound := s.Value(i, u)
				if part := [2]float64{real(want), imag(want)}[i/2]; !(math.Abs(got-part) <= bound+1e-11*cmplx.Abs(want) && bound <= 1e-8*cmplx.Abs(want)) {
					t.Errorf("%+v: function %d at %v is %v ± %.2g, want %v", c, i, u, got, bound, part)
				}
			}
		}
	}
}

func TestDiscountedReferences(t *testing.T) {
	settings, _ := guard.Options(1e-8, nil)
	for name, c := range map[string]struct {
		Equation
		kill complex128
		want map[float64]float64
	}{
		// By multiprecision inversion of the transform in capital.
		"Lomax without profit": {
			Equation{Rates: []float64{1}, Drift: linear(0, 0.9), Claims: law.Lomax{Shape: 2, Scale: 1}}, 0.02,
			map[float64]float64{1: 0.726712906418, 10: 0.343945062073, 1000: 5.1826452839e-05},
		},
		"Brownian motion with a penalty": {
			Equation{Rates: []float64{0}, Drift: linear(0, 1), Diffusion: func(float64) float64 { return 0.5 }, Penalty: &Penalty{AtZero: 0.25}}, 1.5,
			map[float64]float64{0: 0.25, 2: math.Exp(-6) / 4},
		},
	} {
		s, err := c.Discounted(c.kill, 1000, settings)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for u, want := range c.want {
			if got, bound := s.Value(0, u); !(math.Abs(got-want) <= bound+1e-10*want && bound <= 1e-8*want) {
				t.Errorf("%s at %v: %v ± %.2g, want %v", name, u, got, bound, want)
			}
		}
	}
}

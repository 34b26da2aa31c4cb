package galerkin

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

func linear(slope float64, intercepts ...float64) func(int, float64) float64 {
	return func(i int, u float64) float64 { return intercepts[i] + slope*u }
}

func TestKnownSolutions(t *testing.T) {
	one, exponential := []float64{1}, law.Exponential{Rate: 1}
	half := func(float64) float64 { return 0.5 }
	for name, c := range map[string]struct {
		Equation
		want     map[float64]float64
		accuracy float64
	}{
		"Brownian motion": {
			Equation{Rates: []float64{0}, Drift: linear(0, 1), Diffusion: half},
			map[float64]float64{0: 1, 1: math.Exp(-2), 30: math.Exp(-60)}, 1e-14,
		},
		"Ornstein-Uhlenbeck": {
			Equation{Rates: []float64{0}, Drift: linear(1, 0), Diffusion: half},
			map[float64]float64{0.1: math.Erfc(0.1), 5: math.Erfc(5)}, 1e-14,
		},
		"thin loading": {
			Equation{Rates: one, Drift: linear(0, 1.001), Claims: exponential},
			map[float64]float64{0: 1 / 1.001, 30030: math.Exp(-30) / 1.001}, 1e-10,
		},
		"unit claims": {
			Equation{Rates: one, Drift: linear(0, 2), Claims: law.NewDiscrete(one, nil)},
			map[float64]float64{0.5: 1 - math.Exp(0.25)/2, 1.5: 1 - (math.Exp(0.75)-math.Exp(0.25)/4)/2}, 1e-14,
		},
		"power tail": {
			Equation{Rates: one, Drift: linear(0, 2.6), Claims: law.Lomax{Shape: 1.5, Scale: 1}},
			map[float64]float64{1: 0.7084802905877, 100: 0.2813577283958, 1e6: 0.003333251272827}, 1e-11,
		},
		"unbounded density": {
			Equation{Rates: one, Drift: linear(0, 1.1), Claims: law.Gamma{Shape: 0.5, Rate: 0.5}},
			map[float64]float64{0.01: 0.9083049259327, 200: 5.559306923949e-06}, 1e-11,
		},
		"claims and diffusion": {
			Equation{Rates: one, Drift: linear(0, 2.4), Diffusion: half, Claims: law.Gamma{Shape: 2, Rate: 1}},
			map[float64]float64{0.1: 0.9362528200548, 50: 0.005666240364913}, 1e-11,
		},
		"risky investment": {
			Equation{Rates: one, Drift: linear(0.05, 1.2), Diffusion: func(u float64) float64 { return 0.02 * u * u }, Claims: exponential},
			map[float64]float64{0: 0.789144, 1e4: 2.775359e-06}, 1e-6,
		},
		// Over such long spells the reserve is a fluid that rises or falls at speed 1,
		// and from a rising spell it returns to its start half of the time.
		"a slow regime without profit": {
			Equation{Rates: []float64{1, 3}, Generator: [][]float64{{-0.5e-12, 0.5e-12}, {1e-12, -1e-12}}, Drift: linear(0, 2, 2), Claims: exponential},
			map[float64]float64{0: 0.75, 1e12: math.Exp(-0.5) / 2}, 1e-10,
		},
	} {
		reach := 0.0
		for u := range c.want {
			reach = max(reach, u)
		}
		for _, tolerance := range []float64{1e-2, 1e-5, 1e-8} {
			settings, _ := guard.Options(tolerance, nil)
			s, err := c.Ruin(reach, settings)
			if err != nil {
				t.Errorf("%s at tolerance %v: %v", name, tolerance, err)
				continue
			}
			for u, want := range c.want {
				if p, e := s.At(0, u); !(math.Abs(p-want) <= e+c.accuracy*want && e <= tolerance*p) {
					t.Errorf("%s at tolerance %v: ψ(%v) = %.13g ± %.2g, want %.13g", name, tolerance, u, p, e, want)
				}
			}
		}
	}
}

// A drift that starts like a root, where the variance sets in, leaves an error at all
// capitals that falls about like 1/terms.
func TestErrorCoversSlowConvergence(t *testing.T) {
	for _, c := range []struct{ variance, power float64 }{{3, 0.5}, {10, 0.5}, {5, 0.25}} {
		e := Equation{
			Rates: []float64{1}, Claims: law.Exponential{Rate: 1},
			Drift:     func(_ int, u float64) float64 { return 1.5 + 3*math.Pow(u/(1+u), c.power) },
			Diffusion: func(u float64) float64 { return c.variance * u / (1 + u) },
		}
		solve := func(tolerance float64) *Solution {
			settings, _ := guard.Options(tolerance, nil)
			s, err := e.Ruin(10, settings)
			if s == nil { // a best attempt will do, since it states its error
				t.Fatalf("%v: %v", c, err)
			}
			return s
		}
		fine := solve(1e-8)
		for _, tolerance := range []float64{1e-2, 1e-3} {
			for rough, u := solve(tolerance), 0.0; u < 10; u = 4*u + 1e-3 {
				want, doubt := fine.At(0, u)
				if p, bound := rough.At(0, u); !(math.Abs(p-want)+doubt <= bound) {
					t.Errorf("%v at tolerance %v: ψ(%v) = %.7g ± %.2g, want %.7g", c, tolerance, u, p, bound, want)
				}
			}
		}
	}
}

// Under a thin loading ψ first falls exponentially and then like a power. At the turn, two
// octaves can fall by the same ratio, which is far below the final one.
func TestFarEndAtTheTurnToAPowerTail(t *testing.T) {
	rough, _ := guard.Options(1e-5, nil)
	fine, _ := guard.Options(1e-8, nil)
	for loading := 5e-4; loading < 2e-3; loading *= 1.02 {
		e := Equation{Rates: []float64{1}, Drift: linear(0, 1+loading), Claims: law.Lomax{Shape: 2.6, Scale: 1.6}}
		s, err := e.Ruin(40, rough)
		reference, fineErr := e.Ruin(40, fine)
		if err != nil || fineErr != nil {
			t.Fatal(err, fineErr)
		}
		want, doubt := reference.At(0, 40)
		if p, bound := s.At(0, 40); !(math.Abs(p-want) <= bound+doubt) {
			t.Errorf("loading %v: ψ(40) = %.10g ± %.2g, want %.10g", loading, p, bound, want)
		}
	}
}

// Many equal regimes have the solution of one, and start from the mesh of their average.
func TestManyRegimes(t *testing.T) {
	e := Equation{Rates: slices.Repeat([]float64{1}, manyRegimes), Drift: func(int, float64) float64 { return 2 }, Claims: law.Exponential{Rate: 1}}
	for i := range manyRegimes {
		row := make([]float64, manyRegimes)
		row[i], row[(i+1)%manyRegimes] = -float64(i+1), float64(i+1)
		e.Generator = append(e.Generator, row)
	}
	if shares := e.occupation(); math.Abs(shares[0]/shares[3]-4) > 1e-6 || math.Abs(floats.Sum(shares)-1) > 1e-12 {
		t.Errorf("the shares of time are %v", shares)
	}
	settings, _ := guard.Options(1e-8, nil)
	s, err := e.Ruin(30, settings)
	if err != nil {
		t.Fatal(err)
	}
	if p, bound := s.At(2, 30); math.Abs(p-math.Exp(-15)/2) > bound || bound > 1e-8*p {
		t.Errorf("ψ(30) = %v ± %.2g", p, bound)
	}
}

func TestBadCoefficients(t *testing.T) {
	settings, _ := guard.Options(1e-5, nil)
	for name, e := range map[string]Equation{
		"falling drift":     {Drift: linear(-1, 2)},
		"NaN drift":         {Drift: linear(math.NaN(), 2)},
		"negative variance": {Drift: linear(0, 2), Diffusion: func(u float64) float64 { return 1 - u }},
	} {
		e.Rates, e.Claims = []float64{1}, law.Exponential{Rate: 1}
		if _, err := e.Ruin(10, settings); !errors.Is(err, estimate.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

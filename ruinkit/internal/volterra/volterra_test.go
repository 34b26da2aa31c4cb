package volterra

import (
	"context"
	"errors"
	"math"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

func tailOf(l law.Law) Tail {
	t := Tail{Survival: l.Survival, Integral: func(x float64) float64 { return law.StopLoss(l, x) }}
	t.Atoms, t.Weights = law.Atoms(l)
	return t
}

func solve(t *testing.T, tail Tail, weight, layer float64, p Problem) *Solution {
	t.Helper()
	z, err := New(t.Context(), tail, weight, layer, 1e-8).Solve(p)
	if err != nil {
		t.Fatal(err)
	}
	if worst := z.RelativeError(p.Reach); worst > 1e-8 {
		t.Errorf("the relative error is %g", worst)
	}
	return z
}

func TestHalveAndMergeKeepThePolynomial(t *testing.T) {
	prepare()
	whole := series{1, -2, 3, 0.5, -1, 2, 0.1, -0.7, 1.5, 0.3}
	left, right := halve(&whole)
	for _, x := range []float64{0, 0.3, 1} {
		if math.Abs(evaluate(&left, x)-evaluate(&whole, x/2))+math.Abs(evaluate(&right, x)-evaluate(&whole, (1+x)/2)) > 1e-13 {
			t.Errorf("the halves differ from the whole at %v", x)
		}
	}
	var again series
	merge(again[:], left[:], right[:])
	for k := range whole {
		if math.Abs(again[k]-whole[k]) > 1e-13 {
			t.Errorf("coefficient %d is %v, want %v", k, again[k], whole[k])
		}
	}
}

// The solution is put back into the equation, whose integral is taken by quadrature.
func TestSolutionSatisfiesTheEquation(t *testing.T) {
	for name, c := range map[string]struct {
		claims law.Law
		shift  float64
	}{
		"singular density": {law.Gamma{Shape: 0.3, Rate: 0.3}, 0},
		"power tail":       {law.Pareto{Shape: 2, Scale: 0.5}, 3},
		// In these two a wide block carries a constant to a polynomial, though the kernel is not smooth.
		"kink at a cell's edge": {law.Uniform{Max: 2}, 1.7},
		"kinks that cancel":     {law.NewDiscrete([]float64{0.5, 1.5}, nil), 0},
	} {
		const weight = 0.8
		z := solve(t, tailOf(c.claims), weight, 0, Problem{Shift: c.shift, Reach: 15})
		value := func(u float64) float64 { v, _ := z.At(u); return v }
		for u := 0.013; u < 15; u += 0.249 {
			breaks := law.Breaks(c.claims)
			for _, p := range z.pieces {
				breaks = append(breaks, u-p.start)
			}
			integral, _ := num.Integrate(func(y float64) float64 { return value(u-y) * c.claims.Survival(y) }, 0, u, 1e-11, breaks...)
			got, bound := z.At(u)
			if want := weight * (integral + law.StopLoss(c.claims, u+c.shift)); math.Abs(got-want) > bound+1e-10*want {
				t.Errorf("%s at %v: %v ± %.2g, but the right side is %v", name, u, got, bound, want)
			}
		}
	}
}

// Without a kernel the equation is ℓ·z′ + z = 0.
func TestLayerAlone(t *testing.T) {
	z := solve(t, tailOf(law.Exponential{Rate: 1}), 0, 0.01, Problem{Initial: 1, Reach: 5})
	for u := 0.0; u < 5; u += 0.0173 {
		if got, bound := z.At(u); math.Abs(got-math.Exp(-100*u)) > bound || bound > 1e-7*got {
			t.Fatalf("at %v: %v ± %.2g, want %v", u, got, bound, math.Exp(-100*u))
		}
	}
}

func TestUnlistedAtomsAreFound(t *testing.T) {
	tail := tailOf(law.NewDiscrete([]float64{0.3, 1.1}, nil))
	listed := solve(t, tail, 1, 0, Problem{Reach: 10})
	tail.Atoms, tail.Weights = nil, nil
	unlisted := solve(t, tail, 1, 0, Problem{Reach: 10})
	for u := 0.0; u < 10; u += 0.01 {
		want, slack := listed.At(u)
		if got, bound := unlisted.At(u); math.Abs(got-want) > bound+slack {
			t.Errorf("at %v: %v ± %.2g, want %v", u, got, bound, want)
		}
	}
}

func TestCellsGrowWithTheLogarithmOfAPowerTailsRange(t *testing.T) {
	tail := tailOf(law.Lomax{Shape: 2, Scale: 1})
	near, far := solve(t, tail, 0.9, 0, Problem{Reach: 1e6}), solve(t, tail, 0.9, 0, Problem{Reach: 1e12})
	if len(far.pieces) > 3*len(near.pieces) || len(far.pieces) > 200 {
		t.Errorf("%d cells reach 1e6, and %d reach 1e12", len(near.pieces), len(far.pieces))
	}
}

func TestFailures(t *testing.T) {
	tail := tailOf(law.Exponential{Rate: 1})
	if _, err := New(t.Context(), tail, 1, 0, 1e-8).Solve(Problem{Reach: 1}); !errors.Is(err, estimate.ErrInvalid) {
		t.Errorf("a kernel of mass 1 gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(ctx, tail, 0.5, 0, 1e-8).Solve(Problem{Reach: 1000}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gave %v", err)
	}
}

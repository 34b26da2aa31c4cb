package num

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/estimate"
)

func TestRootsAreFreeOfUnits(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e15} {
		lundberg := func(r float64) float64 { return 1/(1-r*unit) - 1 - 1.2*r*unit }
		for _, guess := range []float64{1e-6 / unit, 1 / unit, 1e9 / unit} {
			r, err := PositiveRoot(lundberg, guess, 1/unit)
			if err != nil || math.Abs(r*unit*6-1) > 1e-13 {
				t.Errorf("unit %g, guess %g: root %g, %v", unit, guess, r, err)
			}
		}
	}
	overflowing := func(r float64) float64 { return math.Exp(r) - 1e300 }
	if r, err := PositiveRoot(overflowing, 1, math.Inf(1)); err != nil || math.Abs(r-300*math.Ln10) > 1e-12 {
		t.Errorf("root %g, %v", r, err)
	}
}

func TestNoRoot(t *testing.T) {
	for _, value := range []float64{-1, 1, math.NaN()} {
		for _, limit := range []float64{0, 1, math.Inf(1)} {
			if _, err := PositiveRoot(func(float64) float64 { return value }, 1, limit); !errors.Is(err, ErrNoRoot) {
				t.Errorf("constant %v below %v: %v", value, limit, err)
			}
		}
	}
}

func TestMinimize(t *testing.T) {
	calls := 0
	x, _ := Minimize(func(x float64) float64 { calls++; return math.Exp(x) - 2*x }, -3, 5)
	if math.Abs(x-math.Ln2) > 2e-7 || calls > 30 {
		t.Errorf("minimum at %v after %d calls", x, calls)
	}
	if x, _ := Minimize(math.Exp, 1, 2); x != 1 {
		t.Errorf("minimum at %v, want the end", x)
	}
}

func integrateTail(f func(float64) float64, a, scale float64) (value, err float64) {
	return Integrand{F: f}.IntegrateTail(a, scale, 1e-12)
}

func TestIntegralsFindJumpsAndKinksAnywhere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 3000 {
		at := r.Float64()
		if i%2 == 0 { // beside the edge of some panel
			at = min(math.Abs(float64(r.IntN(9))/8+math.Copysign(math.Pow(1e-12, at), r.NormFloat64())/16), 1)
		}
		for _, power := range []float64{0, 0.5, 1, 2} {
			got, err := Integrate(func(x float64) float64 {
				if x < at {
					return math.Exp(x) + math.Pow(at-x, power)
				}
				return math.Exp(x)
			}, 0, 1, 1e-13)
			want := math.E - 1 + math.Pow(at, power+1)/(power+1)
			if !(math.Abs(got-want) <= 2*err+16*Eps && err < 1e-12) {
				t.Fatalf("power %v at %v: off by %g, stated %g", power, at, got-want, err)
			}
		}
	}
}

func TestIntegralsEndAtNoise(t *testing.T) {
	r, calls := rand.New(rand.NewPCG(1, 2)), 0
	g := Integrand{F: func(x float64) float64 { calls++; return x + 1e-9*(r.Float64()-0.5) }}
	for _, most := range []int{100_000, 22} {
		calls = 0
		if got, err := g.Integrate(0, 1, 1e-13); math.Abs(got-0.5) > err || err > 1e-8 || calls > most {
			t.Errorf("%v ± %g after %d calls", got, err, calls)
		}
		g.Noise = func(float64) float64 { return 1e-9 }
	}
}

func TestIntegrals(t *testing.T) {
	power := func(p float64) func(float64) float64 { return func(x float64) float64 { return math.Pow(x, p) } }
	check := func(name string, want float64) func(float64, float64) {
		return func(got, err float64) {
			if math.Abs(got-want) > 1e-9*want || err > 1e-8*want {
				t.Errorf("%s: %v ± %g, want %v", name, got, err, want)
			}
		}
	}
	check("singular", 2)(Integrate(power(-0.5), 0, 1, 1e-12))
	check("steps", 3)(Integrate(math.Floor, 0, 3, 1e-12, 2, 1, 7))
	check("many steps", 499.5)(Integrate(func(x float64) float64 { return math.Floor(1000 * x) }, 0, 1, 1e-12))
	check("rare and far", 1.001)(integrateTail(func(x float64) float64 { return math.Exp(-x) + 1e-20*math.Exp(-x/1e17) }, 0, 1))
	check("slow tail", 20)(integrateTail(power(-1.05), 1, 1))
	check("two scales", 1e6+1)(integrateTail(func(x float64) float64 { return math.Exp(-x) + math.Exp(-x/1e6) }, 0, 1e6))
	check("late peak", 1)(integrateTail(func(x float64) float64 { return math.Exp(-(x-50)*(x-50)) / math.SqrtPi }, 0, 1))
	if got, _ := integrateTail(power(-1), 1, 1); !math.IsInf(got, 1) {
		t.Errorf("divergent integral gave %v", got)
	}
}

func TestConvolveMatchesTheSum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 200; n += 1 + n/3 {
		a, b := make([]float64, n), make([]float64, 1+r.IntN(2*n))
		for _, s := range [][]float64{a, b} {
			for i := range s {
				s[i] = r.NormFloat64()
			}
		}
		for k, got := range Convolve(a, b) {
			for i := max(0, k-len(b)+1); i <= min(k, n-1); i++ {
				got -= a[i] * b[k-i]
			}
			if math.Abs(got) > 1e-12 {
				t.Fatalf("lengths %d and %d: term %d is off by %g", n, len(b), k, got)
			}
		}
	}
}

func TestParallel(t *testing.T) {
	seen := make([]int, 100)
	if err := Parallel(t.Context(), 3, len(seen), func(_, i int) error { seen[i]++; return nil }); err != nil {
		t.Fatal(err)
	}
	for i, n := range seen {
		if n != 1 {
			t.Errorf("item %d ran %d times", i, n)
		}
	}
	if err := Parallel(t.Context(), 3, 9, func(int, int) error { panic("boom") }); !errors.Is(err, estimate.ErrInvalid) {
		t.Errorf("panic gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := Parallel(ctx, 2, 1<<30, func(int, int) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

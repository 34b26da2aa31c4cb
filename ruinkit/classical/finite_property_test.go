package classical_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

// shortfalls counts the curves that owned up to missing their tolerance.
type shortfalls struct{ curves, short int }

// take accepts a curve that is valid or has an honest, larger error.
func (s *shortfalls) take(t *testing.T) func(estimate.Curve, error) estimate.Curve {
	return func(c estimate.Curve, err error) estimate.Curve {
		t.Helper()
		if s.curves++; errors.Is(err, estimate.ErrTolerance) && len(c.P) > 0 {
			s.short++
			t.Log(err)
		} else if err != nil {
			t.Fatal(err)
		}
		for i, p := range c.P {
			if !(p >= 0 && p <= 1 && c.Err[i] >= 0) {
				t.Fatalf("ψ(%g) = %v ± %v", c.U[i], p, c.Err[i])
			}
			if i > 0 && p-c.Err[i] > c.P[i-1]+c.Err[i-1] {
				t.Errorf("ψ rises from %v to %v at %g", c.P[i-1], p, c.U[i])
			}
		}
		return c
	}
}

func (s *shortfalls) report(t *testing.T) {
	t.Logf("%d of %d curves missed their tolerance and said so", s.short, s.curves)
	if 10*s.short > s.curves {
		t.Error("too many curves missed their tolerance")
	}
}

func below(t *testing.T, what string, a, b estimate.Curve) {
	t.Helper()
	for i := range a.P {
		if a.P[i]-a.Err[i] > b.P[i]+b.Err[i] {
			t.Errorf("%s at %g: %.12g ± %.2g exceeds %.12g ± %.2g", what, a.U[i], a.P[i], a.Err[i], b.P[i], b.Err[i])
		}
	}
}

func alike(t *testing.T, what string, a, b estimate.Curve) {
	t.Helper()
	below(t, what, a, b)
	below(t, what, b, a)
}

// intervals counts how often a simulation's interval misses a solver's value.
type intervals struct{ tried, missed int }

func (n *intervals) add(low, high, p, err float64) {
	if n.tried++; p+err < low || p-err > high {
		n.missed++
	}
}

func (n *intervals) report(t *testing.T) {
	t.Logf("%d of %d intervals at 99%% missed", n.missed, n.tried)
	if n.missed > proptest.MostMisses(n.tried, 0.99) {
		t.Error("the intervals cover too seldom")
	}
}

func TestPropertiesFinite(t *testing.T) {
	var short shortfalls
	var cover intervals
	proptest.Run(t, 12, func(t *testing.T, r *rand.Rand) {
		m := classical.Model{Rate: 1, Premium: math.Pow(1+proptest.Loading(r), []float64{1, 1, -1}[r.IntN(3)]), Claims: proptest.Claims(r)}
		if r.IntN(4) == 0 {
			m.Sigma = proptest.LogUniform(r, 0.1, 3)
		}
		horizon, u := proptest.LogUniform(r, 0.1, 1e4), proptest.LogUniform(r, 0.1, 100)
		t.Logf("%+v, horizon %v, capital %v", m, horizon, u)
		us, take := []float64{0, u, 1.3 * u}, short.take(t)
		psi := take(m.RuinBefore(horizon, us))
		below(t, "a longer horizon", psi, take(m.RuinBefore(1.1*horizon, us)))
		below(t, "no horizon", psi, take(m.Ruin(us)))
		richer := m
		richer.Premium *= 1.05
		below(t, "a higher premium", take(richer.RuinBefore(horizon, us)), psi)

		money, time := proptest.Unit(r), proptest.Unit(r)
		other := classical.Model{Rate: 1 / time, Premium: m.Premium * money / time, Claims: law.Scaled{Law: m.Claims, Factor: money}, Sigma: m.Sigma * money / math.Sqrt(time)}
		alike(t, "other units", psi, take(other.RuinBefore(horizon*time, []float64{0, u * money, 1.3 * u * money})))

		// Only a light tail is sure to have run its course by a horizon within the limit.
		if law.MGFLimit(m.Claims) > 0 && m.Premium > 1 {
			alike(t, "a distant horizon", take(m.RuinBefore(1e11, us)), take(m.Ruin(us)))
		}
		simulated := ok(m.SimulateBefore(horizon, us, estimate.Paths(int(min(2e4, 5e5/horizon))), estimate.Seed(r.Uint64())))
		cover.add(simulated.Low[1], simulated.High[1], psi.P[1], psi.Err[1])
	})
	short.report(t)
	cover.report(t)
}

func TestPropertiesRenewal(t *testing.T) {
	var short shortfalls
	var cover intervals
	proptest.Run(t, 4, func(t *testing.T, r *rand.Rand) {
		m := classical.Renewal{Waits: proptest.Claims(r), Premium: 1 + proptest.Loading(r), Claims: proptest.Claims(r)}
		u := proptest.LogUniform(r, 0.1, 1000)
		t.Logf("%+v, capital %v", m, u)
		us, take := []float64{0, u, 1.3 * u}, short.take(t)
		tolerance := estimate.Tolerance(1e-6)
		waits, _ := law.Atoms(m.Waits)
		if claims, _ := law.Atoms(m.Claims); len(waits) > 0 && len(claims) > 0 { // ψ has steps, where Ruin promises no 1e-6
			tolerance = estimate.Tolerance(1e-2)
		}
		psi := take(m.Ruin(us, tolerance))

		money, time := proptest.Unit(r), proptest.Unit(r)
		other := classical.Renewal{Waits: law.Scaled{Law: m.Waits, Factor: time}, Premium: m.Premium * money / time, Claims: law.Scaled{Law: m.Claims, Factor: money}}
		alike(t, "other units", psi, take(other.Ruin([]float64{0, u * money, 1.3 * u * money}, tolerance)))
		richer := m
		richer.Premium *= 1.05
		below(t, "a higher premium", take(richer.Ruin(us, tolerance)), psi)
		if bound, err := m.LundbergBound(us); err == nil {
			below(t, "Lundberg's bound", psi, bound)
		}

		poisson := classical.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims}
		disguised := classical.Renewal{Waits: opaque(unitClaims), Premium: m.Premium, Claims: m.Claims}
		alike(t, "Poisson arrivals", take(disguised.Ruin(us)), take(poisson.Ruin(us)))
		memoryless := classical.Renewal{Waits: m.Waits, Premium: m.Premium, Claims: unitClaims}
		rate := ok(memoryless.Adjustment())
		near(t, take(memoryless.Ruin(us)), tabulated(us, func(u float64) float64 { return (1 - rate) * math.Exp(-rate*u) }), 1e-9)

		// A simulation misses the ruin after its horizon, so only its lower end counts.
		simulated := ok(m.SimulateBefore(100, us, estimate.Paths(2000), estimate.Seed(r.Uint64())))
		cover.add(simulated.Low[0], 1, psi.P[0], psi.Err[0])
	})
	short.report(t)
	cover.report(t)
}

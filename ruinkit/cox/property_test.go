package cox_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// randomModel has claims and rates of the order of 1.
func randomModel(r *rand.Rand) cox.Model {
	d, speed := 1+r.IntN(4), proptest.LogUniform(r, 1e-4, 1e4)
	m := cox.Model{Claims: proptest.Claims(r)}
	for i := range d {
		row := make(vector, d)
		for j := range row {
			if j != i && (j == (i+1)%d || r.IntN(2) == 0) {
				row[j] = speed * proptest.LogUniform(r, 0.1, 10)
				row[i] -= row[j]
			}
		}
		m.Generator = append(m.Generator, row)
		m.Rates, m.Premiums = append(m.Rates, proptest.LogUniform(r, 0.3, 3)), append(m.Premiums, proptest.LogUniform(r, 0.5, 2))
	}
	floats.Scale((1+proptest.Loading(r))/(1+must(m.Loading())), m.Premiums)
	if r.IntN(3) > 0 {
		m.Interest = proptest.LogUniform(r, 1e-3, 1)
		switch r.IntN(6) { // interest needs neither a profit nor a mean
		case 0:
			floats.Scale(0.3, m.Premiums)
		case 1:
			m.Claims = law.Lomax{Shape: proptest.LogUniform(r, 0.3, 1.1), Scale: 1}
		}
	}
	return m
}

func scaled(v vector, factor float64) vector { return floats.ScaleTo(make(vector, len(v)), factor, v) }

// inUnits multiplies all amounts by money and all durations by time.
func inUnits(m cox.Model, money, time float64) cox.Model {
	n := cox.Model{
		Rates: scaled(m.Rates, 1/time), Premiums: scaled(m.Premiums, money/time),
		Interest: m.Interest / time, Claims: law.Scaled{Law: m.Claims, Factor: money},
	}
	for _, row := range m.Generator {
		n.Generator = append(n.Generator, scaled(row, 1/time))
	}
	return n
}

func TestProperties(t *testing.T) {
	var models, points, intervals, misses int
	proptest.Run(t, 24, func(t *testing.T, r *rand.Rand) {
		m := randomModel(r)
		t.Logf("%#v", m)
		models++
		solved := func(c estimate.Curve, err error) estimate.Curve {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
			points += len(c.P)
			return c
		}
		top := proptest.LogUniform(r, 3, 100)
		us := vector{0, top * r.Float64() / 30, top / 30, top * (0.1 + 0.8*r.Float64()), top}
		psi := solved(m.Ruin(us))
		for k, p := range psi.P {
			if !(p >= 0 && p <= 1 && psi.Err[k] <= 1e-5*max(p, 1e-30)) || k > 0 && p > psi.P[k-1]+psi.Err[k-1]+psi.Err[k] {
				t.Errorf("ψ = %v ± %v at %v", psi.P, psi.Err, us)
			}
		}

		switch r.IntN(4) {
		case 0:
			atMost(t, "more premium", solved(with(m, func(m *cox.Model) { m.Premiums = scaled(m.Premiums, 1.1) }).Ruin(us)), psi)
		case 1:
			atMost(t, "lower bound", solved(m.LowerBound(us[:3])), psi)
		default: // other units and a wider grid give another mesh
			money := proptest.Unit(r)
			agree(t, "units", psi, solved(inUnits(m, money, proptest.Unit(r)).Ruin(scaled(append(slices.Clone(us), 1.37*top), money))))
		}

		if m.Interest == 0 && len(m.Rates) == 1 {
			agree(t, "classical", psi, solved(classical.Model{Rate: m.Rates[0], Premium: m.Premiums[0], Claims: m.Claims}.Ruin(us, estimate.Tolerance(1e-6))))
		} else if m.Interest == 0 {
			// Without interest, Σπᵢcᵢψᵢ(0) is the expected claims per unit of time.
			pi, sum, slack := must(m.Stationary()), 0.0, 1e-9
			for i, w := range pi {
				c := solved(m.RuinFrom(i, us[:1]))
				sum, slack = sum+w*m.Premiums[i]*c.P[0], slack+w*m.Premiums[i]*c.Err[0]
			}
			if want := floats.Dot(pi, m.Rates); !(math.Abs(sum-want) <= slack) {
				t.Errorf("Σπcψ(0) = %v ± %v, want %v", sum, slack, want)
			}
		}

		n := 1 + r.IntN(6)
		within := solved(m.RuinWithin(n, us[:3]))
		atMost(t, "finitely many claims", within, psi)
		// Simulation pays for every switch, and for ultimate ruin over a time of order 1/δ.
		k, switches := r.IntN(3), slices.Max(m.Generator[0])
		score := func(exact estimate.Curve, run sim.Result) {
			if intervals++; exact.P[k]+exact.Err[k] < run.Low[0] || exact.P[k]-exact.Err[k] > run.High[0] {
				misses++
			}
		}
		if switches < 100 {
			score(within, must(m.SimulateWithin(n, us[k:k+1], estimate.Paths(2000), estimate.Seed(r.Uint64()))))
		}
		if 1+switches < 100*m.Interest {
			score(psi, must(m.Simulate(us[k:k+1], estimate.Paths(2000), estimate.Seed(r.Uint64()))))
		}
	})
	t.Logf("%d models, %d points solved (a refusal fails the test), %d of %d intervals at 99%% missed", models, points, misses, intervals)
	if misses > proptest.MostMisses(intervals, 0.99) {
		t.Error("too many misses")
	}
}

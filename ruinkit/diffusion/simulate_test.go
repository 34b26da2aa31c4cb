package diffusion_test

import (
	"math"
	"reflect"
	"testing"

	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func TestSimulationAgreesWithTheSolver(t *testing.T) {
	us := []float64{0, 1, 6}
	for name, m := range map[string]diffusion.Model{
		"interest": segerdahl, "perturbed": perturbed, "two stocks": twoStocks, "proportional": invested(0.7),
		"all functions": with(twoStocks, func(m *diffusion.Model) {
			m.Homogeneous, m.Claims = true, law.Lomax{Shape: 2, Scale: 1}
			m.Loading = func(_, x float64) float64 { return 0.3 / (1 + x*x) }
			m.Payment = func(_, y float64) float64 { return min(0.9*y, 4) }
			m.Portfolio = diffusion.Feedback(func(_, x float64) []float64 { return []float64{3 * math.Tanh(x/3), 1} })
		}),
	} {
		agree(t, name, ok(m.Simulate(us, estimate.Paths(10_000), estimate.Tolerance(1e-3), sure)).Curve, ok(m.Ruin(us)))
	}
}

// One step spans the horizon, so only the bridge can see most crossings.
func TestBrownianBridge(t *testing.T) {
	us := []float64{0, 0.1, 1, 2}
	want := each(us, func(u float64) float64 {
		return normalTail((u+2)/math.Sqrt2) + math.Exp(-2*u)*normalTail((u-2)/math.Sqrt2)
	})
	covers(t, "first passage", ok(brownian.SimulateBefore(2, us, sure)).Curve, want, 1e-14)
}

func TestStepBiasIsMeasured(t *testing.T) {
	m := diffusion.Model{Premium: 0.3, Interest: 1, Market: diffusion.Stock(1, 1), Portfolio: diffusion.Constant(1), Step: 2}
	us := []float64{0.2, 1}
	psi := ok(m.SimulateBefore(8, us, estimate.Paths(40_000), sure))
	agree(t, "a step far too long", psi.Curve, ok(m.Ruin(us)))
	if bias := psi.Tally.Bias[0]; bias <= 0 || bias > 0.02 {
		t.Errorf("the bias is %g", bias)
	}
}

// When claims and premiums grow with the interest, the discounted reserve is classical.
func indexed() diffusion.Model {
	index := func(t float64) float64 { return math.Exp(0.2*t + 0.1*math.Sin(3*t)) }
	return diffusion.Model{
		Rate: 5, Premium: 32.5, Claims: law.Exponential{Rate: 0.2},
		InterestAt: func(t float64) float64 { return 0.2 + 0.3*math.Cos(3*t) },
		Loading:    func(t, _ float64) float64 { return index(t) - 1 },
		Payment:    func(t, y float64) float64 { return y * index(t) },
	}
}

// The values are from Mista's XploRe help pages (2003).
func TestTimeDependence(t *testing.T) {
	psi := ok(indexed().SimulateBefore(2, []float64{1, 3, 5}, estimate.Paths(20_000), sure))
	covers(t, "indexed", psi.Curve, []float64{0.66798, 0.58956, 0.51928}, 1e-5)
}

func TestShortRate(t *testing.T) {
	// Without premiums the reserve is u·exp(∫r), whose inverse has the mean of a Vasicek bond.
	const start, mean, speed, sigma, horizon = 0.02, 0.08, 0.5, 0.1, 4.0
	m := diffusion.Model{ShortRate: diffusion.Vasicek(start, mean, speed, 0.6*sigma, 0.8*sigma)}
	b := -math.Expm1(-speed*horizon) / speed
	bond := math.Exp((mean-sigma*sigma/(2*speed*speed))*(b-horizon) - sigma*sigma*b*b/(4*speed) - b*start)
	got := ok(m.SimulateMean(diffusion.Linear(0), []float64{horizon}, 1, func(s diffusion.State) float64 { return 1 / s.Reserve }, sure))[0]
	if math.Abs(got.X-bond) > got.Err || got.Err > 0.02 {
		t.Errorf("bond = %v, want %v", got, bond)
	}

	// A faint rate r = ε⟨w, W⟩ beside X = u + ⟨σ, W⟩ has the covariance ε⟨w, σ⟩t.
	m = diffusion.Model{
		ShortRate: diffusion.Vasicek(0, 0, 0, 0.6e-6, 0.8e-6), Portfolio: diffusion.Constant(1),
		Market: diffusion.Market{Drifts: []float64{0}, Volatility: [][]float64{{1, -2}}},
	}
	got = ok(m.SimulateMean(diffusion.Linear(0), []float64{1}, 50, func(s diffusion.State) float64 { return 1e6 * s.Interest * (s.Reserve - 50) }, sure))[0]
	if math.Abs(got.X+1) > got.Err || got.Err > 0.2 {
		t.Errorf("covariance = %v, want −1", got)
	}
}

func TestMartingalesKeepTheirMeans(t *testing.T) {
	curved := diffusion.OfReserve(func(x float64) float64 { return math.Log1p(x / 2) })
	moving := diffusion.RateFunction{Value: func(t, x float64) float64 { return math.Tanh(x/4) / (1 + t/3) }}
	for name, c := range map[string]struct {
		m    diffusion.Model
		rate diffusion.RateFunction
	}{
		"curved":     {proportional, curved},
		"discounted": {twoStocks, diffusion.Discounted(0.3)},
		"moving":     {brownian, moving},
		"indexed":    {indexed(), diffusion.Discounted(0.02)},
		"random rate": {with(twoStocks, func(m *diffusion.Model) {
			m.Interest, m.ShortRate = 0, diffusion.Vasicek(0.03, 0.1, 0.5, 0.03, 0, 0.02)
		}), diffusion.Discounted(0.3)},
	} {
		want := math.Exp(-c.rate.Value(0, 2))
		means := ok(c.m.SimulateMean(c.rate, []float64{0, 1, 3}, 2, func(s diffusion.State) float64 { return s.L }, estimate.Paths(4000), sure))
		for _, mean := range means {
			if math.Abs(mean.X-want) > mean.Err+1e-12 || mean.Err > 0.15*want {
				t.Errorf("%s: the mean of L is %v, want %v", name, mean, want)
			}
		}
	}
}

func TestSamplePathRecordsTheProcesses(t *testing.T) {
	const delta = 0.25
	path := ok(perturbed.SamplePath(diffusion.Linear(delta), 10, 30))
	for _, s := range path {
		near(t, "V", s.V, 1.2*delta*s.Time, 1e-12)
		near(t, "Y", s.Y, 0.25*delta*delta*s.Time, 1e-12)
		near(t, "Z", s.Z, s.Time*delta/(1-delta), 1e-9)
		near(t, "L", s.L, math.Exp(-delta*s.Reserve+s.V-s.Y/2-s.Z), 1e-12)
	}
	if times, _ := path.Series(func(s diffusion.State) float64 { return s.K }); len(times) < 250 || times[len(times)-1] != 10 {
		t.Errorf("the path has %d points and ends at %g", len(times), times[len(times)-1])
	}
	doomed := ok(with(plain, func(m *diffusion.Model) { m.Premium = 0.1 }).SamplePath(diffusion.Linear(0), 1000, 1))
	if last := doomed[len(doomed)-1]; !last.Ruined || last.Reserve >= 0 || doomed[len(doomed)-2].Ruined {
		t.Errorf("the path ends in %+v", last)
	}
}

// The claim term along a path is interpolated; K must still be the integral of Drift.
func TestPathIntegratesTheDrift(t *testing.T) {
	rate := diffusion.RateFunction{Value: func(t, x float64) float64 { return math.Tanh(x/4) / (1 + t/3) }}
	path := ok(segerdahl.SamplePath(rate, 2, 6))
	k := 0.0
	for i, s := range path[1:] {
		before := path[i]
		k += (s.Time - before.Time) * (ok(segerdahl.Drift(rate, before.Time, before.Reserve)) + ok(segerdahl.Drift(rate, s.Time, s.Reserve))) / 2
	}
	near(t, "K", path[len(path)-1].K, k, 1e-6)
}

func TestWorkersDoNotMatter(t *testing.T) {
	us := []float64{1, 4}
	one := ok(proportional.SimulateBefore(5, us, estimate.Paths(3000), estimate.Workers(1)))
	if three := ok(proportional.SimulateBefore(5, us, estimate.Paths(3000), estimate.Workers(3))); !reflect.DeepEqual(one, three) {
		t.Errorf("%v differs from %v", one.P, three.P)
	}
}

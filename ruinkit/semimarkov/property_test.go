package semimarkov_test

import (
	"errors"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/semimarkov"
)

// randomModel has claims and waits with means near 1.
func randomModel(r *rand.Rand) model {
	m := model{
		Claims: proptest.Claims(r), Premium: 1 + proptest.Loading(r), ReinsurerLoading: proptest.Loading(r), EffectiveLoading: true,
		Horizon: proptest.LogUniform(r, 0.3, 8), MinRetention: 0.2 + 0.7*r.Float64(), MinAmount: -3 * r.Float64(), MaxAmount: 5 * r.Float64(),
		LogReturns: law.NewDiscrete([]float64{0.3 * r.Float64(), -0.3 * r.Float64()}, nil),
	}
	m.MinIncome = 0.1 * m.Premium
	if r.IntN(4) == 0 {
		m.LogReturns = law.Uniform{Min: -0.3 * r.Float64(), Max: 0.3 * r.Float64()}
	}
	if r.IntN(3) == 0 {
		return m.WithPoisson(1, r.Float64())
	}
	shape := proptest.LogUniform(r, 0.6, 4)
	m.Holding = []law.Law{law.Gamma{Shape: shape, Rate: shape}, law.LogNormal{Sigma: 1 / (1 + shape)}, law.Uniform{Min: 0.2, Max: 2}}[r.IntN(3)]
	n := 1 + r.IntN(3)
	for range n {
		row, rest := make([]float64, n), 1.0
		for j := range n - 1 {
			row[j] = rest * (0.2 + 0.7*r.Float64())
			rest -= row[j]
		}
		row[n-1] = rest
		m.Chain = append(m.Chain, row)
	}
	m.Start.Last = semimarkov.Event(r.IntN(n))
	return m
}

func inUnits(m model, money, time float64) model {
	m.Claims, m.Holding = law.Scaled{Law: m.Claims, Factor: money}, law.Scaled{Law: m.Holding, Factor: time}
	m.Premium, m.MinIncome, m.Horizon = m.Premium*money/time, m.MinIncome*money/time, m.Horizon*time
	m.MinAmount, m.MaxAmount = m.MinAmount*money, m.MaxAmount*money
	return m
}

func TestProperties(t *testing.T) {
	var models, exponents, optima, intervals, misses int
	proptest.Run(t, 12, func(t *testing.T, r *rand.Rand) {
		m := randomModel(r)
		models++
		us := []float64{0, r.Float64(), 1 + r.Float64(), 2 + 6*r.Float64()}
		var a semimarkov.Action
		defer func() {
			if cause := recover(); cause != nil || t.Failed() {
				t.Errorf("model %#v under %v at %v: %v", m, a, us, cause)
			}
		}()
		terms := ok(m.Terms())
		a = semimarkov.Action{Retention: 1 - r.Float64()*(1-terms.MinRetention), Amount: m.MinAmount + r.Float64()*(m.MaxAmount-m.MinAmount)}
		policy := semimarkov.Constant(a.Retention, a.Amount)
		psi := ok(m.Ruin(policy, us, rough))
		for i, p := range psi.P {
			if j := max(i-1, 0); !(p >= 0 && p <= 1 && p <= psi.P[j]+psi.Err[i]+psi.Err[j]) {
				t.Errorf("ψ = %v", psi.P)
			}
		}
		atMost(t, "two events", ok(m.RuinWithin(policy, 2, us, rough)), psi)
		atMost(t, "a shorter horizon", ok(with(m, func(m *model) { m.Horizon /= 2 }).Ruin(policy, us, rough)), psi)
		atMost(t, "a higher premium", ok(with(m, func(m *model) { m.Premium *= 1.2 }).Ruin(policy, us, rough)), psi)

		money, time := proptest.Unit(r), proptest.Unit(r)
		scaled, scaledPolicy := inUnits(m, money, time), semimarkov.Constant(a.Retention, a.Amount*money)
		agree(t, "other units", psi, ok(scaled.Ruin(scaledPolicy, []float64{0, us[1] * money, us[2] * money, us[3] * money}, rough)))

		if exponent, err := m.Exponent(policy); err == nil {
			exponents++
			atMost(t, "the bound", psi, ok(m.LundbergBound(policy, us)))
			near(t, "R in other units", ok(scaled.Exponent(scaledPolicy))*money, exponent, 1e-6*exponent)
			if best := ok(m.Optimize()).R; best < exponent*(1-1e-7) {
				t.Errorf("the best R is %v, below %v", best, exponent)
			}
		} else if !errors.Is(err, estimate.ErrHeavyTail) && !errors.Is(err, estimate.ErrNoProfit) {
			t.Error(err)
		}
		if _, is := m.Holding.(law.Exponential); is {
			same := classical.Model{Rate: 1, Premium: terms.Income(a.Retention), Claims: law.Scaled{Law: m.Claims, Factor: a.Retention}}
			agree(t, "the classical model", ok(m.Ruin(semimarkov.Constant(a.Retention, 0), us, rough)), ok(same.RuinBefore(m.Horizon, us)))
		}

		cover := func(p semimarkov.Policy, c estimate.Curve) {
			i := r.IntN(len(us))
			simulated := ok(m.Simulate(p, us[i:i+1], estimate.Paths(20_000), estimate.Seed(r.Uint64())))
			if intervals++; c.P[i]+c.Err[i] < simulated.Low[0] || c.P[i]-c.Err[i] > simulated.High[0] {
				misses++
			}
		}
		cover(policy, psi)
		if r.IntN(4) == 0 {
			optima++
			best := ok(m.Optimal(us, estimate.Tolerance(5e-3)))
			atMost(t, "the optimum", best.Ruin, psi)
			cover(best.Policy, best.Ruin)
		}
	})
	t.Logf("%d models, %d with an exponent, %d optimised; %d of %d intervals missed (a refusal fails its model)",
		models, exponents, optima, misses, intervals)
	if misses > proptest.MostMisses(intervals, 0.99) {
		t.Fail()
	}
}

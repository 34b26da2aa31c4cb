package semimarkov_test

import (
	"math"
	"slices"
	"testing"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/semimarkov"
)

// bySmallSteps finds the least ruin probability at capitals 0, h, 2h, … for
// Poisson events, claims of law Exp(1) and the returns ticks. The action in force
// is part of the state, and time moves in steps of h with at most one event each,
// so the error falls as h does.
func bySmallSteps(m model, claimRate, marketRate, h float64, actions []semimarkov.Action) []float64 {
	n, terms := int(10/h), ok(m.Terms())
	at := func(f []float64, x float64) float64 {
		i, d := math.Modf(min(x/h, float64(n-2)))
		return f[int(i)] + d*(f[int(i)+1]-f[int(i)])
	}
	least, before := make([]float64, n), make([]float64, n)
	// moved averages over a cell, lest the error depend on where 0 falls in it.
	moved := func(x float64) float64 {
		ruined := min(max(0.5-x/h, 0), 1)
		return ruined + (1-ruined)*at(least, max(x, 0))
	}
	holding := make([][]float64, len(actions))
	for a := range holding {
		holding[a] = make([]float64, n)
	}
	up, down := math.Expm1(0.12), math.Expm1(-0.11)
	for range int(math.Round(m.Horizon / h)) {
		for a, action := range actions {
			claimed, decay := 1.0, math.Exp(-h/action.Retention) // claimed is E ψ(x − bY)
			for i, quiet := range holding[a] {
				x, change := float64(i)*h, least[i]
				if i > 0 {
					claimed = decay*claimed + (1-decay)*(least[i-1]+least[i])/2
				}
				if action.Amount != 0 {
					change = (moved(x+action.Amount*up) + moved(x+action.Amount*down)) / 2
				}
				before[i] = quiet + h*(claimRate*(claimed-quiet)+marketRate*(change-quiet))
			}
			gain := terms.Income(action.Retention) * h
			for i := range before {
				holding[a][i] = at(before, float64(i)*h+gain)
			}
		}
		copy(least, holding[0])
		for _, psi := range holding {
			for i, p := range psi {
				least[i] = min(least[i], p)
			}
		}
	}
	return least
}

// Simulation shows that the policy attains its value. This shows that no other
// policy does better.
func TestOptimalAgainstSmallSteps(t *testing.T) {
	m := model{
		Claims: unitRate, LogReturns: ticks, Premium: 1.2, ReinsurerLoading: 0.4, EffectiveLoading: true,
		Horizon: 2, MinRetention: 0.3, MaxAmount: 3,
	}.WithPoisson(1, 4)
	var actions []semimarkov.Action
	for _, retention := range []float64{0.3, 0.5, 1} {
		for amount := 0.0; amount <= 3; amount += 0.25 {
			actions = append(actions, semimarkov.Action{Retention: retention, Amount: amount})
		}
	}
	const h = 0.01
	coarse, fine := bySmallSteps(m, 1, 4, 2*h, actions), bySmallSteps(m, 1, 4, h, actions)
	want := estimate.Curve{U: slices.Clone(capitals[:4]), Method: "small steps"}
	for _, u := range want.U {
		i := int(math.Round(u / (2 * h)))
		want.P, want.Err = append(want.P, 2*fine[2*i]-coarse[i]), append(want.Err, math.Abs(fine[2*i]-coarse[i]))
	}
	got := ok(m.Optimal(want.U, rough)).Ruin
	t.Logf("dynamic programming %.5f, small steps %.5f ± %.1g", got.P, want.P, want.Err)
	agree(t, "least ψ", got, want)
}

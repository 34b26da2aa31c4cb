package ruinkit_test

import (
	"fmt"
	"math"
	"strconv"

	"example.org/ruin/ruinkit"
	"example.org/ruin/ruinkit/estimate"
)

func ExampleNewFigure() {
	us := ruinkit.Linear(0, 50, 101)
	bound := ruinkit.Map(us, func(u float64) float64 { return math.Exp(-u / 6) })
	ruinkit.NewFigure("bound", "Lundberg's bound e^{−Ru}.").
		Axes("capital u", "ψ(u)").LogY().
		Line("R = 1/6", us, bound).HLine("1 in 200", 0.005).Show()
	// Output: [figure bound] Lundberg's bound e^(−Ru).
}

func ExampleNewTable() {
	ruinkit.NewTable("Ruin from a capital of 10.", "method", "ψ(10)").
		Row("exact", math.Exp(-10.0/6)/1.2).
		Row("simulated", estimate.Value{X: 0.1581, Err: 0.003}).Show()
	// Output:
	// Ruin from a capital of 10.
	// method              ψ(10)
	// exact             0.15740
	// simulated  0.1581 ± 0.003
}

func ExampleCheck() {
	us := []float64{0, 5, 10}
	psi := []float64{0.8333, 0.3622, 0.1574}
	bound := ruinkit.Map(us, func(u float64) float64 { return math.Exp(-u / 6) })
	ruinkit.Check("lundberg", "Inequality", "ψ(u) ≤ e^{−Ru}").Over(us).AtMost(psi, bound, ruinkit.Abs(1e-4))
	// Output:
	// ✓ reproduced  Inequality (lundberg): ψ(u) ≤ e^(−Ru)
	//     computed 0.8333, expected ≤ 1, tolerance 0.0001; at 0, the worst of 3 points
}

func ExampleClaim_Printed() {
	simulated := estimate.Value{X: 0.502, Err: 0.004}
	ruinkit.Check("draft", "Lemma 1", "the limit is 1/2, not 1").By("simulation").
		Printed(1).Equal(simulated.X, 0.5, ruinkit.Abs(simulated.Err))
	// Output:
	// ✎ corrected  Lemma 1 (draft): the limit is 1/2, not 1
	//     computed 0.502, expected 0.5, printed 1, tolerance 0.004; simulation
}

func ExampleParam() {
	loading := ruinkit.Param("loading", 0.2, "safety loading")
	ruinkit.Markdown("Without capital, $\\psi(0) = %.3f$.", 1/(1+loading))
	// Output: Without capital, $\psi(0) = 0.833$.
}

func ExampleMust() {
	fmt.Println(ruinkit.Must(strconv.ParseFloat("2.4", 64)))
	// Output: 2.4
}

func ExampleRounded() {
	fmt.Println(ruinkit.Rounded(1204500, 3), ruinkit.Rounded(-0.0012345, 2), ruinkit.Rounded(999.7, 3), ruinkit.Rounded(math.Inf(1), 3))
	fmt.Println(ruinkit.Rounded(5.26e-8, 2))
	// Output:
	// 1,200,000 −0.0012 1,000 ∞
	// 5.3 × 10⁻⁸
}

func ExampleLog() {
	fmt.Println(ruinkit.Log(1, 1000, 4))
	// Output: [1 10 100 1000]
}

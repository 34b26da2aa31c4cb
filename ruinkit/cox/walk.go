package cox

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/sim"
)

// maxEvents limits the claims and switches of one simulated path.
const maxEvents = 10_000_000

// walker simulates the steps of the discounted skeleton (3.1), event by event.
type walker struct {
	problem
	r       *sim.Rand
	amounts *sim.Stream
	first   []float64   // cumulative law of the first regime
	moves   [][]float64 // cumulative rates: of a claim, then of a switch to each regime

	regime   int
	events   int
	time     float64
	discount float64 // exp(−δ·time)
	income   float64 // discounted premiums since the caller last cleared it
	amount   float64 // of the last claim
	err      error   // why the path stopped early
}

func newWalker(p problem, r *sim.Rand) *walker {
	w := &walker{problem: p, r: r, amounts: r.Stream(p.Claims), first: floats.CumSum(slices.Clone(p.start), p.start)}
	for i, row := range p.Generator {
		rates := append([]float64{p.Rates[i]}, row...)
		rates[1+i] = 0
		w.moves = append(w.moves, floats.CumSum(rates, rates))
	}
	return w
}

// choose draws an index from cumulative weights.
func (w *walker) choose(cumulative []float64) int {
	last := len(cumulative) - 1
	if cumulative[0] == cumulative[last] {
		return 0
	}
	x := w.r.Float64() * cumulative[last]
	for i, c := range cumulative[:last] {
		if x < c {
			return i
		}
	}
	return last
}

func (w *walker) restart() {
	w.regime, w.events, w.time, w.discount, w.income = w.choose(w.first), 0, 0, 1, 0
}

// event is what ends a step.
type event int

const (
	claimed event = iota
	switched
	stopped // at the horizon, on cancellation, or with an error
)

// step moves to the next event.
func (w *walker) step(horizon float64) event {
	moves := w.moves[w.regime]
	wait := w.r.Exp() / moves[len(moves)-1]
	w.events++
	if w.time+wait > horizon || w.events%1024 == 0 && w.interrupted() {
		return stopped
	}
	w.time += wait
	if x := w.Interest * wait; x > 1e-100 {
		fall := -math.Expm1(-x)
		w.income += w.Premiums[w.regime] * w.discount * (fall / w.Interest)
		if x < 1 {
			w.discount -= w.discount * fall
		} else {
			w.discount *= math.Exp(-x)
		}
	} else {
		w.income += w.Premiums[w.regime] * w.discount * wait
	}
	if move := w.choose(moves); move > 0 {
		w.regime = move - 1
		return switched
	}
	if w.amount = w.amounts.Next(); !(w.amount >= 0) {
		w.err = guard.Invalid("the sampler of Claims returned %v; a claim must be at least 0", w.amount)
		return stopped
	}
	w.amount = min(w.amount, 1e300)
	return claimed
}

func (w *walker) interrupted() bool {
	if w.events > maxEvents {
		w.err = tooLong(float64(w.events))
	}
	return w.err != nil || w.r.Cancelled()
}

func tooLong(events float64) error {
	return fmt.Errorf("%w: a path takes about %.2g claims and switches or more, and at most %d are simulated",
		estimate.ErrLimit, events, maxEvents)
}

// pace returns the rate of claims and switches in the long run, or the least in
// any regime if the chain has no stationary law.
func (m Model) pace() float64 {
	rates := slices.Clone(m.Rates)
	for i := range rates {
		rates[i] -= m.Generator[i][i]
	}
	if pi, err := stationary(m); err == nil {
		return floats.Dot(pi, rates)
	}
	return slices.Min(rates)
}

// checkLength refuses paths that last too long to simulate.
func (m Model) checkLength(duration float64) error {
	if events := m.pace() * duration; !(events <= maxEvents) {
		return tooLong(events)
	}
	return nil
}

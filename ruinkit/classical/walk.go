package classical

import (
	"math"

	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// walk follows the loss, claims less income, claim by claim. Its clock is the
// premium earned, which spares a multiplication per claim.
type walk struct {
	rand         *sim.Rand
	waits, sizes *sim.Stream
	layer        float64
	// A path ends when it has earned end, or soon after its loss has left the
	// range from floor to ceiling.
	end, floor, ceiling float64
}

func (m Model) newWalk(r *sim.Rand, horizon, floor, ceiling float64) *walk {
	return &walk{
		rand: r, waits: r.Stream(law.Exponential{Rate: m.Rate / m.Premium}), sizes: r.Stream(m.Claims),
		layer: m.layer(), end: m.Premium * horizon, floor: floor, ceiling: ceiling,
	}
}

// worstLoss simulates one path and returns its largest loss.
func (w *walk) worstLoss() float64 {
	if w.layer > 0 {
		return w.worstPerturbedLoss()
	}
	var earned, paid, worst float64
	for {
		waits, sizes := w.waits.Peek(), w.sizes.Peek()
		var n int
		n, earned, paid, worst = advance(waits, sizes, w.end, earned, paid, worst)
		w.waits.Skip(n)
		w.sizes.Skip(n)
		if math.IsNaN(paid) {
			return paid
		}
		if earned > w.end || worst > w.ceiling || paid-earned < w.floor || w.rand.Cancelled() {
			return worst
		}
	}
}

// advance takes a path through the draws until it has earned more than end, and
// returns how many pairs it used.
//
//go:noinline
func advance(waits, sizes []float64, end, earned, paid, worst float64) (n int, _, _, _ float64) {
	waits = waits[:min(len(waits), len(sizes))]
	sizes = sizes[:len(waits)]
	// Positive floats are ordered like their bits, whose maximum needs no branch.
	record, n := int64(math.Float64bits(worst)), len(waits)
	for i, wait := range waits {
		if earned += wait; earned > end {
			n = i + 1
			break
		}
		paid += sizes[i]
		record = max(record, int64(math.Float64bits(paid-earned)))
	}
	return n, earned, paid, math.Float64frombits(uint64(record))
}

// worstPerturbedLoss draws the diffusion at each claim and the maximum of its
// bridge in between, so it has no time step.
func (w *walk) worstPerturbedLoss() float64 {
	var loss, worst float64
	for left := w.end; left > 0 && worst <= w.ceiling && loss >= w.floor && !w.rand.Cancelled(); {
		wait := min(w.waits.Next(), left)
		variance := 2 * w.layer * wait
		change := math.Sqrt(variance)*w.rand.Normal() - wait
		// The bridge rises above its higher end by this much, written without cancellation.
		spread := 2 * variance * w.rand.Exp()
		rise := spread / (2*(math.Sqrt(change*change+spread)+math.Abs(change)) + math.SmallestNonzeroFloat64)
		worst = max(worst, loss+max(change, 0)+rise)
		loss += change
		if left -= wait; left > 0 {
			loss += w.sizes.Next()
			worst = max(worst, loss)
		}
	}
	return worst
}

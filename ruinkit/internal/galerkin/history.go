package galerkin

import (
	"slices"

	"example.org/ruin/ruinkit/internal/dense"
	"example.org/ruin/ruinkit/internal/legendre"
)

// history holds g on the cells that a sweep has passed. The cells form runs whose lengths
// are falling powers of two, and each run is expressed by the state at its upper end. The
// sum over k cells then takes log k changes of state, where it would take k.
type history struct {
	runs           []run
	gains          []float64 // those of all cells, one below the other
	weights, spare []float64 // scratch
}

type run struct {
	cells   int
	through dense.Matrix // from the state at the upper end to that at the lower end
}

// add appends a cell.
func (h *history) add(gain, through dense.Matrix) {
	h.gains = append(h.gains, gain.Data...)
	upper, size := run{1, through}, len(gain.Data)
	for last := len(h.runs) - 1; last >= 0 && h.runs[last].cells == upper.cells; last-- {
		lower := h.gains[len(h.gains)-2*upper.cells*size:][:upper.cells*size]
		for cell := range slices.Chunk(lower, size) {
			h.restate(dense.Of(cell, gain.Cols), upper.through)
		}
		h.runs, upper = h.runs[:last], run{2 * upper.cells, h.runs[last].through.Times(upper.through)}
	}
	h.runs = append(h.runs, upper)
}

// restate turns a map of the state at the lower end of a run into one of that at its upper end.
func (h *history) restate(m, through dense.Matrix) {
	h.spare = append(h.spare[:0], m.Data...)
	clear(m.Data)
	m.AddProduct(1, dense.Of(h.spare, m.Cols), through)
}

// addClaims takes n moments of a term as a map of the state at 0. It turns them into a map
// of the state at the end of the history, and adds the claims that land in its cells.
// The couplings of those cells come from the top down.
func (h *history) addClaims(sum dense.Matrix, couplings []*legendre.Block, n int) {
	size := len(sum.Data) / n
	cells, passed := len(h.gains)/((n+1)*size), 0
	for _, r := range h.runs {
		h.restate(sum, r.through)
		passed += r.cells
		above := cells - passed
		reached := min(len(couplings)-above, r.cells)
		if reached <= 0 {
			continue
		}
		cols := reached * (n + 1)
		h.weights = slices.Grow(h.weights[:0], n*cols)[:n*cols]
		for j := range reached {
			b := couplings[above+reached-1-j]
			for m := range n {
				row := h.weights[m*cols+j*(n+1):][:n+1]
				copy(row, b[m][:n])
				row[n] = b[m][stepTerm]
			}
		}
		gains := dense.Of(h.gains[(passed-reached)*(n+1)*size:][:cols*size], size)
		dense.Of(sum.Data, size).AddProduct(1, dense.Of(h.weights, cols), gains)
	}
}

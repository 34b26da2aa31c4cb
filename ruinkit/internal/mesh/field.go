package mesh

import (
	"math"

	"example.org/ruin/ruinkit/internal/legendre"
)

// Field is a polynomial on each cell of a mesh, and 0 beyond its end.
type Field struct {
	Mesh   Mesh
	Series []legendre.Series
	cells  []quickCell
}

// quickCell is a series in the form that is quickest to evaluate.
type quickCell struct {
	legendre.Power
	from, stretch float64
}

func (c *quickCell) local(x float64) float64 {
	if x < c.from {
		return -1
	}
	return (x-c.from)*c.stretch - 1
}

// NewField returns the field with one series per cell. They must not change afterwards.
func NewField(g Mesh, series []legendre.Series) *Field {
	f := &Field{g, series, make([]quickCell, len(series))}
	for i := range series {
		f.cells[i] = quickCell{series[i].Power(), g[i], 2 / g.Width(i)}
	}
	return f
}

// In returns the value at x, which lies in cell i.
func (f *Field) In(i int, x float64) float64 {
	if i >= len(f.cells) {
		return 0
	}
	c := &f.cells[i]
	return c.At(c.local(x))
}

// Moved returns the value at x + move, for x in cell i.
func (f *Field) Moved(i int, x, move float64) float64 {
	if i = f.Mesh.Landing(i, x, move); i >= len(f.cells) {
		return 0
	}
	c := &f.cells[i]
	return c.At(c.local(x + move))
}

// At returns the value at x.
func (f *Field) At(x float64) float64 { return f.In(f.Mesh.Find(x), x) }

// Slopes returns the first two derivatives at x, which lies in cell i.
func (f *Field) Slopes(i int, x float64) (first, second float64) {
	if i >= len(f.cells) {
		return 0, 0
	}
	c := &f.cells[i]
	first, second = c.Slopes(c.local(x))
	return first * c.stretch, second * c.stretch * c.stretch
}

// Step returns the step up from cell i of a piecewise polynomial to the next cell, and 0
// where either is missing.
func Step(series []legendre.Series, i int) float64 {
	if i < 0 || i+1 >= len(series) {
		return 0
	}
	_, below := series[i].Ends()
	above, _ := series[i+1].Ends()
	return above - below
}

// largerStep returns the size of the larger step from cell i to a neighbour.
func largerStep(series []legendre.Series, i int) float64 {
	return max(math.Abs(Step(series, i-1)), math.Abs(Step(series, i)))
}

// Roughness estimates the error that arises in cell i of a continuous function with the
// given number of terms: its two highest coefficients, and its larger step to a neighbour.
func Roughness(series []legendre.Series, i, terms int) float64 {
	return math.Abs(series[i][terms-2]) + math.Abs(series[i][terms-1]) + largerStep(series, i)
}

// Error estimates the whole error in cell i, given the solution with two terms less.
//
// Where the solution is smooth, the two differ in their highest terms and hardly in their
// means. A difference of the means has come from a singularity, perhaps far away, whose
// effect may fall only like 1/terms. What remains of it is then Low/2 times the difference.
func Error(series, low []legendre.Series, i int) float64 {
	slow := (legendre.Low/2 - 1) * math.Abs(series[i][0]-low[i][0]) // Distance counts it once
	return 2 * (series[i].Distance(&low[i]) + slow + largerStep(series, i))
}

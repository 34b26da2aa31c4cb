package volterra

import (
	"math"
	"sort"
)

// Solution is a solved equation, which can be evaluated anywhere.
type Solution struct {
	pieces  []piece
	initial float64 // z(0)
	doubt   float64 // its relative error, which no cell shows
	end     float64 // where the last piece ends
	last    float64 // the value there
}

// piece is the solution on one cell: a polynomial plus known kinks.
type piece struct {
	start, width float64
	coef         series
	kinks        [2]kinks
	left, right  float64 // values at the ends
	// The errors, of the cell itself and from earlier ones, are relative to
	// the value, or to scale where that is larger.
	local, carried, scale float64
}

// safety multiplies the estimates of local errors. The last terms of a series
// can be small by chance, and fall short of its error by a factor of ten.
const safety = 16

// add appends p. The true solution is continuous, so a jump is an error of one
// of the two pieces that meet there. A local error also leaks into the pieces
// that follow, so none claims to be better than those before it.
func (z *Solution) add(p piece) {
	p.local *= safety
	if n := len(z.pieces); n > 0 {
		before := &z.pieces[n-1]
		before.local = max(before.local, 2*math.Abs(p.left-z.last)/max(z.last, Floor))
		p.local = max(p.local, before.local)
	}
	z.pieces, z.end, z.last = append(z.pieces, p), p.start+p.width, p.right
}

// RelativeError returns the largest relative error up to the given argument,
// among the values that are at least Assured.
func (z *Solution) RelativeError(reach float64) (worst float64) {
	if reach > z.end && !(z.last < Assured) {
		return 1
	}
	for i := 0; i < len(z.pieces) && z.pieces[i].start <= reach; i++ {
		if p := &z.pieces[i]; !(max(p.left, p.right) < Assured) {
			worst = max(worst, p.local+p.carried)
		}
	}
	return worst
}

// At returns z(u), taken to be a probability, and a bound on its error. Past
// the end of the solution it returns 0, with the last value as the error.
func (z *Solution) At(u float64) (value, err float64) {
	if value, err = z.Value(u); math.IsNaN(value + err) {
		return 0, 1
	}
	return min(value, 1), min(err, 1)
}

// Value is [Solution.At] for a z that may exceed 1.
func (z *Solution) Value(u float64) (value, err float64) {
	if u == 0 && len(z.pieces) > 0 {
		return z.initial, z.initial * (z.pieces[0].carried + z.doubt)
	}
	if u > z.end {
		value, err = z.Value(z.end)
		return 0, max(value+err, Floor)
	}
	p := &z.pieces[sort.Search(len(z.pieces)-1, func(i int) bool { return z.pieces[i+1].start > u })]
	value = p.coef.At(2*(u-p.start)/p.width-1) + p.kinks[0].at(u) + p.kinks[1].at(u)
	return max(value, 0), (p.local + p.carried) * max(value, p.scale)
}

// End returns the largest argument that the solution covers.
func (z *Solution) End() float64 { return z.end }

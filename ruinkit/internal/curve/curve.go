// Package curve builds the curves that the model packages return.
package curve

import (
	"slices"

	"example.org/ruin/ruinkit/estimate"
)

// New returns a curve of zeros on its own copy of the capitals.
func New(us []float64, method string) estimate.Curve {
	return estimate.Curve{U: slices.Clone(us), P: make([]float64, len(us)), Err: make([]float64, len(us)), Method: method}
}

// Of returns the curve of f, which gives a value and its error. Values are cut
// to [0, 1], and errors to 1.
func Of(us []float64, method string, f func(u float64) (p, err float64)) estimate.Curve {
	c := New(us, method)
	for i, u := range us {
		p, err := f(u)
		c.P[i], c.Err[i] = min(max(p, 0), 1), min(err, 1)
	}
	return c
}

// Package estimate holds what every solver returns and accepts: a [Curve] or
// [Value] that carries its own error, the trailing [Option] arguments, and the
// error values that callers can test with [errors.Is].
package estimate

// Curve is a probability as a function of initial capital. The three slices
// have one entry per capital, in the order the caller gave them.
type Curve struct {
	U []float64 // capitals
	P []float64 // probabilities, each in [0, 1]
	// Err bounds the absolute error of P. For a simulation it is the longer arm
	// of the confidence interval, bias included.
	Err    []float64
	Method string // how P was obtained, in a few words
}

// Value is one number with a bound on its absolute error.
type Value struct {
	X   float64
	Err float64
}

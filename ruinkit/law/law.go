// Package law holds the laws of claims, waiting times and returns.
//
// A [Law] is a survival function and a sampler. Everything else that a solver
// needs is a function of this package, such as [Mean], [StopLoss] or
// [MGFSecant], and works on any law: it calls the law's method of the same name
// and signature if there is one, and otherwise computes the answer from the
// survival function. A user's own law therefore starts as two methods, or a
// [Custom], and gains speed and accuracy with each closed form that it adds. A
// law with atoms or kinks is faster if it says where they are, through methods like
// [Atoms] and [Breaks], and one with negative values should add [CDF].
//
// A survival function written as 1 − CDF is 0 wherever the true one is below
// 1e-16; [CheckTail] notices that. For such a law a moment, a generating function
// or an expectation is good to a relative 1e-6, and a stop-loss or a layer to 1e-6
// of the mean payment up to its upper end. Where the lost tail could matter more,
// the result is NaN.
//
// Laws are immutable values and safe for concurrent use. Constructors return no
// error: solvers call [Validate], and the functions here return NaN for a law
// whose parameters are invalid.
//
// The survival functions are written here rather than taken from gonum's distuv
// because they must keep their relative accuracy down to 1e-300, and the
// samplers because they must not allocate.
package law

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// Law is the law of a real random variable Y.
type Law interface {
	// Survival returns P(Y > x).
	Survival(x float64) float64
	// Rand draws Y, using no other source of randomness than r.
	Rand(r *rand.Rand) float64
}

// Custom makes a law of two functions. The survival function of a positive law
// is never asked about x < 0. That of a law with mass at 0 is, and must return 1
// there.
type Custom struct {
	SurvivalFunc func(x float64) float64
	// RandFunc may be nil: draws then invert SurvivalFunc, which is much slower.
	RandFunc func(r *rand.Rand) float64
}

// Survival returns P(Y > x).
func (c Custom) Survival(x float64) float64 {
	if c.SurvivalFunc == nil {
		return math.NaN()
	}
	if x < 0 && c.SurvivalFunc(0) >= almostOne {
		return 1
	}
	return c.SurvivalFunc(x)
}

// Rand draws Y.
func (c Custom) Rand(r *rand.Rand) float64 {
	if c.RandFunc == nil {
		return invert(c.Survival, 1-r.Float64())
	}
	return c.RandFunc(r)
}

// almostOne is what weights that should sum to 1 may sum to after rounding.
const almostOne = 1 - 1e-14

// massAtZero tells how to mend a survival function that was written for x ≥ 0 only.
const massAtZero = "if the law has mass at 0, make Survival return 1 for x < 0, or use law.Excess for a claim net of a deductible"

type validator interface{ Validate() error }

// Validate returns an error that names what is wrong with l, if anything. A law
// without a Validate method has its survival function probed.
func Validate(l Law) (err error) {
	defer guard.Recover(&err)
	switch l := l.(type) {
	case nil:
		return guard.Invalid("the law is missing")
	case interface {
		validator
		unwrap() Law
	}:
		return guard.First(l.Validate(), Validate(l.unwrap()))
	case validator:
		return l.Validate()
	}
	return probe(l)
}

// ValidatePositive is [Validate] for a law of claims or waiting times, which
// takes no negative value and is not always 0. Its errors begin with name.
func ValidatePositive(name string, l Law) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
	}()
	defer guard.Recover(&err)
	if err := Validate(l); err != nil {
		return err
	}
	if lo, _ := Support(l); lo < 0 {
		return guard.Invalid("the law takes negative values, down to %v; %s", lo, massAtZero)
	}
	if !(l.Survival(0) > 0) {
		return guard.Invalid("the law is always 0")
	}
	return nil
}

// probe checks that the survival function falls from 1 to 0, over every scale.
func probe(l Law) error {
	at0 := l.Survival(0)
	for _, sign := range []float64{1, -1} {
		last, x := at0, 0.0
		for size := 1e-30; ; size *= 4 {
			s := survival(l, x)
			if !(s >= -1e-12 && s <= 1+1e-12) {
				if x < 0 {
					return guard.Invalid("Survival(%g) is %v; it must lie in [0, 1]; %s", x, s, massAtZero)
				}
				return guard.Invalid("Survival(%g) is %v; it must lie in [0, 1]", x, s)
			}
			if sign*(s-last) > 1e-12 {
				return guard.Invalid("Survival rises near %g; it must be P(Y > x), which never rises", x)
			}
			if sign > 0 && s < 1e-100 && at0 > 0 || sign < 0 && s >= 1 {
				break
			}
			if size > 1e300 {
				if sign < 0 && s < 1-1e-3 {
					return guard.Invalid("Survival(%g) is %v; it must fall from 1 to 0; %s", x, s, massAtZero)
				}
				if sign > 0 && s > 1e-3 {
					return guard.Invalid("Survival(%g) is %v; it must fall from 1 to 0", x, s)
				}
				break
			}
			last, x = s, sign*size
		}
	}
	return nil
}

// broken reports cheaply whether l is missing or rejects its own parameters.
func broken(l Law) bool {
	v, ok := l.(validator)
	return l == nil || ok && v.Validate() != nil
}

// wrongBelowZero reports whether l is invalid and is asked about x < 0, as is a law with
// mass at 0 whose survival function was written for x ≥ 0 only.
func wrongBelowZero(l Law) bool { return l.Survival(0) < almostOne && Validate(l) != nil }

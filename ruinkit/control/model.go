package control

import (
	"context"
	"math"
	"slices"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/mesh"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/law"
)

// Model is an insurer with the controls that are open to it. Market, Treaty or both may
// be left out.
type Model struct {
	Surplus classical.Model  // the business before any control; its Sigma is never ceded
	Market  diffusion.Market // the stocks
	Treaty  classical.Treaty // the form and price of reinsurance

	// NoBorrowing keeps the positions, long and short added up in size, within the
	// capital. Without it the amount in stocks may exceed the capital.
	NoBorrowing bool
	// NoShortSales keeps every amount at 0 or more.
	NoShortSales bool
}

// Validate reports the first field that makes no sense.
func (m Model) Validate() error {
	return guard.First(
		m.Surplus.Validate(),
		diffusion.Model{Rate: m.Surplus.Rate, Premium: m.Surplus.Premium, Claims: m.Surplus.Claims, Market: m.Market}.Validate(),
		guard.NonNegative("the reinsurer's loading", m.Treaty.Loading()),
	)
}

func (m Model) reinsures() bool { return m.Treaty != classical.Treaty{} }

// tolerance is the default one.
func (m Model) tolerance() float64 {
	if m.reinsures() {
		return 1e-4
	}
	return 1e-5
}

// insurer is a valid model with the integrals of its claims. It is not safe for concurrent use.
type insurer struct {
	Model
	tree   *tail.Tree
	mean   float64   // of a claim; it may be infinite
	scale  float64   // a typical claim
	price  float64   // the reinsurer's premium for a unit of mean claim
	marks  []float64 // the positive atoms and breaks of the claims, rising
	above  []float64 // the mass of the atoms from each one on
	rough  bool      // whether there are more marks than manyMarks
	excess bool      // whether a retention is a limit, and not a share
}

const (
	least     = 1e-30 // the smallest probability of ruin that keeps its relative accuracy
	manyMarks = 16    // with more, details of the policy that gain less than the tolerance are left out
)

// start checks a solver's model, the error of its other arguments and its options, in that order.
func (m Model) start(arguments error, opts []estimate.Option) (*insurer, config.Settings, error) {
	s, err := guard.Options(m.tolerance(), opts)
	if err := guard.First(m.Validate(), arguments, err); err != nil {
		return nil, s, err
	}
	in, err := newInsurer(s.Context, m, tail.OfClaims(m.Surplus.Claims), s.Tolerance)
	return in, s, err
}

func newInsurer(ctx context.Context, m Model, f tail.Function, tolerance float64) (*insurer, error) {
	mean := law.Mean(m.Surplus.Claims)
	if !(mean > 0) {
		return nil, f.NoMean()
	}
	scale := mean
	if math.IsInf(mean, 1) {
		scale = law.Quantile(m.Surplus.Claims, 1-f.Survival(0)/2)
	}
	marks := slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.Atoms, f.Breaks))))
	marks = slices.DeleteFunc(marks, func(y float64) bool { return y <= 0 })
	return &insurer{
		marks: marks, above: tail.Above(f.Masses), rough: len(marks) > manyMarks,
		Model: m, mean: mean, scale: scale, excess: m.reinsures() && m.Treaty != classical.Proportional(m.Treaty.Loading()),
		price: (1 + m.Treaty.Loading()) * m.Surplus.Rate,
		tree: &tail.Tree{
			Function: f, Effort: &num.Effort{Context: ctx}, Accuracy: max(1e-6*tolerance, 1e-14),
			Unit: mesh.Binary(scale), End: f.End(scale, 1e-10*least),
		},
	}, nil
}

// whole is the retention that cedes nothing.
func (in *insurer) whole() float64 {
	if in.excess {
		return math.Inf(1)
	}
	return 1
}

// retainedMean is the mean of the retained claim, cut off at the size most.
func (in *insurer) retainedMean(b, most float64) float64 {
	var sum [1]float64
	switch {
	case b == 0:
		return 0
	case in.excess:
		in.tree.AddMoments(sum[:], 0, min(b, most), 0, 0)
		return sum[0]
	}
	in.tree.AddMoments(sum[:], 0, most/b, 0, 0)
	return b * sum[0]
}

// kept is the mean of the retained claim.
func (in *insurer) kept(b float64) float64 {
	switch {
	case b == in.whole():
		return in.mean
	case b == 0 || in.excess:
		return in.retainedMean(b, b)
	}
	return b * in.mean
}

// income is the premium net of the reinsurer's.
func (in *insurer) income(b float64) float64 {
	if b == in.whole() {
		return in.Surplus.Premium
	}
	return in.Surplus.Premium - in.price*max(in.mean-in.kept(b), 0)
}

// fatal is the size beyond which a claim ruins the capital x, or +Inf.
func (in *insurer) fatal(x, b float64) float64 {
	switch {
	case b == 0 || in.excess && b <= x:
		return math.Inf(1)
	case in.excess:
		return x
	}
	return x / b
}

// exposure is the probability that a retained claim exceeds the capital x.
func (in *insurer) exposure(x, b float64) float64 {
	if size := in.fatal(x, b); !math.IsInf(size, 1) {
		return in.tree.At(size)
	}
	return 0
}

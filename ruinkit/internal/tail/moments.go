package tail

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/num"
)

// Moments returns the first n integrals of F̄ against the Legendre polynomials of the
// range that has the given start and length.
func (t *Tree) Moments(from, length float64, n int) (moments legendre.Long) {
	t.AddMoments(moments[:n], from, length, -1, 2/length)
	return moments
}

// AddMoments adds to the zeros of out the integrals of P_m(start + slope·s)·F̄(from + s)
// over 0 < s < length.
func (t *Tree) AddMoments(out []float64, from, length, start, slope float64) {
	if from < t.End && length > 0 {
		q := query{t, out, from, length, start, slope}
		q.add(t.holding(from + length))
	}
}

// holding returns the smallest prefix that reaches y, or else End.
func (t *Tree) holding(y float64) *Panel {
	fraction, exponent := math.Frexp(min(y, t.End, 1e300) / t.Unit)
	if fraction == 0.5 && y >= t.End {
		exponent--
	}
	return t.Prefix(max(exponent, 0))
}

// query holds the arguments of [Tree.AddMoments].
type query struct {
	*Tree
	out                        []float64
	from, length, start, slope float64
}

// add adds the share of p. Distances are taken from the start of the range, so that a
// short range keeps its length far from 0.
func (q *query) add(p *Panel) {
	offset := p.Start - q.from
	lo, hi := max(offset, 0), min(p.Start+p.Width-q.from, q.length)
	if lo >= hi || p.Start >= q.End || p.Top*(hi-lo) <= 1e-4*q.Accuracy*q.out[0] || q.Err != nil {
		return
	}
	if offset >= 0 && p.Start+p.Width-q.from <= q.length && (p.masses != nil || p.Bottom >= 1e-6*p.Top || p.Top*p.Width < q.out[0]) {
		q.sum(q.masses(p), lo, hi)
		return
	}
	if p.left == nil {
		q.expand(p)
	}
	if p.smooth != nil && (p.Last-p.First <= 8 || p.Width < 8*num.Eps*p.Start) {
		var places legendre.Long
		for i, x := range legendre.Fine.X {
			places[i] = 2*(lo-offset+(hi-lo)*x)/p.Width - 1
		}
		values := p.smooth.Values(&places)
		if p.Last > p.First {
			series := q.staircase(p.First, p.Last, q.from, lo, hi-lo)
			for i, step := range series.Values(&legendre.FinePlaces) {
				values[i] += step
			}
		}
		weigh(&values, hi-lo)
		q.sum(&values, lo, hi)
		return
	}
	left, right := q.descend(p)
	q.add(left)
	q.add(right)
}

// descend returns the halves of p, unless there are too many panels.
func (t *Tree) descend(p *Panel) (left, right *Panel) {
	switch {
	case p.left != nil:
		return p.left, p.right
	case t.Work > num.Budget/2:
		t.Fail(fmt.Errorf("%w: the survival function of %s is too rough to integrate near %v; give the law an Atoms method",
			estimate.ErrTolerance, t.Name, p.Start))
	}
	return t.split(p)
}

// sum adds a Gauss rule with the given terms on a part of the range.
func (q *query) sum(masses *legendre.Long, lo, hi float64) {
	var places legendre.Long
	first, span := q.start+q.slope*lo, q.slope*(hi-lo)
	for i, x := range legendre.Fine.X {
		places[i] = first + span*x
	}
	legendre.AddSums(q.out, &places, masses)
}

// masses returns the terms of a rule that integrates any polynomial of [legendre.Wide]
// terms against the function on p.
func (t *Tree) masses(p *Panel) *legendre.Long {
	if p.masses == nil {
		t.Resolve(p)
		p.masses = new(p.Series.Values(&legendre.FinePlaces))
		weigh(p.masses, p.Width)
	}
	return p.masses
}

func weigh(values *legendre.Long, width float64) {
	for i, w := range legendre.Fine.W {
		values[i] *= w * width
	}
}

// Transform returns ∫₀^∞ exp(−rate·y) F̄(y) dy for a positive rate of at most 4/Unit. On each
// octave the exponential is a polynomial or negligible, so later calls sample nothing anew.
func (t *Tree) Transform(rate float64) (sum float64) {
	for i := 0; t.Err == nil; i++ {
		p := t.Octave(i)
		if p.Top*math.Exp(-rate*p.Start) <= num.Eps/8*rate*sum || p.Start > 1e300 {
			break
		}
		for k, mass := range t.masses(p) {
			sum += mass * math.Exp(-rate*(p.Start+p.Width*legendre.Fine.X[k]))
		}
	}
	return sum
}

// Freeze expands a function without atoms everywhere up to a finite End. After that
// [Tree.AddMoments] and [Tree.Interpolated] neither call it nor change the tree.
func (t *Tree) Freeze() error {
	var visit func(p *Panel)
	visit = func(p *Panel) {
		if t.expand(p); p.Start >= t.End || t.Err != nil {
			return
		}
		if p.smooth == nil {
			left, right := t.descend(p)
			visit(left)
			visit(right)
			t.gather(p)
		}
		p.Err = 0
		t.masses(p)
	}
	visit(t.holding(t.End))
	return t.Err
}

// Interpolated returns the value at y of the series of a frozen tree.
func (t *Tree) Interpolated(y float64) float64 {
	if y >= t.End {
		return 0
	}
	p := t.holding(y)
	for p.smooth == nil {
		if right := p.right; y >= right.Start {
			p = right
		} else {
			p = p.left
		}
	}
	x, now, before := 2*(y-p.Start)/p.Width-1, 0.0, 0.0
	for m := legendre.Wide - 1; m >= 0; m-- {
		now, before = (p.smooth[m]-num.Fall[m+1]*before)+num.Rise[m]*x*now, now
	}
	return now
}

// Project returns the integrals of any function against the Legendre polynomials of
// [lo, hi], to about twelve digits. It halves the range where the function is rough.
func Project(f func(float64) float64, lo, hi float64) legendre.Long {
	budget := 2000
	exact := func(x float64) (float64, float64) { return f(x), 0 }
	var series func(lo, hi, allowed float64) legendre.Long
	series = func(lo, hi, allowed float64) legendre.Long {
		s, rough, noise := sample(exact, lo, hi)
		allowed = max(allowed, 1e-12*math.Abs(s[0]))
		if budget--; budget > 0 && rough > allowed+noise {
			left, right := series(lo, (lo+hi)/2, 2*allowed), series((lo+hi)/2, hi, 2*allowed)
			legendre.Merge(s[:], left[:], right[:])
		}
		return s
	}
	moments := series(lo, hi, 0)
	for m := range moments {
		moments[m] *= (hi - lo) * legendre.Norm[m]
	}
	return moments
}

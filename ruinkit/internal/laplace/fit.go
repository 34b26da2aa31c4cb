package laplace

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"example.org/ruin/ruinkit/internal/num"
)

// Order is the number of Legendre coefficients, and of Gauss nodes, of a piece.
const Order = 16

// Piece is a polynomial that stands for a function from From to To.
type Piece struct {
	From, To float64
	Err      float64 // estimates the largest deviation from the function
	Size     float64 // the largest value of the function
	c        [Order]complex128
}

// legendre returns the Legendre polynomials at x in [−1, 1].
func legendre(x float64) (p [Order]float64) {
	num.LegendreAt(p[:], x)
	return p
}

// At returns the polynomial's value.
func (p *Piece) At(x float64) (sum complex128) {
	for n, v := range legendre(2*(x-p.From)/(p.To-p.From) - 1) {
		sum += scale(p.c[n], v)
	}
	return sum
}

// CheckEnds widens Err by the distance from a real f just inside each end, where a jump
// or a kink that the nodes miss shows. It returns the two values of f.
func (p *Piece) CheckEnds(f func(float64) complex128) (left, right float64) {
	inset := min(4*num.Eps*p.To, (p.To-p.From)/1000) // a break is known only to its rounding
	from, to := p.From+inset, p.To-inset
	left, right = real(f(from)), real(f(to))
	p.Err = max(p.Err, math.Abs(real(p.At(from))-left)/8, math.Abs(real(p.At(to))-right)/8)
	return left, right
}

// Interpolate returns the piece that meets f at the Gauss nodes.
func Interpolate(f func(float64) complex128, from, to float64) Piece {
	p, rule := Piece{From: from, To: to}, num.Legendre(Order)
	// Projecting f less one of its values leaves no rounding on a flat piece.
	var level complex128
	for i, x := range rule.X {
		y := f(from + (to-from)*x)
		if i == 0 {
			level = y
		}
		p.Size = max(p.Size, cmplx.Abs(y))
		for n, v := range legendre(2*x - 1) {
			p.c[n] += scale(y-level, rule.W[i]*v*float64(2*n+1))
		}
	}
	p.c[0] += level
	p.Err = cmplx.Abs(p.c[Order-1]) + cmplx.Abs(p.c[Order-2])
	return p
}

// Fit interpolates f between the rising edges. It halves the piece with the
// largest excess until none has an excess above 1, or it has halved budget times.
// The function excess may widen the piece's Err.
func Fit(f func(float64) complex128, edges []float64, budget int, excess func(*Piece) float64) []Piece {
	var pieces []Piece
	var excesses []float64
	add := func(from, to float64) {
		p := Interpolate(f, from, to)
		excesses = append(excesses, excess(&p))
		pieces = append(pieces, p)
	}
	for i := 1; i < len(edges); i++ {
		add(edges[i-1], edges[i])
	}
	for ; budget > 0 && len(pieces) > 0 && slices.Max(excesses) > 1; budget-- {
		i, last := slices.Index(excesses, slices.Max(excesses)), len(pieces)-1
		from, to := pieces[i].From, pieces[i].To
		middle := from + (to-from)/2
		if middle <= from || middle >= to {
			excesses[i] = 0
			continue
		}
		pieces[i], excesses[i] = pieces[last], excesses[last]
		pieces, excesses = pieces[:last], excesses[:last]
		add(from, middle)
		add(middle, to)
	}
	slices.SortFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.From, b.From) })
	return pieces
}

func scale(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }

package invest

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/legendre"
	"example.org/ruin/ruinkit/internal/mesh"
)

// piece is a plan on a range of capitals, as one polynomial per stock.
type piece struct {
	from, to float64
	amounts  []power
	active   activeSet
	jumps    bool // the plan jumps at from
	rough    bool // the polynomials missed the tolerance
}

// activeSet tells which constraints are active: bit j that stock j is held, full that the
// limit is reached, and (k+1)·exhausts that outcome k takes the capital exactly to 0.
// A plan is not smooth where this set changes.
type activeSet uint32

const (
	full     activeSet = 1 << maxStocks
	exhausts           = 2 * full
)

func (p *piece) local(x float64) float64 { return 2*(x-p.from)/(p.to-p.from) - 1 }

// holding is a plan's value at one capital.
type holding struct {
	x       float64
	amounts []float64
	active  activeSet
}

func (h *holding) distance(o *holding) (sum float64) {
	for j, a := range h.amounts {
		sum += math.Abs(a - o.amounts[j])
	}
	return sum
}

// fitter cuts a plan into pieces, and locates its jumps on the way.
type fitter struct {
	stocks    int
	sample    func(x float64, amounts []float64) activeSet
	tolerance float64 // relative to the largest amount
	halvings  int     // the steps that locate a jump
	most      int     // the cuts that one call of fit may make
	// regret, if set, is the cost per unit of capital of holding other amounts than
	// the plan's. A piece may cost at most 1.
	regret func(h holding, other []float64) float64

	pieces     []piece
	span, size float64
	cuts       int
}

func (f *fitter) at(x float64, amounts []float64) holding {
	if amounts == nil {
		amounts = make([]float64, f.stocks)
	}
	return holding{x, amounts, f.sample(x, amounts)}
}

// fit appends the pieces of the plan between two capitals.
func (f *fitter) fit(from, to float64) {
	f.span, f.size, f.cuts = to-from, 0, 0
	inset := max(1e-13*f.span, 0x1p-51*to)
	f.split(piece{from: from, to: to}, f.at(from+inset, nil), f.at(to-inset, nil))
}

// split fits p, given the plan just inside its ends.
func (f *fitter) split(p piece, left, right holding) {
	var samples [terms + 2]holding
	samples[0], samples[terms+1] = left, right
	store := make([]float64, terms*f.stocks)
	for i, s := range legendre.Gauss.X {
		samples[i+1] = f.at(min(max(p.from+(p.to-p.from)*s, left.x), right.x), store[i*f.stocks:(i+1)*f.stocks])
	}
	change, steepest, largest := -1, 0, 0.0
	f.size = max(f.size, floats.Sum(left.amounts))
	for i := range terms + 1 {
		h, next := &samples[i], &samples[i+1]
		f.size = max(f.size, floats.Sum(next.amounts))
		if h.active != next.active {
			change = i
		}
		if step := h.distance(next); step > largest {
			steepest, largest = i, step
		}
	}
	coarse, miss := p.interpolate(&samples)
	share := (p.to - p.from) / f.span
	good := change < 0 && miss*math.Sqrt(share) <= f.tolerance*f.size && f.cost(&coarse, &samples) <= 1
	if good || f.cuts >= f.most || share < math.Ldexp(4, -f.halvings) || p.to-p.from < 1e-13*p.to {
		p.rough = !good && f.cuts >= f.most
		f.pieces = append(f.pieces, p)
		return
	}
	f.cuts++
	if change >= 0 {
		steepest = change
	}
	below, above, found := f.locate(samples[steepest], samples[steepest+1])
	if !found {
		below = f.at((p.from+p.to)/2, nil)
		above = below
	}
	jumps := below.distance(&above) > 0.02*max(floats.Sum(below.amounts), floats.Sum(above.amounts))
	f.split(piece{from: p.from, to: above.x, jumps: p.jumps}, left, below)
	if above.x < p.to {
		f.split(piece{from: above.x, to: p.to, jumps: jumps}, above, right)
	}
}

// cost returns the regret of a piece.
func (f *fitter) cost(p *piece, samples *[terms + 2]holding) (sum float64) {
	if f.regret == nil {
		return 0
	}
	other := make([]float64, f.stocks)
	for _, h := range samples {
		p.fill(h.x, other)
		sum += max(f.regret(h, other), 0)
	}
	return sum * (p.to - p.from) / float64(len(samples))
}

func (p *piece) fill(x float64, amounts []float64) {
	for j := range amounts {
		amounts[j] = max(p.amounts[j].At(p.local(x)), 0)
	}
}

// interpolate sets the polynomials of p. It returns p at the lower degree, and an
// estimate of the error.
func (p *piece) interpolate(samples *[terms + 2]holding) (coarse piece, miss float64) {
	p.amounts, p.active = make([]power, len(samples[0].amounts)), samples[terms/2].active
	coarse = piece{from: p.from, to: p.to, amounts: make([]power, len(p.amounts))}
	for j := range p.amounts {
		var values series
		for i := range values {
			values[i] = samples[i+1].amounts[j] - samples[1].amounts[j]
		}
		s := legendre.Analysis.Apply(&values)
		s[0] += samples[1].amounts[j]
		p.amounts[j] = s.Power()
		ends := 0.0
		for _, h := range [2]*holding{&samples[0], &samples[terms+1]} {
			ends += math.Abs(p.amounts[j].At(p.local(h.x)) - h.amounts[j])
		}
		// The ends are no nodes. If they are met to rounding, the plan is itself such a
		// polynomial, as in a table, and its highest terms are no error.
		if miss += ends; !(ends <= 1e-13*s[0]) {
			miss += s.Top()
		}
		clear(s[legendre.Low:])
		coarse.amounts[j] = s.Power()
	}
	return coarse, miss
}

// locate closes in on a change of the active constraints, or else on a jump, between two samples.
func (f *fitter) locate(below, above holding) (_, _ holding, found bool) {
	step := below.distance(&above)
	for range f.halvings {
		mid := f.at((below.x+above.x)/2, nil)
		lower := mid.active != below.active
		if below.active == above.active {
			lower = below.distance(&mid) > mid.distance(&above)
		}
		if lower {
			above = mid
		} else {
			below = mid
		}
		if below.active == above.active && below.distance(&above) < 0.3*step {
			return below, above, false
		}
	}
	return below, above, true
}

// tabulate returns the pieces of a plan in each cell of a mesh.
func (s *solver) tabulate(g mesh.Mesh, plan Plan) (cells [][]piece, err error) {
	cells = make([][]piece, g.Cells())
	if plan.fill == nil || s.MarketRate == 0 {
		return cells, nil
	}
	f := fitter{stocks: s.stocks(), tolerance: max(s.Tolerance/100, 1e-12), halvings: 44, most: 400}
	f.sample = func(x float64, amounts []float64) activeSet {
		if err == nil {
			err = s.hold(&plan, x, amounts)
		}
		return 0
	}
	joints := plan.joints
	for i := g.Find(0); i < g.Cells() && err == nil; i++ {
		from, first := g[i], len(f.pieces)
		for ; len(joints) > 0 && joints[0] < g[i+1]*(1-1e-12); joints = joints[1:] {
			if joints[0] > from*(1+1e-12) {
				f.fit(from, joints[0])
				from = joints[0]
			}
		}
		f.fit(from, g[i+1])
		cells[i] = f.pieces[first:]
		if err == nil {
			err = s.Context.Err()
		}
	}
	return cells, err
}

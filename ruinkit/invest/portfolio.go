package invest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.org/ruin/ruinkit/internal/num"
)

// outcomes is a discrete law of the vector of returns, or a quadrature rule
// that stands in for a continuous one.
type outcomes struct {
	stocks  int
	weights []float64
	returns []float64 // one row of stocks entries per weight
}

func jointOutcomes(scenarios []Scenario) outcomes {
	o := outcomes{stocks: len(scenarios[0].Returns)}
	for _, s := range scenarios {
		if s.Weight > 0 {
			o.weights = append(o.weights, s.Weight)
			o.returns = append(o.returns, s.Returns...)
		}
	}
	floats.Scale(1/floats.Sum(o.weights), o.weights)
	return o
}

func (o *outcomes) row(k int) []float64 { return o.returns[k*o.stocks : (k+1)*o.stocks] }

// gain returns ⟨θ, R⟩ in outcome k.
func (o *outcomes) gain(k int, amounts []float64) float64 {
	if o.stocks == 1 {
		return amounts[0] * o.returns[k]
	}
	sum := 0.0
	for j, r := range o.row(k) {
		sum += amounts[j] * r
	}
	return sum
}

// expect returns E f(⟨θ, R⟩).
func (o outcomes) expect(amounts []float64, f func(gain float64) float64) float64 {
	sum := 0.0
	for k, w := range o.weights {
		sum += w * f(o.gain(k, amounts))
	}
	return sum
}

// safeMix returns a mix of the stocks that never loses, if there is one.
func (o outcomes) safeMix() []float64 {
	mix := slices.Repeat([]float64{1 / float64(o.stocks)}, o.stocks)
	o.descend(mix, 1, true, loss{
		value: func(s float64) float64 { return min(s, 0) * min(s, 0) },
		slopes: func(s float64) (float64, float64) {
			if s < 0 {
				return 2 * s, 2
			}
			return 0, 0
		},
	})
	rounding := 1e-9 * floats.Norm(o.returns, math.Inf(1))
	for k := range o.weights {
		if o.gain(k, mix) < -rounding {
			return nil
		}
	}
	return mix
}

// loss is a function of the gain ⟨θ, R⟩, with its first two derivatives.
type loss struct {
	value  func(gain float64) float64
	slopes func(gain float64) (first, second float64)
}

// descend moves amounts to a local minimum of E f(⟨θ, R⟩) over θ ≥ 0 with a sum
// of at most limit (exactly limit, if full) and returns that minimum. It is
// Newton's method with each step a quadratic programme on the simplex.
func (o outcomes) descend(amounts []float64, limit float64, full bool, f loss) float64 {
	d := o.stocks
	var gradient, step, trial [maxStocks + 1]float64
	var hessian [maxStocks + 1][maxStocks + 1]float64
	along := func(t float64) float64 {
		for j := range d {
			trial[j] = max(amounts[j]+t*step[j], 0)
		}
		return o.expect(trial[:d], f.value)
	}
	best := along(0)
	for range 100 {
		for j := range d + 1 {
			gradient[j] = 0
			clear(hessian[j][:d+1])
		}
		for k, w := range o.weights {
			first, second := f.slopes(o.gain(k, amounts))
			for i, ri := range o.row(k) {
				gradient[i] += w * first * ri
				// The absolute value keeps the step downhill where f is concave.
				floats.AddScaled(hessian[i][:d], w*math.Abs(second)*ri, o.row(k))
			}
		}
		simplexStep(step[:d+1], amounts, limit, full, gradient[:d+1], &hessian)
		small := floats.Norm(step[:d], 1) <= 1e-7*floats.Sum(amounts)
		value := along(1)
		if !(value < best) && !small {
			t, _ := num.Minimize(along, 0, 1)
			if value = along(t); !(value < best) {
				break
			}
		}
		best = value
		copy(amounts, trial[:d])
		if small {
			break
		}
	}
	return best
}

// simplexStep sets step to the feasible move that minimises a convex quadratic,
// by exact transfers between pairs of holdings. The last holding is the unused
// part of the limit. It overwrites gradient.
func simplexStep(step, amounts []float64, limit float64, full bool, gradient []float64, hessian *[maxStocks + 1][maxStocks + 1]float64) {
	d := len(amounts)
	var held [maxStocks + 1]float64
	copy(held[:], amounts)
	held[d] = max(limit-floats.Sum(amounts), 0)
	holdings := d + 1
	if full {
		holdings = d
	}
	clear(step)
	transfer := func(to, from int, t float64) {
		held[to], held[from] = held[to]+t, held[from]-t
		step[to], step[from] = step[to]+t, step[from]-t
		for k := range d {
			gradient[k] += t * (hessian[k][to] - hessian[k][from])
		}
	}
	for sweep := range 2000 {
		if sweep%4 == 3 { // pairs alone crawl along a narrow valley
			moveTogether(held[:holdings], gradient, hessian, transfer)
		}
		moved := 0.0
		for i := range holdings {
			for j := range i {
				slope := gradient[i] - gradient[j]
				t := -slope / max(hessian[i][i]+hessian[j][j]-2*hessian[i][j], 0)
				t = min(max(t, -held[i]), held[j])
				if slope == 0 || math.IsInf(t, 0) {
					continue
				}
				transfer(i, j, t)
				moved += math.Abs(t)
			}
		}
		if !(moved > 1e-7*floats.Norm(step, 1)) {
			return
		}
	}
}

// moveTogether minimises the quadratic of simplexStep over all positive holdings at
// once, and stops where the first of them runs out.
func moveTogether(held, gradient []float64, hessian *[maxStocks + 1][maxStocks + 1]float64, transfer func(to, from int, t float64)) {
	var free []int
	for i, h := range held {
		if h > 0 {
			free = append(free, i)
		}
	}
	n := len(free) - 1
	if n < 2 {
		return
	}
	last, reduced, moves := free[n], mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for a, i := range free[:n] {
		moves.SetVec(a, gradient[last]-gradient[i])
		for b, j := range free[:a+1] {
			reduced.SetSym(a, b, hessian[i][j]-hessian[i][last]-hessian[last][j]+hessian[last][last])
		}
	}
	var factors mat.Cholesky
	if !factors.Factorize(reduced) || factors.SolveVecTo(moves, moves) != nil {
		return
	}
	share := 1.0
	for a, move := range append(moves.RawVector().Data, -mat.Sum(moves)) {
		if move < 0 {
			share = min(share, -held[free[a]]/move)
		}
	}
	for a, i := range free[:n] {
		transfer(i, last, share*moves.AtVec(a))
	}
}

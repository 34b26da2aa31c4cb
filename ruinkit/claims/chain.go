package claims

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
)

// chain is a hidden Markov model of Poisson counts. It starts in each regime with
// the same probability.
type chain struct {
	bins
	rates []float64
	moves [][]float64 // the probabilities from one bin to the next

	logLikelihood float64
	// weights[t][i] is the probability of regime i in bin t given all the counts.
	weights, emissions [][]float64
}

func matrix(rows, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, rows*columns), columns))
}

// fitChain climbs from narrow and wide rates, and from long and short stays.
func fitChain(ctx context.Context, b bins, n int) (best *chain, err error) {
	const rounds = 20_000
	mean, height := floats.Sum(b.counts)/floats.Sum(b.widths), math.Inf(-1)
	for _, start := range [][2]float64{{0.3, 0.02}, {0.3, 0.3}, {2, 0.02}, {2, 0.3}} {
		spread, leave := start[0], start[1]
		c := &chain{bins: b, moves: matrix(n, n), weights: matrix(len(b.counts), n), emissions: matrix(len(b.counts), n)}
		for i := range n {
			c.rates = append(c.rates, mean*math.Exp(spread*(float64(2*i+1)/float64(n)-1)))
			floats.AddConst(leave/float64(n), c.moves[i])
			c.moves[i][i] += 1 - leave
		}
		last := math.Inf(-1)
		for range rounds {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			switches, now := c.expect()
			if !(now-last > 1e-6) {
				if now > height+1e-3 {
					best, height = c, now
				}
				break
			}
			last = now
			c.maximize(switches)
		}
	}
	if best == nil {
		return nil, fmt.Errorf("%w: the fit of %d regimes does not settle in %d rounds", estimate.ErrTolerance, n, rounds)
	}
	return best, nil
}

// prior is the number of switches from i to j that is added to those seen.
func (c *chain) prior(i, j int) float64 {
	if i == j {
		return 0.5
	}
	return 0.5 / float64(len(c.rates)-1)
}

// expect sets the weights by the forward and backward recursions. It returns the
// expected switches and the log-likelihood, both with the prior's part.
func (c *chain) expect() (switches [][]float64, objective float64) {
	n := len(c.rates)
	logRates := make([]float64, n)
	for i, rate := range c.rates {
		logRates[i] = math.Log(rate)
	}
	c.logLikelihood = 0
	for t, w := range c.weights {
		e := c.emissions[t]
		for i, rate := range c.rates {
			e[i] = c.counts[t]*logRates[i] - rate*c.widths[t]
		}
		top := slices.Max(e)
		for j := range w {
			e[j], w[j] = math.Exp(e[j]-top), 0
			for i := 0; t > 0 && i < n; i++ {
				w[j] += c.weights[t-1][i] * c.moves[i][j]
			}
			if t == 0 {
				w[j] = 1 / float64(n)
			}
			w[j] *= e[j]
		}
		scale := floats.Sum(w)
		floats.Scale(1/scale, w)
		floats.Scale(1/scale, e)
		c.logLikelihood += top + math.Log(scale)
	}
	switches, objective = matrix(n, n), c.logLikelihood
	later, next := slices.Repeat([]float64{1}, n), make([]float64, n)
	for t := len(c.weights) - 2; t >= 0; t-- {
		floats.MulTo(next, later, c.emissions[t+1])
		for i := range n {
			later[i] = 0
			for j, move := range c.moves[i] {
				later[i] += move * next[j]
				switches[i][j] += c.weights[t][i] * move * next[j]
			}
			c.weights[t][i] *= later[i]
		}
	}
	for i := range n {
		for j := range n {
			switches[i][j] += c.prior(i, j)
			objective += c.prior(i, j) * math.Log(c.moves[i][j])
		}
	}
	return switches, objective
}

func (c *chain) maximize(switches [][]float64) {
	for i := range c.rates {
		const floor = 1e-12 // keeps the rate of an empty regime positive and finite
		claims, years := floor, floor
		for t, w := range c.weights {
			claims, years = claims+w[i]*c.counts[t], years+w[i]*c.widths[t]
		}
		c.rates[i] = claims / years
		floats.ScaleTo(c.moves[i], 1/floats.Sum(switches[i]), switches[i])
	}
}

// regimes puts the chain in continuous time, with the same mean stays and
// stationary law, and multiplies its rates by a factor.
func (c *chain) regimes(factor float64) Regimes {
	n := len(c.rates)
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(c.rates[i], c.rates[j]) })
	r := Regimes{Generator: matrix(n, n), LogLikelihood: c.logLikelihood}
	width := floats.Sum(c.widths) / float64(len(c.widths))
	for i, from := range order {
		r.Rates = append(r.Rates, factor*c.rates[from])
		for j, to := range order {
			if i != j {
				r.Generator[i][j] = c.moves[from][to] / width
				r.Generator[i][i] -= r.Generator[i][j]
			}
		}
	}
	r.Observed.X, r.Smoothed.X = c.middles, slices.Clone(c.middles)
	for t, count := range c.counts {
		logFactorial, _ := math.Lgamma(count + 1)
		r.LogLikelihood += count*math.Log(c.widths[t]) - logFactorial
		r.Observed.Y = append(r.Observed.Y, factor*count/c.widths[t])
		r.Smoothed.Y = append(r.Smoothed.Y, factor*floats.Dot(c.weights[t], c.rates))
	}
	r.BIC = float64(n*n)*math.Log(float64(len(c.counts))) - 2*r.LogLikelihood
	return r
}

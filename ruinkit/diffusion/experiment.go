package diffusion

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/sim"
)

const (
	maxScores   = 10_000 // capitals or times in one simulation
	maxWork     = 1e11   // steps over all paths and capitals
	maxHalvings = 8
)

// stopRule says what becomes of a path at 0.
type stopRule int

const (
	weighRuin  stopRule = iota // keep the probability of a crossing between steps as a weight
	stopAtRuin                 // draw the crossing
	neverStop
)

// An experiment scores the walkers from some capitals at some times.
type experiment struct {
	*dynamics
	us, times []float64 // the times rise
	score     func(w *walker, u float64) float64
	rule      stopRule
	meter     *meter  // nil if K is not wanted
	level     float64 // a reserve at which to stop
	noClaims  bool    // the scores do not depend on them

	noisy    bool
	exact    bool    // steps of any length make no error
	growth   float64 // the slope of the drift, if exact
	maxSteps int
}

// prepare completes the experiment and returns its longest step.
func (e *experiment) prepare(paths int) float64 {
	if n := len(e.us) * len(e.times); n > maxScores {
		fail(fmt.Errorf("%w: %d capitals or times in one simulation, at most %d", estimate.ErrLimit, n, maxScores))
	}
	if e.level == 0 {
		e.level = 1e100 * max(e.money, slices.Max(e.us))
	}
	e.maxSteps = int(min(1e9, maxWork/float64(paths)/float64(len(e.us))))
	e.noisy = e.unit.sigma > 0 || e.Portfolio.kind == feedback
	e.growth = e.Interest
	if e.Portfolio.kind == proportional {
		e.growth += e.unit.gain - e.Interest*e.unit.total
	}
	affine := e.Loading == nil && e.Portfolio.kind != feedback && e.InterestAt == nil && e.ShortRate == nil
	e.exact = affine && e.meter == nil && (!e.noisy || e.Portfolio.kind == constant && e.Interest == 0)

	horizon := e.times[len(e.times)-1]
	step := e.firstStep(horizon)
	if expected := horizon/step + e.Rate*horizon; finite(horizon) && expected > float64(e.maxSteps) {
		fail(fmt.Errorf("%w: %d paths of %.3g steps from %d capitals, at most %g steps in all",
			estimate.ErrLimit, paths, expected, len(e.us), maxWork))
	}
	return step
}

// firstStep returns a step over which the coefficients change little.
func (e *experiment) firstStep(horizon float64) float64 {
	if e.exact {
		return min(firstPositive(horizon, 16*e.time), 100/math.Abs(e.growth))
	}
	if e.Step > 0 {
		return 2 * e.Step
	}
	speed, r := 0.0, e.interest(0)
	xs := graded(10*(e.money+slices.Max(e.us)), e.money, 32)
	for i, x := range xs[1:] {
		b0, s0, _ := e.coefficients(0, xs[i], r)
		b1, s1, _ := e.coefficients(0, x, r)
		spread := (s1 - s0) / (x - xs[i])
		speed = max(speed, math.Abs(b1-b0)/(x-xs[i]), spread*spread)
	}
	pieces := 32.0
	if e.homogeneous() && e.meter == nil {
		pieces = 4
	}
	return firstPositive(min(horizon/pieces, 0.1/speed), e.time)
}

func (e *experiment) newRunner(r *sim.Rand, step float64, coupled bool) *runner {
	p := &runner{experiment: e, rand: r, step: step, fine: make([]walker, len(e.us))}
	if e.Rate > 0 && !e.noClaims {
		p.losses = r.Stream(e.Claims)
	}
	if coupled {
		p.coarse = make([]walker, len(e.us))
	}
	return p
}

// paths returns the simulation for package sim. A coupled one has twice the
// scores: the second half is what doubling the step adds to the first.
func (e *experiment) paths(step float64, coupled bool) func(*sim.Rand) sim.Path {
	n := len(e.us) * len(e.times)
	return func(r *sim.Rand) sim.Path {
		p := e.newRunner(r, step, coupled)
		var scores []float64
		observe := func(time int) {
			for i, u := range e.us {
				at := time*len(e.us) + i
				scores[at] = e.score(&p.fine[i], u)
				if coupled {
					scores[n+at] = e.score(&p.coarse[i], u) - scores[at]
				}
			}
		}
		return func(dst []float64) (err error) {
			defer catch(&err)
			scores = dst
			p.run(observe)
			return nil
		}
	}
}

// calibrate chooses the step and measures its bias. A pilot run takes each path
// with the step and with twice the step; the step is halved while that changes
// a score by more than a fraction of the sampling error.
func (e *experiment) calibrate(settings config.Settings, opts []estimate.Option) (step float64, bias []float64) {
	step = e.prepare(settings.Paths)
	n := len(e.us) * len(e.times)
	bias = make([]float64, n)
	if e.exact {
		return step, bias
	}
	pilot := append(slices.Clone(opts), estimate.Paths(max(settings.Paths/4, 500)), estimate.Progress(nil))
	for halvings := 0; ; halvings++ {
		means := must(sim.Means(2*n, e.paths(step, true), pilot...))
		settled := true
		for i, score := range means[:n] {
			change := means[n+i]
			// Twice the change covers any order of convergence above 0.6.
			bias[i] = 2*math.Abs(change.X) + change.Err
			settled = settled && math.Abs(change.X)-change.Err <= score.Err/8+1e-5*math.Abs(score.X)
		}
		if settled || halvings == maxHalvings {
			return step, bias
		}
		step /= 2
	}
}

// probabilities estimates scores in [0, 1], whose bias is the measured one plus cutoff.
func (e *experiment) probabilities(cutoff float64, settings config.Settings, opts []estimate.Option) (sim.Result, error) {
	step, bias := e.calibrate(settings, opts)
	for i := range bias {
		bias[i] += cutoff
	}
	job := sim.Job{U: e.us, Bias: bias, Method: "simulation with Brownian bridges, step bias measured"}
	if e.exact {
		job.Method = "simulation, exact between claims"
	}
	return sim.Ruin(job, e.paths(step, false), opts...)
}

// means estimates any scores, with the bias in their errors.
func (e *experiment) means(settings config.Settings, opts []estimate.Option) []estimate.Value {
	step, bias := e.calibrate(settings, opts)
	means := must(sim.Means(len(bias), e.paths(step, false), opts...))
	for i := range means {
		means[i].Err += bias[i]
	}
	return means
}

package diffusion

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/seeds"
	"example.org/ruin/ruinkit/sim"
)

const (
	meteredPaths = 10_000 // the default where K is integrated along each path
	plotSteps    = 250
	maxPathSteps = 2_000_000
)

// State is the reserve at one time, with the processes of a rate function:
//
//	V = ∫ (I_t + b·I_x) dt                          (3.4)
//	Y = ∫ s²(I_x² − I_xx) dt                        (3.5)
//	Z = ∫ λ E[exp(I(X) − I(X − claim)) − 1] dt      (3.3)
//	K = −V + Y/2 + Z,  L = exp(−I(t, X) − K)        (3.6), (3.7)
//
// All stop at ruin.
type State struct {
	Time, Reserve, Interest float64
	V, Y, Z, K, L           float64
	Ruined                  bool
}

// Path is the states of one path in order of time. A claim gives two with the same time.
type Path []State

// Series returns the times of a path and f at each of them, ready to plot.
func (p Path) Series(f func(State) float64) (times, values []float64) {
	if f == nil {
		return nil, nil
	}
	for _, state := range p {
		times, values = append(times, state.Time), append(values, f(state))
	}
	return times, values
}

func (g *generator) state(w *walker) State {
	return State{
		Time: w.t, Reserve: w.x, Interest: w.r, Ruined: w.alive == 0,
		V: w.v, Y: w.y, Z: w.z, K: w.k(),
		L: math.Exp(-g.value(w.t, g.factor(w.moment)*w.x) - w.k()),
	}
}

// SamplePath returns one path from the capital u, until the horizon or ruin,
// with the processes of the rate function. Pass Linear(0) for the reserve
// alone. The option Seed selects the path.
func (m Model) SamplePath(rate RateFunction, horizon, u float64, opts ...estimate.Option) (path Path, err error) {
	defer catch(&err)
	d, settings := m.start(defaultTolerance, []float64{u}, opts)
	if err := guard.Positive("horizon", horizon); err != nil {
		return nil, err
	}
	g := d.bind(rate)
	e := experiment{dynamics: d, us: []float64{u}, times: []float64{horizon}, rule: stopAtRuin, meter: newMeter(g, horizon)}
	step := min(e.prepare(maxWork/maxPathSteps), horizon/plotSteps)
	seeds.Observer(settings.Seed)
	p := e.newRunner(sim.NewRand(settings.Seed), step, false)
	p.trace = func(w *walker) {
		path = append(must(path, settings.Context.Err()), g.state(w))
	}
	p.run(func(int) {})
	return path, nil
}

// SimulateMean estimates the mean of f at each of the times, over paths from
// the capital u that stop at ruin. With f = L it shows Theorems 3.1 and 3.2:
// the mean of a martingale stays at exp(−I(0, u)). The errors include the
// measured bias of the steps, and need f to have a variance that the paths can
// estimate. There are 10,000 paths by default.
func (m Model) SimulateMean(rate RateFunction, times []float64, u float64, f func(State) float64, opts ...estimate.Option) (means []estimate.Value, err error) {
	defer catch(&err)
	opts = withMeteredPaths(opts)
	d, settings := m.start(defaultTolerance, []float64{u}, opts)
	if err := allFinite("times", times); err != nil {
		return nil, err
	}
	switch {
	case f == nil:
		return nil, guard.Invalid("the function to average is nil")
	case len(times) == 0 || times[0] < 0 || !slices.IsSorted(times):
		return nil, guard.Invalid("times must be at least 0, rising and not empty")
	}
	g := d.bind(rate)
	e := experiment{dynamics: d, us: []float64{u}, times: times, rule: stopAtRuin, meter: newMeter(g, times[len(times)-1])}
	e.score = func(w *walker, _ float64) float64 {
		state := g.state(w)
		y := f(state)
		if !finite(y) {
			fail(guard.Invalid("the function to average returned %v at %+v", y, state))
		}
		return y
	}
	return e.means(settings, opts), nil
}

func withMeteredPaths(opts []estimate.Option) []estimate.Option {
	return append([]estimate.Option{estimate.Paths(meteredPaths)}, opts...)
}

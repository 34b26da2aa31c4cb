package semimarkov

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/sim"
)

// maxPathEvents bounds the events of one simulated path.
const maxPathEvents = 1_000_000

var errLongPath = fmt.Errorf("%w: more than %d events in a path", estimate.ErrLimit, maxPathEvents)

// Simulate estimates the probability of [Model.Ruin] by simulating equation (3).
// All capitals share the same events. Under a [Myopic] policy they cost no more
// than one capital.
func (m Model) Simulate(policy Policy, us []float64, opts ...estimate.Option) (sim.Result, error) {
	return m.SimulateWithin(policy, allEvents, us, opts...)
}

// SimulateWithin estimates the probability of [Model.RuinWithin].
func (m Model) SimulateWithin(policy Policy, n int, us []float64, opts ...estimate.Option) (_ sim.Result, err error) {
	defer guard.Recover(&err)
	p, err := m.prepareFor(policy)
	if err := guard.First(err, guard.Count("events", n, allEvents)); err != nil {
		return sim.Result{}, err
	}
	if min(float64(n), p.events()) > maxPathEvents {
		return sim.Result{}, errLongPath
	}
	job := sim.Job{U: us, Method: "simulation"}
	_, myopic := policy.(Myopic)
	return sim.Ruin(job, func(r *sim.Rand) sim.Path {
		w := p.newWalker(r)
		return func(scores []float64) error {
			if err := w.draw(n); err != nil {
				return err
			}
			var least float64
			for i, u := range us {
				if i == 0 || !myopic {
					var err error
					if least, err = w.leastGain(policy, u, !myopic); err != nil {
						return err
					}
				}
				if p.ruined(u, least) {
					scores[i] = 1
				}
			}
			return nil
		}
	}, opts...)
}

// ruined reports whether a gain takes a capital below 0 by more than rounding.
func (p *process) ruined(capital, gain float64) bool {
	return capital+gain < -tie*(capital+p.claimUnit)
}

// tooLate reports whether a time is past the horizon by more than rounding.
func (p *process) tooLate(t float64) bool { return t > p.Horizon+tie*p.remaining() }

// Step is an event of a path.
type Step struct {
	State
	Capital float64 // just after the event
	Action          // chosen there; zero at ruin
}

// SamplePath returns one path from Start with capital u: the start, and then
// each event up to the horizon or ruin. It takes the option [estimate.Seed], and
// one seed gives the same events under every policy.
func (m Model) SamplePath(policy Policy, u float64, opts ...estimate.Option) (_ []Step, err error) {
	defer guard.Recover(&err)
	settings, err := guard.Options(defaultTolerance, opts)
	if err := guard.First(err, guard.NonNegative("the capital", u)); err != nil {
		return nil, err
	}
	p, err := m.prepareFor(policy)
	if err != nil {
		return nil, err
	}
	w := p.newWalker(sim.NewRand(settings.Seed))
	if err := w.draw(allEvents); err != nil {
		return nil, err
	}
	steps, gain := []Step{{State: m.Start, Capital: u}}, 0.0
	for i := 0; !p.ruined(u, gain); i++ {
		now := &steps[i]
		if now.Action, err = p.act(policy, p.beforeHorizon(now.Time), max(now.Capital, 0), now.Last); err != nil {
			return nil, err
		}
		if i == len(w.jumps) {
			break
		}
		gain += w.gain(w.jumps[i], now.Action)
		steps = append(steps, Step{State: w.jumps[i].State, Capital: u + gain})
	}
	return steps, nil
}

// jump is an event with all that is random about it.
type jump struct {
	State
	wait, claim, change float64 // Z, Y and exp(W) − 1
}

// walker draws the events of paths, which no action influences.
type walker struct {
	*process
	rand            *sim.Rand
	waits           []*sim.Stream
	claims, returns *sim.Stream
	jumps           []jump
}

func (p *process) newWalker(r *sim.Rand) *walker {
	w := &walker{process: p, rand: r, claims: r.Stream(p.Claims)}
	for _, l := range p.waits {
		w.waits = append(w.waits, r.Stream(l))
	}
	if p.LogReturns != nil {
		w.returns = r.Stream(p.LogReturns)
	}
	return w
}

// draw replaces the jumps by those of a new path, up to n of them.
func (w *walker) draw(n int) error {
	w.jumps = w.jumps[:0]
	for now := w.Start; len(w.jumps) < n; {
		moves, chance := w.moves[now.Last], w.rand.Float64()
		for len(moves) > 1 && chance >= moves[0].probability {
			chance, moves = chance-moves[0].probability, moves[1:]
		}
		route := w.routes[moves[0].route]
		j := jump{wait: w.waits[route.wait].Next()}
		if now = (State{now.Time + j.wait, route.to}); w.tooLate(now.Time) {
			break
		}
		j.State = now
		if route.to.hasClaim() {
			j.claim = w.claims.Next()
		}
		if route.to.hasReturn() {
			j.change = math.Expm1(w.returns.Next())
		}
		if !(j.wait >= 0 && j.claim >= 0 && j.change < math.MaxFloat64) {
			return guard.Invalid("a law drew an impossible value: wait %v, claim %v, return %v", j.wait, j.claim, j.change)
		}
		if w.jumps = append(w.jumps, j); len(w.jumps) > maxPathEvents {
			return errLongPath
		}
	}
	return nil
}

// gain is the change of capital in equation (3).
func (p *process) gain(j jump, a Action) float64 {
	return p.income(a.Retention)*j.wait - a.Retention*j.claim + a.Amount*j.change
}

// leastGain returns the lowest gain along the jumps from capital u, up to ruin
// if the path is to stop there.
func (w *walker) leastGain(policy Policy, u float64, stop bool) (least float64, err error) {
	now, gain := w.Start, 0.0
	for _, j := range w.jumps {
		a, err := w.act(policy, now.Time, max(u+gain, 0), now.Last)
		if err != nil {
			return 0, err
		}
		now, gain = j.State, gain+w.gain(j, a)
		if least = min(least, gain); stop && w.ruined(u, least) {
			break
		}
	}
	return least, nil
}

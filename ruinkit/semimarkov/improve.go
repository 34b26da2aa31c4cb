package semimarkov

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

// Round is a policy of the improvement, with its exponent R_t at the time of Start.
type Round struct {
	R      float64
	Policy Myopic
}

// Improvement is the policy with the best bound, and the way to it.
type Improvement struct {
	R      float64
	Policy Myopic
	Rounds []Round // from the first policy to the last, with R rising
}

const (
	maxRounds     = 20 // before the limit is taken
	maxInsertions = 60 // times added to the grid in one round
)

// Optimize runs the policy improvement of Section 5.1. Each round takes, at
// every time t of a grid and after every event, the action that minimises
// l_r(t, k) at r = R_t of the round before; between those times the policy is
// linear. The grid grows until the policy's R is as good between its times as
// on them. The rounds end when R has settled, to a relative tolerance of 1e-8
// by default.
//
// Where R_t lies close to the edge of the claims' exponential moments, as it may
// near the horizon, the rounds crawl. The last round therefore goes straight to
// their limit: the r at which the least l_r is 0.
//
// The first policy has no reinsurance and the amount nearest 0. If that is not
// strongly admissible, it is the policy of the largest expected gain, and if
// that is not either, no policy is and the error is [estimate.ErrNoProfit].
func (m Model) Optimize(opts ...estimate.Option) (_ Improvement, err error) {
	defer guard.Recover(&err)
	settings, err := guard.Options(1e-8, opts)
	if err != nil {
		return Improvement{}, err
	}
	p, err := m.prepare()
	if err != nil {
		return Improvement{}, err
	}
	s := newScan(p, m.Start.Time)
	if err := guard.First(s.lightTailed(), s.anyAdmissible()); err != nil {
		return Improvement{}, err
	}
	idle := p.clip(Action{Retention: 1})
	now, err := s.assess(Constant(idle.Retention, idle.Amount))
	if err == nil && now.R == 0 {
		now, err = s.improve(now, settings)
	}
	rounds := []Round{now.Round}
	for err == nil {
		settings.Progress(len(rounds), len(rounds)+1)
		old := now
		if now, err = s.improve(old, settings); err != nil {
			break
		}
		done := now.R <= old.R*(1+settings.Tolerance) || len(rounds) == maxRounds
		if done {
			if err = s.raise(&now, settings); err != nil {
				break
			}
			if now, err = s.improve(now, settings); err != nil {
				break
			}
		}
		if now.R <= old.R*(1+settings.Tolerance) {
			rounds = rounds[:len(rounds)-1] // the same R by a policy that is better later on
		}
		if rounds = append(rounds, now.Round); done {
			settings.Progress(len(rounds), len(rounds))
			return Improvement{now.R, now.Policy, rounds}, nil
		}
	}
	return Improvement{}, err
}

// raise replaces each R_t by the largest of any policy. That a round has left it
// in place proves nothing, since at the edge of the moments it cannot move.
func (s *scan) raise(now *assessed, settings config.Settings) error {
	err := num.Parallel(settings.Context, settings.Workers, len(now.times), func(_, i int) error {
		higher := now.onward[i] * (1 + settings.Tolerance)
		beyond := func(p period) bool { return p.secant(p.best(higher), higher) > 0 }
		if math.IsInf(higher, 1) || slices.ContainsFunc(s.grid[i], beyond) {
			return nil
		}
		now.onward[i] = math.Inf(1)
		for _, p := range s.grid[i] {
			r, err := p.bestExponent()
			if err != nil {
				return err
			}
			now.onward[i] = min(now.onward[i], r)
		}
		return nil
	})
	for i := len(now.onward) - 2; i >= 0; i-- {
		now.onward[i] = min(now.onward[i], now.onward[i+1])
	}
	return err
}

// assessed is a policy with its exponents.
type assessed struct {
	Round
	worst  State     // where R is taken
	times  []float64 // the grid
	onward []float64 // R_t at those times, over the grid alone
}

func (s *scan) assess(policy Myopic) (assessed, error) {
	profile, err := s.profile(policy)
	if err != nil {
		return assessed{}, err
	}
	lowest, err := s.infimum(policy, profile)
	a := assessed{Round: Round{lowest.r, policy}, worst: lowest.State, times: slices.Clone(s.times), onward: make([]float64, len(profile))}
	r := math.Inf(1)
	for i, l := range slices.Backward(profile) {
		r = min(r, l.r)
		a.onward[i] = r
	}
	return a, err
}

// at returns R_t, from the last time of the grid that is not after t.
func (a *assessed) at(t float64) float64 { return a.onward[lastNotAfter(a.times, t)] }

func lastNotAfter(times []float64, t float64) int {
	return max(sort.Search(len(times), func(i int) bool { return times[i] > t })-1, 0)
}

// improve makes one round.
func (s *scan) improve(old assessed, settings config.Settings) (assessed, error) {
	choose := func(periods []period) []Action {
		actions := make([]Action, len(periods))
		for k, p := range periods {
			if r := old.at(p.Time); math.IsInf(r, 1) {
				actions[k] = old.Policy(p.Time, p.Last) // nothing can be lost from here on
			} else {
				actions[k] = p.best(r)
			}
		}
		return actions
	}
	actions := make([][]Action, len(s.times))
	err := num.Parallel(settings.Context, settings.Workers, len(actions), func(_, i int) error {
		actions[i] = choose(s.grid[i])
		return nil
	})
	if err != nil {
		return assessed{}, err
	}
	for range maxInsertions {
		next, err := s.assess(interpolated(slices.Clone(s.times), slices.Clone(actions)))
		if err := guard.First(err, settings.Context.Err()); err != nil {
			return assessed{}, err
		}
		if next.R < next.onward[0]*(1-settings.Tolerance) {
			if i, added := s.insert(next.worst.Time); added {
				actions = slices.Insert(actions, i, choose(s.grid[i]))
			}
			continue
		}
		if next.R == 0 {
			return assessed{}, s.periods(next.worst.Time)[next.worst.Last].noneAdmissible()
		}
		return next, nil
	}
	return assessed{}, fmt.Errorf("%w: R between the times of the grid stays below R on them", estimate.ErrTolerance)
}

// interpolated returns the policy that is linear between the given times and
// constant outside them. Its action after an event that the chain lacks is NaN.
func interpolated(times []float64, actions [][]Action) Myopic {
	return func(t float64, last Event) Action {
		if last < 0 || int(last) >= len(actions[0]) || math.IsNaN(t) {
			return Action{math.NaN(), math.NaN()}
		}
		i := lastNotAfter(times, t)
		if t <= times[i] || i == len(times)-1 {
			return actions[i][last]
		}
		return actions[i][last].toward(actions[i+1][last], (t-times[i])/(times[i+1]-times[i]))
	}
}

// Row is a line of a policy's table.
type Row struct {
	State
	Action
	Income   float64 // C(b)
	Exponent float64 // R(t, k)
}

// Table returns the policy's action and exponent at each of the times, after
// each kind of event.
func (m Model) Table(policy Myopic, times []float64) (_ []Row, err error) {
	defer guard.Recover(&err)
	p, err := m.prepareFor(policy)
	if err != nil {
		return nil, err
	}
	if len(times) == 0 {
		return nil, guard.Invalid("the list of times is empty")
	}
	if len(times) > maxPoints {
		return nil, fmt.Errorf("%w: %d times, at most %d in one table", estimate.ErrLimit, len(times), maxPoints)
	}
	c := newCalculus(p)
	if err := c.lightTailed(); err != nil {
		return nil, err
	}
	var rows []Row
	for _, t := range times {
		if err := m.validateState("a row", State{Time: t}); err != nil {
			return nil, err
		}
		for _, period := range c.periods(t) {
			a, r, err := period.under(policy)
			if err != nil {
				return nil, err
			}
			if r == 0 {
				return nil, period.notAdmissible()
			}
			rows = append(rows, Row{period.State, a, p.income(a.Retention), r})
		}
	}
	return rows, nil
}

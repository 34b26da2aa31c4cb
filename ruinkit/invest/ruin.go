package invest

import (
	"fmt"
	"reflect"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	maxEvents   = 100_000
	eventsFloor = 1e-4
)

// Ruin returns the probability ψ(u) of ever being ruined under a plan, for each
// capital u. It is 1 if the plan gives the capital no upward drift in the long run.
//
// The tolerance is relative down to ψ = 1e-20. Its default is 1e-5, and it can be
// met down to about 1e-9. A curve returned beside [estimate.ErrTolerance] is the
// best attempt.
func (m Model) Ruin(plan Plan, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	return m.ruin(plan, task{stages: plan.sequence(), floor: smallest}, us, opts)
}

// RuinWithin returns the probability of ruin within n events, claims and price
// jumps counted alike, for n from 0 to 100,000. It is the function T…Tg of
// Lemma 3.6, with n operators. The tolerance is that of [Model.Ruin], but relative
// only down to a probability of 1e-4.
func (m Model) RuinWithin(plan Plan, n int, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	if err := checkEvents(n, maxEvents); err != nil {
		return psi, err
	}
	if n == 0 {
		if _, err := m.solver(plan, true, opts); err != nil {
			return psi, err
		}
		return formula(us, "no event", func(float64) estimate.Value { return estimate.Value{} })
	}
	stages := plan.sequence()
	return m.ruin(plan, task{stages: stages[:min(n, len(stages))], events: n, floor: eventsFloor}, us, opts)
}

func checkEvents(n, most int) error {
	if n < 0 {
		return guard.Invalid("the number of events is %d; it must not be negative", n)
	}
	if n > most {
		return fmt.Errorf("%w: %d events, at most %d", estimate.ErrLimit, n, most)
	}
	return nil
}

func (m Model) ruin(plan Plan, t task, us []float64, opts []estimate.Option) (psi estimate.Curve, err error) {
	if err := guard.Capitals(us); err != nil {
		return psi, err
	}
	s, err := guard.Options(defaultTolerance, opts)
	if err != nil {
		return psi, err
	}
	sol, reach := plan.solved, slices.Max(us)
	if sol == nil || t.events > 0 || sol.worst() > s.Tolerance || sol.j.at(reach) < sol.floor || !reflect.DeepEqual(m, sol.Model) {
		solver, err := m.solver(plan, true, opts)
		if err != nil {
			return psi, err
		}
		t.reach, t.tolerance = max(reach, 1e-9*solver.scale), s.Tolerance
		if sol, err = solver.solve(t); err != nil {
			return psi, err
		}
	}
	psi = estimate.Curve{U: slices.Clone(us), P: make([]float64, len(us)), Err: make([]float64, len(us)), Method: "Galerkin's method"}
	if sol.j == nil {
		psi.Method = "certain ruin: no upward drift"
	}
	const batch = 1024
	err = num.Parallel(s.Context, s.Workers, (len(us)+batch-1)/batch, func(_, b int) error {
		amounts := make([]float64, m.stocks())
		for i := b * batch; i < min((b+1)*batch, len(us)); i++ {
			if err := m.hold(&t.stages[0], us[i], amounts); err != nil {
				return err
			}
			v := sol.step(us[i], amounts)
			psi.P[i], psi.Err[i] = v.X, v.Err
		}
		return nil
	})
	if err != nil {
		return estimate.Curve{}, err
	}
	return psi, sol.shortfall(s.Tolerance)
}

// formula returns the curve of a function that is known in closed form.
func formula(us []float64, method string, f func(u float64) estimate.Value) (c estimate.Curve, err error) {
	if err := guard.Capitals(us); err != nil {
		return c, err
	}
	c = estimate.Curve{U: slices.Clone(us), P: make([]float64, len(us)), Err: make([]float64, len(us)), Method: method}
	for i, u := range us {
		v := f(u)
		c.P[i], c.Err[i] = v.X, v.Err
	}
	return c, nil
}

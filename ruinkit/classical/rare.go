package classical

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/volterra"
	"example.org/ruin/ruinkit/law"
	"example.org/ruin/ruinkit/sim"
)

// SimulateRare estimates ψ with a relative error that does not grow as ψ falls,
// down to 1e-280, for light and heavy tails alike. It has no bias.
//
// A path leaps from each record low to the next. Leaps shorter than the capital are
// tilted exponentially until ruin is certain, which for a light tail is Siegmund's
// algorithm. A longer leap ruins at once, so it is not drawn: each step adds its
// probability, which is conditional Monte Carlo and carries a heavy tail. Capitals
// that need nearly the same tilt share a path. Without a net profit the error is
// [estimate.ErrNoProfit].
func (m Model) SimulateRare(us []float64, opts ...estimate.Option) (result sim.Result, err error) {
	defer guard.Recover(&err)
	s, badOption := guard.Options(0.5, opts)
	_, err = m.lossRatio()
	if err := guard.First(guard.Capitals(us), badOption, err); err != nil {
		return result, err
	}
	job := sim.Job{U: us, Method: "tilted ladder heights with conditional Monte Carlo",
		Max: make([]float64, len(us)), Bias: make([]float64, len(us))}
	order := make([]int, len(us))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(us[i], us[j]) })
	var climbs []*climb
	for len(order) > 0 {
		c, err := m.newClimb(us, order)
		if err := guard.First(err, s.Context.Err()); err != nil {
			return result, err
		}
		order = order[:len(order)-len(c.order)]
		c.declare(&job)
		climbs = append(climbs, c)
	}
	return sim.Ruin(job, func(r *sim.Rand) sim.Path {
		return func(scores []float64) error {
			for _, c := range climbs {
				if err := c.run(r, scores); err != nil {
					return err
				}
			}
			return nil
		}
	}, opts...)
}

// climb is the tilted sequence of record losses that serves some of the capitals.
type climb struct {
	*ladder
	us    []float64
	order []int   // the indices of its capitals, rising
	layer float64 // the mean rise of the diffusion between records, after tilting
	// leap is the probability of a step beyond the ladder's limit, times the
	// likelihood ratio that the diffusion before it leaves over.
	leap float64
}

// newClimb returns the climb for the last capitals in order, at least one.
func (m Model) newClimb(us []float64, order []int) (*climb, error) {
	top, least := us[order[len(order)-1]], law.Mean(m.Claims)+m.layer()
	limited := func(u float64) Model {
		short := m
		short.Claims = law.Limited{Law: m.Claims, Limit: max(u, least)}
		return short
	}
	r, err := limited(top).Adjustment()
	if err != nil {
		return nil, err
	}
	// A capital joins if its own tilt would lower exp(−ru) by less than a factor e.
	first := sort.Search(len(order)-1, func(i int) bool {
		u := max(us[order[i]], least)
		return !(limited(u).lundberg(r+1/u) < 0)
	})
	left := 1 - r*m.layer()
	if !(left > 1e-9) {
		return nil, fmt.Errorf("%w: the claims are too slight beside the diffusion to be tilted", estimate.ErrUnsupported)
	}
	c := &climb{us: us, order: order[first:], layer: m.layer() / left}
	c.leap = m.Rate / m.Premium * law.StopLoss(m.Claims, max(top, least)) / left
	if c.leap < 1e-25*math.Exp(-r*top) {
		c.leap = 0 // lost in rounding, however long the path
	}
	c.ladder, err = newLadder(m.Claims, r, max(top, least))
	return c, guard.First(err, guard.NonNegative("the integral of the claims' Survival", c.leap),
		checkSteps((1+min(r*top, -math.Log(volterra.Floor)))*m.Premium/m.drift(), maxSteps))
}

// declare bounds the scores of c's capitals. It drops those at which ψ is below
// the range of float64, and declares their bound as a bias.
func (c *climb) declare(job *sim.Job) {
	c.order = slices.DeleteFunc(slices.Clone(c.order), func(i int) bool {
		job.Max[i] = math.Exp(-c.tilt*c.us[i]) + 1e4*maxSteps*c.leap
		if job.Max[i] < volterra.Floor {
			job.Bias[i] = volterra.Floor
		}
		return job.Bias[i] > 0
	})
}

// run simulates one path and scores c's capitals.
func (c *climb) run(r *sim.Rand, scores []float64) error {
	var loss, leaps float64
	for order := c.order; len(order) > 0 && !r.Cancelled(); {
		if c.layer > 0 {
			// The diffusion passes a capital without overshoot.
			for loss += c.layer * r.Exp(); len(order) > 0 && loss > c.us[order[0]]; order = order[1:] {
				scores[order[0]] = leaps + math.Exp(-c.tilt*c.us[order[0]])
			}
		}
		if c.leap > 0 {
			leaps += c.leap * math.Exp(-c.tilt*loss)
		}
		for loss += c.draw(r); len(order) > 0 && loss > c.us[order[0]]; order = order[1:] {
			scores[order[0]] = leaps + math.Exp(-c.tilt*loss)
		}
		if math.IsNaN(loss) {
			return guard.Invalid("the claims' Survival returned no probability")
		}
	}
	return nil
}

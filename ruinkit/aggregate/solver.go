package aggregate

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/law"
)

const (
	defaultTolerance = 1e-6
	// The tolerance is relative down to the probability promised, and a solver tries for that down to sought.
	promised, sought = 1e-12, 1e-40
)

// A quantity is P(S > x) or the stop-loss premium E (S − x)⁺.
type quantity int

const (
	probability quantity = iota
	premium
)

// A solver answers for the total of some portfolios. It keeps its latest series, and is
// not safe for concurrent use.
type solver struct {
	config.Settings
	parts      []*portfolio
	continuous bool    // whether any claim law has a continuous part
	manyAtoms  bool    // whether the claims have more than one positive atom
	span       float64 // of the lattice that holds all claims, or 0
	top        float64 // the largest possible total
	// The total is above floor but for a negligible probability, and a series that starts there is at least narrowest wide.
	floor, narrowest float64

	listed   listed
	unlisted float64 // the probability of the other years

	resonances []float64
	scanned    float64 // the frequency up to which they were sought

	series   []*series
	longest  int // the most terms of a series
	excesses map[float64]float64
	tapers   map[int][laplace.Filters][]float64
}

func newSolver(models Sum, settings config.Settings) (*solver, error) {
	s := &solver{Settings: settings, longest: mostTerms, excesses: map[float64]float64{}, tapers: map[int][laplace.Filters][]float64{firstTerms: firstFilters}}
	var all atoms
	for _, m := range models {
		if m.Claims.Survival(0) == 0 {
			continue
		}
		p := newPortfolio(m)
		s.parts, all = append(s.parts, p), append(all, p.atoms...)
		s.continuous, s.top = s.continuous || p.continuous > 0, s.top+p.count.most()*p.top
	}
	if err := s.fault(); err != nil || s.parts == nil {
		return s, err
	}
	all = all.merged()
	if s.manyAtoms = len(all) > 1; !s.continuous {
		s.span = all.span()
	}
	if s.span == 0 || all[len(all)-1].at > 1000*s.span { // on a coarse lattice the series ends soon
		s.listed = newListed(s.parts)
	}
	if s.listed.counts == nil {
		s.findFloor()
	}
	s.unlisted = 1 - real(s.listed.transform(s.parts, make([]secant, len(s.parts))))
	s.findResonances()
	return s, s.fault()
}

// fault returns the first fault of a claim law, or the error of a context that is done.
func (s *solver) fault() error {
	for _, p := range s.parts {
		if p.err != nil {
			return p.err
		}
	}
	return s.Context.Err()
}

// down returns the last point of the lattice up to x, and x if there is no lattice.
func (s *solver) down(x float64) float64 {
	if s.span == 0 {
		return x
	}
	return s.span * math.Floor(x/s.span*(1+fuzz))
}

// mean returns E S.
func (s *solver) mean() (mean float64) {
	for _, p := range s.parts {
		mean += p.count.mean * law.Mean(p.claims) / p.share
	}
	return mean
}

// unlistedExcess returns the mean of all claims' excesses over a limit, in the years that are not listed.
func (s *solver) unlistedExcess(limit float64) float64 {
	if sum, ok := s.excesses[limit]; ok {
		return sum
	}
	// The share of the listed years is a derivative of their transform, taken by a complex step.
	sum, steps := 0.0, make([]secant, len(s.parts))
	for _, p := range s.parts {
		sum += p.count.mean * (p.atomic(premium, limit) + p.smooth(premium, limit))
	}
	if sum > 0 {
		const step = 1e-30
		for i, p := range s.parts {
			steps[i] = secant{complex(0, p.atomic(premium, limit)/sum*step), complex(0, p.smooth(premium, limit)/sum*step)}
		}
		sum *= 1 - imag(s.listed.transform(s.parts, steps))/step
	}
	s.excesses[limit] = sum
	return sum
}

// lost bounds the effect of the rounding in survival functions that are written as 1 − CDF.
func (s *solver) lost(q quantity) (sum float64) {
	for _, p := range s.parts {
		if q == premium {
			sum += p.count.mean / p.share * p.loss.Area(0, math.Inf(1))
		} else {
			sum += p.count.mean / p.share * 4 * p.loss.Noise
		}
	}
	return sum
}

// at returns P(S > x) or E (S − x)⁺ for x ≥ 0. It aims for the error that allowed gives for a value.
func (s *solver) at(q quantity, x float64, allowed func(value float64) float64) estimate.Value {
	lost, point := s.lost(q), s.down(x)
	switch {
	case x*(1+fuzz) >= s.top:
		return estimate.Value{Err: lost}
	case q == premium && x <= s.floor:
		mean := s.mean()
		return estimate.Value{X: mean - x, Err: 2e-13*mean + lost}
	case q == premium && x > point*(1+fuzz): // linear between the points of a lattice
		next := point + s.span
		share := func(v float64) float64 { return allowed(v*(next-x)) / (next - x) / 2 }
		a, b := s.at(premium, next, func(v float64) float64 { return allowed(v) / 2 }), s.at(probability, x, share)
		return estimate.Value{X: a.X + (next-x)*b.X, Err: a.Err + (next-x)*b.Err}
	case q == probability && point == 0:
		some := -math.Expm1(real(s.logMGF(slices.Repeat([]secant{{atomic: -1}}, len(s.parts)))))
		return estimate.Value{X: some, Err: 1e-14*some + lost}
	case s.listed.complete:
		v := s.listed.at(s.parts, q, x)
		return estimate.Value{X: v, Err: 1e-12*v + lost}
	case x < s.floor:
		return estimate.Value{X: 1, Err: negligible}
	}
	if q == probability && lost == 0 {
		if v, ok := s.twoClaims(x); ok {
			return v
		}
	}
	r := s.invert(q, point, func(value float64) float64 { return max(allowed(value)-lost, lost/4) })
	if math.IsNaN(r.x + r.err()) {
		return estimate.Value{Err: math.Inf(1)}
	}
	return estimate.Value{X: max(r.x, 0), Err: r.err() + lost}
}

// twoClaims returns P(S > x) by one integral, in the top tenth of a bounded total of at most two
// claims. The tail ends there in a kink that is too sharp for a series.
func (s *solver) twoClaims(x float64) (v estimate.Value, ok bool) {
	if x < 0.9*s.top || !s.continuous {
		return v, false
	}
	var trials []law.Law
	for _, p := range s.parts {
		if p.count.most()+float64(len(trials)) > 2 {
			return v, false
		}
		hit := min(p.count.mean/p.count.most()/p.share, 1)
		trial := law.NewMixture([]float64{1 - hit, hit}, law.NewDiscrete([]float64{0}, nil), p.claims)
		trials = append(trials, slices.Repeat([]law.Law{trial}, int(p.count.most()))...)
	}
	v.X = law.SumSurvival(trials[0], trials[1], x*(1+fuzz/2))
	v.Err = 1e-10*v.X + 2*math.Abs(law.SumSurvival(trials[0], trials[1], x*(1+fuzz))-v.X)
	return v, v.Err >= 0
}

// invert reads x from a series whose rounding is small enough: one that it has, a new one
// for the body, a new one for the tail, or else one that sets the large claims apart.
func (s *solver) invert(q quantity, x float64, allowed func(float64) float64) reading {
	best := reading{fixed: math.Inf(1)}
	serves := func(w *series) bool {
		r := w.at(q, x)
		hopeless := func() bool { return r.fixed > max(allowed(r.x+r.rest), allowed(r.x-r.rest))/2 }
		for !(r.err() <= allowed(r.x)) && r.rest > r.fixed && (w.theta > 0 && w.centre == x || !hopeless()) && w.extend() {
			r = w.at(q, x)
		}
		if gap := math.Abs(r.x - best.x); gap > 10*(r.err()+best.err()) { // one of two series misjudges its error
			r.fixed, best.fixed = r.fixed+gap, best.fixed+gap
		}
		if r.err() < best.err() {
			best = r
		}
		// Another tilt cannot mend the terms left out, unless x is far in the tail.
		return r.err() <= allowed(r.x) || r.fixed <= allowed(r.x)/2 && (r.err() <= s.Tolerance*r.x || q == probability && r.x > 1e-2)
	}
	keep := func(w *series) *series {
		s.series = append(s.series[max(len(s.series)-7, 0):], w)
		return w
	}
	body, tilted, split := false, false, false
	for _, w := range slices.Backward(s.series) {
		if x < w.low || x > w.high {
			continue
		}
		if serves(w) {
			return best
		}
		near := w.theta > 0 && math.Abs(x-w.centre)*w.theta < 0.5
		body, tilted, split = body || w.theta < 0, tilted || near, split || near && w.small != nil && math.Abs(x-w.centre)*w.small.theta < 0.5
	}
	if !body && !tilted && serves(keep(s.bodySeries(x))) || split {
		return best
	}
	if !tilted {
		if w := s.tailSeries(x); w == nil || serves(keep(w)) {
			return best
		}
	}
	if w := s.splitSeries(x); w != nil {
		serves(keep(w))
	}
	return best
}

// shorten gives up the longest series, once the tolerance is missed in any case. Against steps
// that are not listed they gain little, and a table would sum them at thousands of points.
func (s *solver) shorten() {
	s.longest = mostTerms / 16
	s.series = slices.DeleteFunc(s.series, func(w *series) bool { return len(w.terms) > s.longest && !w.whole() })
}

// relative allows the tolerance, relative to a value or to the least one.
func (s *solver) relative(least float64) func(float64) float64 {
	return func(value float64) float64 { return s.Tolerance * max(value, least) }
}

// shortfall returns the relative error of a probability, and 0 for one that is surely below those promised.
func shortfall(p, err float64) float64 {
	if p+err < promised {
		return 0
	}
	return err / max(p, promised)
}

// verdict returns the error that goes with a result whose relative error is worst.
func (s *solver) verdict(worst float64) error {
	if err := s.fault(); err != nil || worst <= s.Tolerance {
		return err
	}
	short := fmt.Errorf("%w: the relative error is %.2g, where %.2g was asked", estimate.ErrTolerance, worst, s.Tolerance)
	var lost error
	for _, p := range s.parts {
		lost = guard.First(lost, p.loss.Explain("Claims"))
	}
	if s.manyAtoms && s.Tolerance >= 1e-9 {
		short = fmt.Errorf("%w; the total has too many atoms to list, so ask for a larger Tolerance or round the claims to a coarser unit", short)
	}
	return guard.First(lost, short)
}

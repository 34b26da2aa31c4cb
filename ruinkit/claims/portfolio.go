package claims

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// bandTolerance is the default error of ψ in a band, far below any sampling error.
const bandTolerance = 1e-3

// Portfolio is a fit with what else a model of ruin needs. Time is in years.
type Portfolio struct {
	Fit   Fit
	Years float64 // over which the sample was observed
	// Loading prices the premium at 1 + Loading times the expected claims, anew in
	// each bootstrap sample. Premium, if not 0, is instead the premium in all of
	// them: the bands then also cover the risk that it was set too low.
	Loading, Premium float64
	Limit            float64 // the most paid on one claim; 0 for no limit
}

// Model returns the Cramér-Lundberg model of the portfolio. Claims without a mean
// cannot be priced by a loading: the error is then [estimate.ErrNoProfit].
func (p Portfolio) Model() (classical.Model, error) {
	err := guard.First(guard.Positive("Years", p.Years), guard.Positive("1 + Loading", 1+p.Loading),
		guard.NonNegative("Premium", p.Premium), guard.NonNegative("Limit", p.Limit))
	switch {
	case err != nil:
		return classical.Model{}, err
	case p.Fit.sample.exact == nil || p.Fit.Law == nil:
		return classical.Model{}, guard.Invalid("Fit must come from a Sample")
	case p.Premium > 0 && p.Loading != 0:
		return classical.Model{}, guard.Invalid("give Loading or Premium, not both")
	}
	m := classical.Model{Rate: p.Fit.sample.size() / p.Years, Premium: p.Premium, Claims: p.Fit.Law}
	if p.Limit > 0 {
		m.Claims = law.Limited{Law: m.Claims, Limit: p.Limit}
	}
	if p.Premium == 0 {
		if m.Premium = (1 + p.Loading) * m.Rate * law.Mean(m.Claims); math.IsInf(m.Premium, 1) {
			return classical.Model{}, fmt.Errorf("%w: the fitted %s law has no mean; give a Premium or a Limit", estimate.ErrNoProfit, p.Fit.Name())
		}
	}
	return m, m.Validate()
}

// RuinBand returns the probability of ever being ruined at the capitals us, in
// their order, with the band of [Portfolio.Bootstrap].
func (p Portfolio) RuinBand(us []float64, opts ...estimate.Option) (band Series, err error) {
	intervals, err := p.solve(opts, func(m classical.Model, opts []estimate.Option) ([]float64, error) {
		psi, err := m.Ruin(us, opts...)
		return psi.P, err
	})
	for i, v := range intervals {
		band.add(us[i], v.X, min(v.Low, 1), min(v.High, 1))
	}
	return band, err
}

// CapitalBand returns the capital at which the probability of ever being ruined is
// the given one, with the interval of [Portfolio.Bootstrap]. A capital beyond the
// solver's reach, as a tail index just above 1 demands, counts as +Inf.
func (p Portfolio) CapitalBand(probability float64, opts ...estimate.Option) (Interval, error) {
	return p.solveOne(opts, func(m classical.Model, opts []estimate.Option) (float64, error) {
		u, err := m.Capital(probability, opts...)
		if errors.Is(err, estimate.ErrLimit) {
			return math.Inf(1), nil
		}
		return u, err
	})
}

// CapitalBeforeBand is [Portfolio.CapitalBand] for ruin within a horizon in years.
func (p Portfolio) CapitalBeforeBand(horizon, probability float64, opts ...estimate.Option) (Interval, error) {
	s, err := guard.Options(bandTolerance, opts)
	if err = guard.First(err, guard.Probability("the probability", probability)); err != nil {
		return Interval{}, err
	}
	absolute := estimate.Tolerance(s.Tolerance * probability)
	return p.solveOne(append(slices.Clip(opts), absolute), func(m classical.Model, opts []estimate.Option) (float64, error) {
		return m.CapitalBefore(horizon, probability, opts...)
	})
}

// solve bootstraps a solver, which gets one worker as the samples share the cores.
func (p Portfolio) solve(opts []estimate.Option, solver func(classical.Model, []estimate.Option) ([]float64, error)) ([]Interval, error) {
	s, err := guard.Options(bandTolerance, opts)
	if err != nil {
		return nil, err
	}
	inner := []estimate.Option{estimate.Tolerance(s.Tolerance), estimate.Context(s.Context), estimate.Workers(1)}
	return p.Bootstrap(func(m classical.Model) ([]float64, error) { return solver(m, inner) }, opts...)
}

func (p Portfolio) solveOne(opts []estimate.Option, solver func(classical.Model, []estimate.Option) (float64, error)) (Interval, error) {
	intervals, err := p.solve(opts, func(m classical.Model, opts []estimate.Option) ([]float64, error) {
		x, err := solver(m, opts)
		return []float64{x}, err
	})
	if err != nil {
		return Interval{}, err
	}
	return intervals[0], nil
}

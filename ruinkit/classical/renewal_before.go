package classical

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/losttail"
	"example.org/ruin/ruinkit/law"
)

const (
	renewalTolerance = 1e-5
	leastRenewal     = 1e-5    // a smaller ψ must meet the tolerance only relative to this
	mostRenewalWork  = 1 << 22 // cells times terms on one lattice: several seconds
)

// RuinBefore returns the probability ψ(u, T) of ruin by the horizon T, for each
// capital u. It needs no net profit and no finite mean.
//
// The tolerance is relative, and defaults to 1e-5. Values from 1e-5 down to 1e-12
// are refined towards it but give no error if they miss it; Err tells. Exponential
// waits go to [Model.RuinBefore] instead. Waits with an atom above 0 make ψ jump
// with T, and give [estimate.ErrUnsupported]. If u + cT is more than some
// hundred claims, the result may come with [estimate.ErrTolerance].
func (m Renewal) RuinBefore(horizon float64, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	s, err := guard.Options(renewalTolerance, opts)
	if err := guard.First(m.Validate(), guard.NonNegative("horizon", horizon), guard.Capitals(us), err); err != nil {
		return psi, err
	}
	if waits, ok := m.Waits.(law.Exponential); ok {
		poisson := Model{Rate: waits.Rate, Premium: m.Premium, Claims: m.Claims}
		return poisson.RuinBefore(horizon, us, append(slices.Clip(opts), estimate.Tolerance(s.Tolerance/10))...)
	}
	switch atoms, _ := law.Atoms(m.Waits); {
	case len(atoms) > 0 && (len(atoms) > 1 || atoms[0] > 0 || horizon == 0):
		return psi, fmt.Errorf("%w: Waits has an atom at %v, so ψ jumps with the horizon; use SimulateBefore, or package semimarkov",
			estimate.ErrUnsupported, slices.Max(atoms))
	case m.safe() || m.Waits.Survival(horizon) == 1:
		return curve.New(us, "no claim can ruin in time"), nil
	}
	// Capitals of one size share a lattice.
	scale := max(m.Premium*horizon, law.InverseSurvival(m.Claims, m.Claims.Survival(0)/2))
	groups := map[float64][]int{}
	for i, u := range us {
		size := math.Ceil(math.Log1p(u/scale) / math.Log(4) * 0.999)
		groups[max(size, 1)] = append(groups[max(size, 1)], i)
	}
	psi = curve.New(us, "Wiener-Hopf factorisation on lattices, inverted in time")
	for done, size := range slices.Sorted(maps.Keys(groups)) {
		var capitals []float64
		for _, i := range groups[size] {
			capitals = append(capitals, us[i])
		}
		values, err := m.extrapolateLattices(s, horizon, capitals)
		if err != nil {
			return estimate.Curve{}, err
		}
		for k, i := range groups[size] {
			psi.P[i], psi.Err[i] = min(max(values[k].X, 0), 1), min(values[k].Err, 1)
		}
		s.Progress(done+1, len(groups))
	}
	for i, p := range psi.P {
		if !(psi.Err[i] <= s.Tolerance*max(p, leastRenewal)) {
			return psi, fmt.Errorf("%w: ψ(%v) is %.6g with an error of %.2g, against a relative Tolerance of %.2g",
				estimate.ErrTolerance, us[i], p, psi.Err[i], s.Tolerance)
		}
	}
	return psi, nil
}

// extrapolateLattices halves the lattice until Richardson's extrapolations agree,
// and doubles the series in time while that is the larger source of error.
func (m Renewal) extrapolateLattices(s config.Settings, horizon float64, us []float64) ([]estimate.Value, error) {
	terms, cells := m.firstTerms(horizon), 128
	// The first lattice must see the claims, or all lattices would agree on a wrong value.
	reach := slices.Max(us) + 1.5*m.Premium*horizon
	if math.IsInf(32*reach, 1) {
		return nil, fmt.Errorf("%w: the capital and the premium add up to %.3g", estimate.ErrLimit, reach)
	}
	for median := law.InverseSurvival(m.Claims, m.Claims.Survival(0)/2); reach > 2*median*float64(cells) && 32*cells*terms <= mostRenewalWork; {
		cells *= 2
	}
	if 8*cells*terms > mostRenewalWork {
		return nil, fmt.Errorf("%w: the waits are too nearly constant for this horizon; use SimulateBefore", estimate.ErrLimit)
	}
	noise := losttail.In(law.CheckTail(m.Claims)).Noise + m.lostWaits().Noise
	lost := 2 * noise * (1 + horizon/law.Layer(m.Waits, 0, horizon))
	values := slices.Repeat([]estimate.Value{{Err: 1}}, len(us))
	var history [][][laplace.Filters]float64 // by lattice, finest first
	for cells*terms <= mostRenewalWork {
		walk := m.newKilledWalk(horizon, reach, cells, terms)
		sums, err := walk.ruin(s, us)
		if err != nil {
			return nil, err
		}
		history, cells = slices.Insert(history, 0, sums), 2*cells
		if len(history) < 4 {
			continue
		}
		open, short, rounding, least := false, false, walk.noise(), leastRelative
		if cells*terms > mostRenewalWork/4 { // small values are not worth the finest lattices
			least = leastRenewal
		}
		for i, u := range us {
			limit, gap := richardson([4]float64{history[0][i][0], history[1][i][0], history[2][i][0], history[3][i][0]})
			spread, floor := laplace.Spread(sums[i]), rounding(u)+lost
			if err := gap + spread + floor; err < values[i].Err {
				values[i] = estimate.Value{X: limit, Err: err}
			}
			if goal := s.Tolerance * max(values[i].X, least); values[i].Err > goal && gap+spread > floor {
				open, short = true, short || spread > max(gap, goal/2)
			}
		}
		if !open {
			break
		}
		if short {
			history, cells, terms = nil, cells/16, 2*terms
		}
	}
	return values, nil
}

// richardson extrapolates values whose steps double from one to the next, and whose
// errors are of the order of the squared step.
func richardson(values [4]float64) (limit, err float64) {
	var limits [3]float64
	for k := range limits {
		limits[k] = (4*values[k] - values[k+1]) / 3
	}
	last, before := limits[0]-limits[1], limits[1]-limits[2]
	if ratio := before / last; ratio > 12 && ratio < 20 { // the next term is of the fourth order
		return limits[0] + last/15, math.Abs(last) / 8
	}
	// The earlier gap guards against a chance agreement, as where the laws have kinks.
	return limits[0], 2*math.Abs(last) + math.Abs(before)/4
}

// firstTerms returns the length of a series that sees the ripple which nearly
// constant waits leave in ψ. A shorter one would seem to converge without it.
func (m Renewal) firstTerms(horizon float64) int {
	positive := m.Waits.Survival(0)
	var quartiles [3]float64
	for i := range quartiles {
		quartiles[i] = law.InverseSurvival(m.Waits, positive*float64(3-i)/4)
	}
	events, variation := horizon/quartiles[1], (quartiles[2]-quartiles[0])/quartiles[1]/2
	if 2*math.Pi*math.Pi*variation*variation*events > 14 {
		return laplace.PointTerms
	}
	return int(min(max(laplace.PointTerms, 15*events), mostRenewalWork))
}

// roundToLattice returns the law on 0, 1, …, n − 1 steps that shares each value
// between its two neighbours so as to keep the mean. The last point takes all beyond.
func roundToLattice(l law.Law, step float64, n int) []float64 {
	masses, area, before := make([]float64, n), stepAreas(l, step), 1.0
	for k := range n - 1 {
		mean := area(k) / step
		masses[k], before = before-mean, mean
	}
	masses[n-1] = before
	return masses
}

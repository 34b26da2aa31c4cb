package aggregate

import (
	"slices"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/law"
)

// exactRuin answers where no mesh is needed: for one year, and for a discrete loss, which
// makes ψ a step function. It reports whether it could.
func (y *year) exactRuin(years int, us []float64) (psi estimate.Curve, ok bool) {
	switch {
	case years == 1:
		return curve.Of(us, "tail of the loss", func(u float64) (p, err float64) {
			z := (u + y.gain(u)) * (1 + fuzz)
			if p = y.loss.Survival(z); y.doubt != nil {
				err = y.doubt(z)
			}
			if !y.discrete {
				err += min(y.loss.Survival(z*(1-2*fuzz))-p, 1e-9*p)
			}
			return p, err + 1e-13*p
		}), true
	case !y.discrete:
		return psi, false
	case years != ever:
		return y.stepRuin(years, us)
	case y.Interest > 0:
		return psi, false
	case len(y.atoms) > 2000 && y.atoms[y.atoms.upTo(0):].span() == 0: // off a lattice the mesh is faster and more accurate
		return psi, false
	}
	values, masses := make([]float64, len(y.atoms)), make([]float64, len(y.atoms))
	for i, a := range y.atoms {
		values[i], masses[i] = a.at, a.mass
	}
	walk := classical.Renewal{Waits: law.NewDiscrete([]float64{1}, nil), Premium: y.income, Claims: law.NewDiscrete(values, masses)}
	psi, _ = walk.Ruin(us, estimate.Tolerance(y.Tolerance), estimate.Context(y.Context))
	if psi.P == nil {
		return psi, false
	}
	// Ruin takes about (u + spread)/drift years, each of which brings the error of the law.
	for i, u := range us {
		psi.Err[i] = min(psi.Err[i]+psi.P[i]*y.worstDoubt()*(1+(u+y.spread)/y.drift), 1)
	}
	return psi, y.verdict(psi) == nil
}

// worstDoubt returns the relative error of the survival function of a discrete loss.
func (y *year) worstDoubt() float64 {
	if doubt := tableDoubt(y.Loss); doubt != nil {
		return doubt(0) / y.Loss.Survival(0)
	}
	return 0
}

// stepRuin follows the law of the least capital that survives the years, atom by atom.
// A year more, put before the others, turns that capital M into max(before(M + Loss), 0).
func (y *year) stepRuin(years int, us []float64) (psi estimate.Curve, ok bool) {
	const (
		mostPairs = 2e7
		dropped   = 1e-40 // the mass below which an atom is left out
	)
	// Sums carry the rounding of the income, which the capital left after it does not show.
	same := func(m float64) float64 { return 4 * fuzz * (m + y.income) }
	needed, work := atoms{{0, 1}}, 0
	for range years {
		if work += len(needed) * len(y.atoms); work > mostPairs || len(needed)*len(y.atoms) > mostPairs/8 || y.Context.Err() != nil {
			return psi, false
		}
		sums := needed.convolved(y.atoms)
		needed = atoms{{0, 0}}
		for _, s := range sums {
			m, last := y.before(s.at), &needed[len(needed)-1]
			if m <= last.at+same(last.at) {
				last.mass += s.mass
			} else if s.mass > dropped {
				needed = append(needed, atom{m, s.mass})
			}
		}
	}
	above := make([]float64, len(needed)+1)
	for i, a := range slices.Backward(needed) {
		above[i] = above[i+1] + a.mass
	}
	return curve.Of(us, "exact recursion over the years", func(u float64) (float64, float64) {
		p := above[needed.upTo(u+same(u))]
		return p, p*float64(years)*(1e-13+y.worstDoubt()) + dropped*float64(work)
	}), true
}

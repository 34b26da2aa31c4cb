package galerkin

import "example.org/ruin/ruinkit/internal/config"

// Ruin returns ψ in each regime for capitals from 0 to reach, to the relative
// tolerance of s. Where a(0) > 0, ruin from 0 is immediate. A Solution returned beside
// [estimate.ErrTolerance], if not nil, is the best attempt.
func (e Equation) Ruin(reach float64, s config.Settings) (*Solution, error) {
	return e.Discounted(0, reach, s)
}

// Discounted is [Equation.Ruin] with a killing rate, whose real part must be positive
// unless it is 0. It then needs no profit. If the rate is not real, the Solution holds the
// real parts for all regimes and then the imaginary parts, and the tolerance is relative
// to the modulus.
func (e Equation) Discounted(kill complex128, reach float64, s config.Settings) (*Solution, error) {
	p, err := newProblem(e, reach, s)
	if err != nil {
		return nil, err
	}
	solve := func(p *problem, n int, movable bool) (pass, error) {
		w := newSweep(p, n, kill)
		far := newFarEnd(w)
		if err := far.advance(movable, far.settled); err != nil {
			return pass{}, err
		}
		return pass{values: w.substitute(far.psi), paired: imag(kill) != 0, farErr: far.effect()}, nil
	}
	p.pilot(solve)
	return p.adapt(solve)
}

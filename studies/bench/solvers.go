package main

import (
	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

var lomaxModel = classical.Model{Rate: 1, Premium: 1.1, Claims: law.Lomax{Shape: 2, Scale: 1}}

// curve times Ruin at a 10% loading on the peer's grid.
func curve(claims law.Law, peer outcome, opts ...estimate.Option) (outcome, error) {
	return fastest(peer.U, func() ([]float64, error) {
		psi, err := classical.Model{Rate: 1, Premium: 1.1, Claims: claims}.Ruin(peer.U, opts...)
		return psi.P, err
	})
}

// erlang asks for eleven digits, since actuar's formula is exact up to rounding.
// The reference sums the residues of the Laplace transform at 60 digits.
func (t *tools) erlang() (race, error) {
	peer, err := t.r("actuar.R", "erlang")
	if err != nil {
		return race{}, err
	}
	ours, err := curve(law.Gamma{Shape: 20, Rate: 20}, peer, estimate.Tolerance(1e-11))
	if err != nil {
		return race{}, err
	}
	ref := reference{0.1: 0.900439141829576, 1: 0.78360994114925377, 10: 0.15759848518203185, 100: 1.706117898913294e-8}
	return ref.judge(ours, peer, 1e-15, 1e-10), nil
}

// The references of lomax and lognormal are multiprecision Laplace inversions.
func (t *tools) lomax() (race, error) {
	peer, err := t.r("actuar.R", "panjer")
	if err != nil {
		return race{}, err
	}
	ours, err := curve(lomaxModel.Claims, peer)
	if err != nil {
		return race{}, err
	}
	ref := reference{1: 0.8501449433856, 10: 0.6271279495928, 100: 0.164859140894, 1000: 0.01134433713065}
	return ref.judge(ours, peer, 1e-11, 1e-3), nil
}

func (t *tools) lognormal() (race, error) {
	peer, err := t.py("fft_solver.py")
	if err != nil {
		return race{}, err
	}
	ours, err := curve(law.LogNormal{Mu: -1.62, Sigma: 1.8}, peer)
	if err != nil {
		return race{}, err
	}
	ref := reference{1: 0.869381122068833, 10: 0.739768223747507, 100: 0.343954418097595, 1000: 0.0109919002733141}
	return ref.judge(ours, peer, 1e-11, 2e-8), nil
}

// optimalPlan finds the plan and its ruin probabilities. The reference comes from
// policy iteration on two fine grids, and is good to 1e-5. The peer takes the
// coarsest grid whose actual error is that small, and has no error estimate; our
// counterpart of that is a loose tolerance.
func (t *tools) optimalPlan(opts ...estimate.Option) (race, error) {
	peer, err := t.py("policy_iteration.py")
	if err != nil {
		return race{}, err
	}
	m := invest.Model{
		Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1},
		MarketRate: 10, Returns: law.NewDiscrete([]float64{0.12, -0.1}, nil), Fraction: 1,
	}
	ours, err := fastest(peer.U, func() ([]float64, error) {
		plan, err := m.Optimal(opts...)
		if err != nil {
			return nil, err
		}
		psi, err := m.Ruin(plan, peer.U, opts...)
		return psi.P, err
	})
	if err != nil {
		return race{}, err
	}
	ref := reference{0: 0.7724804, 0.5: 0.7215662, 2: 0.5682398, 5: 0.3435413, 10: 0.1484165, 20: 0.02769328}
	return ref.judge(ours, peer, 1e-5, 2e-5), nil
}

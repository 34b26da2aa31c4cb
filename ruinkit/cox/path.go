package cox

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/seeds"
	"example.org/ruin/ruinkit/sim"
)

// Path is one path of the reserve.
type Path struct {
	// Times and Reserves trace it for a plot: both sides of every claim, every
	// switch, and enough points between them to show the bend that interest gives.
	Times, Reserves []float64
	Stays           []Stay
	Claims          []Claim
	Ruined          bool // by the last claim
}

// Stay is a spell in one regime. The last one ends with the path.
type Stay struct {
	Regime   int
	From, To float64
}

// Claim is one step of the skeleton (3.1).
type Claim struct {
	Time, Amount float64
	Regime       int
	Discounted   float64 // Mₙ, the reserve after the claim discounted to time 0
}

// SamplePath returns one exact path from the capital u and the stationary law,
// until the horizon or ruin. The option Seed selects it.
func (m Model) SamplePath(horizon, u float64, opts ...estimate.Option) (Path, error) {
	return m.samplePath(stationary, horizon, u, opts)
}

// SamplePathFrom is [Model.SamplePath] from a given regime.
func (m Model) SamplePathFrom(regime int, horizon, u float64, opts ...estimate.Option) (Path, error) {
	return m.samplePath(from(regime), horizon, u, opts)
}

func (m Model) samplePath(o origin, horizon, u float64, opts []estimate.Option) (_ Path, err error) {
	defer guard.Recover(&err)
	p, err := m.pose(o, opts, guard.NonNegative("horizon", horizon), guard.NonNegative("capital", u))
	if err != nil {
		return Path{}, err
	}
	if err := p.checkLength(horizon); err != nil {
		return Path{}, err
	}
	seeds.Observer(p.Seed)
	w := newWalker(p, sim.NewRand(p.Seed))
	w.restart()
	path := Path{Times: []float64{0}, Reserves: []float64{u}, Stays: []Stay{{Regime: w.regime}}}
	for x, e := u, claimed; e != stopped && !path.Ruined; {
		since, premium := w.time, p.Premiums[w.regime]
		if e = w.step(horizon); e == stopped {
			w.time = horizon
		}
		const pointsPerPath = 400
		for t := since + horizon/pointsPerPath; p.Interest > 0 && t > since && t < w.time; t += horizon / pointsPerPath {
			path.add(t, p.grow(x, premium, t-since))
		}
		x = p.grow(x, premium, w.time-since)
		if math.IsInf(x, 0) {
			return Path{}, fmt.Errorf("%w: the reserve overflows by time %.3g; take a shorter horizon", estimate.ErrLimit, w.time)
		}
		path.add(w.time, x)
		switch e {
		case switched:
			path.Stays = append(path.Stays, Stay{w.regime, w.time, w.time})
		case claimed:
			x, u, w.income = x-w.amount, u+w.income-w.amount*w.discount, 0
			path.add(w.time, x)
			path.Claims, path.Ruined = append(path.Claims, Claim{w.time, w.amount, w.regime, u}), x < 0
		}
		if err := guard.First(w.err, p.Context.Err()); err != nil {
			return Path{}, err
		}
	}
	return path, nil
}

func (p *Path) add(t, x float64) {
	p.Times, p.Reserves = append(p.Times, t), append(p.Reserves, x)
	p.Stays[len(p.Stays)-1].To = t
}

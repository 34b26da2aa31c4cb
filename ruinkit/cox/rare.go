package cox

import (
	"fmt"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/galerkin"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/sim"
)

// SimulateRare estimates ψ(u) from the stationary law, with a relative error that
// stays bounded as u grows. It needs δ > 0 and regularly varying claims, and takes
// 10,000 paths by default, for up to 1,000 capitals.
//
// The estimator is Asmussen and Kroese's, applied to the discounted claims. For
// each claim k of a path it adds the probability, given all else, that claim k is
// the largest and that there is ruin: F̄(exp(δLₖ)·x), where x is the least
// discounted size that does both.
//
// Paths end at a fixed time T. For any h, the ruin that this misses is at most
//
//	ψ(u) − ψ(u + h) + maxᵢ ψᵢ(h·exp(δT)).
//
// The solver of [Model.Ruin] chooses T and evaluates this bound, which widens the
// interval and adds nothing to the estimate. A path has about 20λ/δ claims.
func (m Model) SimulateRare(us []float64, opts ...estimate.Option) (sim.Result, error) {
	return m.simulateRare(stationary, us, opts)
}

// SimulateRareFrom is [Model.SimulateRare] from a given regime.
func (m Model) SimulateRareFrom(regime int, us []float64, opts ...estimate.Option) (sim.Result, error) {
	return m.simulateRare(from(regime), us, opts)
}

const maxRareCapitals = 1000

func (m Model) simulateRare(o origin, us []float64, opts []estimate.Option) (_ sim.Result, err error) {
	defer guard.Recover(&err)
	opts = append([]estimate.Option{estimate.Paths(10_000)}, opts...)
	p, err := m.pose(o, opts, guard.Capitals(us))
	if err != nil {
		return sim.Result{}, err
	}
	if len(us) > maxRareCapitals {
		return sim.Result{}, fmt.Errorf("%w: %d capitals, at most %d in SimulateRare", estimate.ErrLimit, len(us), maxRareCapitals)
	}
	decay, err := p.tailDecay("SimulateRare needs")
	if err != nil {
		return sim.Result{}, err
	}
	if err := p.checkLength(1 / decay); err != nil {
		return sim.Result{}, err
	}
	horizon, bias, err := p.rareHorizon(us, decay/p.Interest)
	if err := guard.First(err, p.checkLength(horizon)); err != nil {
		return sim.Result{}, err
	}
	job := sim.Job{U: us, Method: "conditional simulation of the largest claim", Bias: bias, Max: slices.Repeat([]float64{math.Inf(1)}, len(us))}
	return sim.Ruin(job, func(r *sim.Rand) sim.Path {
		w := &rareWalker{walker: newWalker(p, r), us: us, horizon: horizon, decay: decay}
		return w.score
	}, opts...)
}

// rareHorizon returns a time after which little ruin is left, and the bound on it
// at each capital.
func (p problem) rareHorizon(us []float64, index float64) (horizon float64, bias []float64, err error) {
	share := max(0.05/math.Sqrt(float64(p.Paths)), 1e-5) // of ψ, for each term of the bound
	p.Tolerance = min(share/10, defaultTolerance)
	largest := slices.Max(us)
	least := func(s *solution) float64 {
		psi, _ := s.at(largest)
		return share * psi
	}
	s, err := p.solveUntil(largest*min(math.Pow(share, -1/index), 1e20), func(s *solution) bool { return s.worst(s.reach) <= max(least(s), galerkin.Floor) })
	if err != nil {
		return 0, nil, err
	}
	if least(s) < galerkin.Floor {
		return 0, nil, fmt.Errorf("%w: ψ(%v) is below %.0e, too small to bound the ruin that paths miss; use Asymptote",
			estimate.ErrLimit, largest, galerkin.Floor/share)
	}
	steps, bias := make([]float64, len(us)), make([]float64, len(us))
	for k, u := range us {
		psi, psiErr := s.at(u)
		for steps[k] = s.reach - u; ; steps[k] /= 2 {
			further, furtherErr := s.at(u + steps[k])
			if psi-further <= share*psi {
				bias[k] = max(psi-further, 0) + psiErr + furtherErr
				break
			}
		}
		horizon = max(horizon, math.Log(s.safeLevel(share*psi)/steps[k])/p.Interest)
	}
	for k, h := range steps {
		bias[k] += s.worst(min(h*math.Exp(p.Interest*horizon), s.reach))
	}
	return horizon, bias, nil
}

// rareWalker scores paths for [Model.SimulateRare].
type rareWalker struct {
	*walker
	us             []float64
	horizon, decay float64
	claims         []pastClaim
}

// pastClaim holds discounted amounts, but for time and discount.
type pastClaim struct {
	time, discount float64
	size           float64
	income         float64 // since the claim before
	before         float64 // the loss just before the claim
	peak           float64 // the largest loss at earlier claims
}

func (w *rareWalker) score(scores []float64) error {
	w.restart()
	w.claims = w.claims[:0]
	var loss, peak, largest, second float64
	for e := w.step(w.horizon); e != stopped; e = w.step(w.horizon) {
		if e != claimed {
			continue
		}
		c := pastClaim{time: w.time, discount: w.discount, size: w.amount * w.discount, income: w.income, peak: peak}
		c.before = loss - c.income
		w.claims, w.income, loss = append(w.claims, c), 0, c.before+c.size
		peak, largest, second = max(peak, loss), max(largest, c.size), max(second, min(largest, c.size))
	}

	next := 0.0 // the largest rise of the loss after the claim in hand
	for _, c := range slices.Backward(w.claims) {
		rise, rival := next, largest
		next = max(rise+c.size-c.income, 0)
		if c.size == largest {
			rival = second
		}
		// A late claim adds little, so it is scored only now and then.
		chance := min(10*math.Exp(-w.decay*c.time), 1)
		if w.r.Float64() >= chance {
			continue
		}
		for k, u := range w.us {
			needed := rival
			if c.peak <= u {
				needed = max(rival, u-c.before-rise)
			}
			scores[k] += w.Claims.Survival(needed/c.discount) / chance
		}
	}
	return w.err
}

package semimarkov

import (
	"math"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
)

// exponentAccuracy is the relative error allowed for R_t in a bound's Err.
const exponentAccuracy = 1e-7

// LundbergBound returns exp(−R_t·u), which bounds the probability of ruin from Start.
// The paper states it for the first event, as Lemma 1. It holds for all of
// them, because l_r ≤ 0 at r = R_t in every later state, which makes
// exp(−R_t·X) a supermartingale along the events.
func (m Model) LundbergBound(policy Myopic, us []float64) (estimate.Curve, error) {
	return m.bound(policy, 1, us, "supermartingale bound")
}

// PrintedBound returns the bound of Theorem 1, exp(−R_t·u)/(1 − γ), cut off at
// 1. It is never below [Model.LundbergBound].
func (m Model) PrintedBound(policy Myopic, us []float64) (estimate.Curve, error) {
	factor, err := m.PrintedFactor()
	if err != nil {
		return estimate.Curve{}, err
	}
	return m.bound(policy, factor, us, "Theorem 1")
}

// PrintedBoundWithin returns the bound of Lemma 2 on ruin within n events,
// (1 + γ + … + γ^(n−1))·exp(−R_t·u), cut off at 1. For n = 1 it is Lemma 1.
func (m Model) PrintedBoundWithin(policy Myopic, n int, us []float64) (estimate.Curve, error) {
	factor, err := m.PrintedFactor()
	if err := guard.First(err, guard.Count("events", n, allEvents)); err != nil {
		return estimate.Curve{}, err
	}
	sum := float64(n)
	if n > 0 && !math.IsInf(factor, 1) {
		sum = -math.Expm1(sum*math.Log1p(-1/factor)) * factor
	}
	return m.bound(policy, sum, us, "Lemma 2")
}

// PrintedFactor returns the factor 1/(1 − γ) of Theorem 1, where γ is the
// probability of an event between the time of Start and the horizon, or the
// largest such if it depends on the last event. It is +Inf if one is certain.
func (m Model) PrintedFactor() (_ float64, err error) {
	defer guard.Recover(&err)
	p, err := m.prepare()
	if err != nil {
		return 0, err
	}
	least := 1.0
	for _, moves := range p.moves {
		quiet := 0.0
		for _, mv := range moves {
			quiet += mv.probability * p.waits[p.routes[mv.route].wait].Survival(p.remaining())
		}
		least = min(least, quiet)
	}
	if !(least >= 0) {
		return 0, errNoNumber
	}
	return 1 / least, nil
}

func (m Model) bound(policy Myopic, factor float64, us []float64, method string) (estimate.Curve, error) {
	if err := guard.Capitals(us); err != nil {
		return estimate.Curve{}, err
	}
	r, err := m.Exponent(policy)
	if err != nil {
		return estimate.Curve{}, err
	}
	return curve.Of(us, method, func(u float64) (p, err float64) {
		exponent := math.Log(factor)
		if u > 0 && !math.IsInf(exponent, 0) {
			exponent -= r * u
		}
		if p = math.Exp(exponent); u > 0 && p > 0 && p < 1 {
			err = exponentAccuracy * r * u * p
		}
		return p, err
	}), nil
}

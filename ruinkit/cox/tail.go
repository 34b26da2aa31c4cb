package cox

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// TailConstants returns, for each starting regime, the limit of ψᵢ(u)/F̄(u):
//
//	Σₖ Eᵢ exp(−δγLₖ) = ((δγI − Q)⁻¹λ)ᵢ,
//
// where Lₖ is the time of claim k. Their mean under the stationary law is π·λ/(δγ).
// The error is [estimate.ErrUnsupported] unless δ > 0 and the claims' tail varies
// regularly, with the index γ.
func (m Model) TailConstants() ([]float64, error) {
	return m.constants(func(m Model, decay float64) ([]float64, error) {
		return num.Resolvent(slices.Repeat([]float64{decay}, len(m.Rates)), m.Generator)(m.Rates), nil
	})
}

// TailConstantsWithin is [Model.TailConstants] for ruin within n claims:
//
//	(K + K² + … + Kⁿ)1,  K = (δγI + Λ − Q)⁻¹Λ.
//
// It takes n up to a million for ten regimes or fewer, and 1e9/d³ for d regimes.
func (m Model) TailConstantsWithin(n int) ([]float64, error) {
	return m.partialSums(n, func(m Model, decay float64, sums []float64) {
		next := m.discounted(decay)
		for range n {
			floats.AddConst(1, sums)
			copy(sums, next(sums))
		}
	})
}

// PrintedTailConstantsWithin returns the constants of Theorem 3.2 as printed in
// (3.17), Σₖ≤ₙ Eᵢ exp(−kδγL₁). They are right for n = 1 only: they take the waits
// between claims for one and the same variable.
func (m Model) PrintedTailConstantsWithin(n int) ([]float64, error) {
	return m.partialSums(n, func(m Model, decay float64, sums []float64) {
		ones := slices.Repeat([]float64{1}, len(sums))
		for k := n; k >= 1; k-- {
			floats.Add(sums, m.discounted(float64(k)*decay)(ones))
		}
	})
}

// PrintedTailConstants returns the constants printed in (3.18) and (3.25), the
// limits of [Model.PrintedTailConstantsWithin]. Term k of that series is
// asymptotic to λᵢ/(kδγ), so every constant is +Inf. Like the paper, it needs
// positive rates.
func (m Model) PrintedTailConstants() ([]float64, error) {
	return m.constants(func(m Model, _ float64) ([]float64, error) {
		if i := slices.Index(m.Rates, 0); i >= 0 {
			return nil, fmt.Errorf("%w: Rates[%d] is 0, and the printed constants assume positive rates", estimate.ErrUnsupported, i)
		}
		return slices.Repeat([]float64{math.Inf(1)}, len(m.Rates)), nil
	})
}

// Asymptote returns π·λ/(δγ)·F̄(u), cut off at 1, to which ψ(u) is asymptotic. It
// needs what [Model.TailConstants] needs. Err covers rounding only: how far ψ is
// from its asymptote is a question for [Model.Ruin].
func (m Model) Asymptote(us []float64) (estimate.Curve, error) {
	return m.asymptote(stationary, us)
}

// AsymptoteFrom is [Model.Asymptote] from a given regime.
func (m Model) AsymptoteFrom(regime int, us []float64) (estimate.Curve, error) {
	return m.asymptote(from(regime), us)
}

func (m Model) asymptote(o origin, us []float64) (_ estimate.Curve, err error) {
	defer guard.Recover(&err)
	p, err := m.pose(o, nil, guard.Capitals(us))
	if err != nil {
		return estimate.Curve{}, err
	}
	constants, err := p.TailConstants()
	if err != nil {
		return estimate.Curve{}, err
	}
	c, constant := curve.New(us, "asymptote for regularly varying claims"), floats.Dot(p.start, constants)
	for k, u := range us {
		if c.P[k] = min(constant*p.Claims.Survival(u), 1); !(c.P[k] >= 0) {
			return estimate.Curve{}, guard.Invalid("the claims' Survival(%v) is not a probability", u)
		}
		c.Err[k] = 1e-12 * c.P[k]
	}
	return c, nil
}

// tailDecay returns δγ, the rate at which interest discounts the risk of one
// ruinous claim. Its errors say that what is asked for needs it.
func (m Model) tailDecay(asked string) (float64, error) {
	if m.Interest == 0 {
		return 0, fmt.Errorf("%w: Interest is 0, and %s positive interest; without it ψ is not of the order of the claims' tail",
			estimate.ErrUnsupported, asked)
	}
	class, err := law.Classify(m.Claims)
	if err == nil && !class.Regular {
		err = fmt.Errorf("%w: the tail of Claims is not regularly varying, and %s regular variation, as in a Lomax or Pareto law",
			estimate.ErrUnsupported, asked)
	}
	return m.Interest * class.Index, guard.First(err, guard.Positive("Interest times the tail index", m.Interest*class.Index))
}

func (m Model) constants(formula func(m Model, decay float64) ([]float64, error)) (_ []float64, err error) {
	defer guard.Recover(&err)
	if m, err = m.checked(); err != nil {
		return nil, err
	}
	decay, err := m.tailDecay("tail constants need")
	if err != nil {
		return nil, err
	}
	constants, err := formula(m, decay)
	if floats.HasNaN(constants) {
		return nil, fmt.Errorf("%w: the rates are too far from Interest for a tail constant", estimate.ErrLimit)
	}
	return constants, err
}

func (m Model) partialSums(n int, add func(m Model, decay float64, sums []float64)) ([]float64, error) {
	return m.constants(func(m Model, decay float64) ([]float64, error) {
		d := len(m.Rates)
		if err := guard.Count("claims", n, 1e9/max(d*d*d, 1000)); err != nil {
			return nil, err
		}
		sums := make([]float64, d)
		add(m, decay, sums)
		return sums, nil
	})
}

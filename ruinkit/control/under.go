package control

import (
	"slices"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/sim"
)

// Controlled is a model with its policy fixed. It is an [estimate.Model], an
// [estimate.HorizonModel] and an [estimate.TrajectoryModel].
type Controlled struct {
	Model  Model
	Policy Policy
}

// Under returns m with its policy fixed.
func (m Model) Under(policy Policy) Controlled { return Controlled{m, policy} }

// RuinBefore returns the probability of ruin by the horizon under a policy. If the policy
// cedes nothing, or has a fixed retention from [Retain] that leaves an income, it comes from
// [diffusion.Model.RuinBefore], or without stocks from that of the classical model. Otherwise
// it is the curve of [Model.SimulateBefore], and its Method says so.
func (m Model) RuinBefore(policy Policy, horizon float64, us []float64, opts ...estimate.Option) (psi estimate.Curve, err error) {
	defer guard.Recover(&err)
	in, _, err := m.start(nil, opts)
	if err != nil {
		return psi, err
	}
	if _, err := in.survey(policy, policy.foreign); err != nil {
		return psi, err
	}
	net := m.Surplus
	if b := policy.Retention(0); policy.retention != nil && (!policy.fixed || b < in.whole()) {
		if !policy.fixed || b == 0 || !(in.income(b) > 0) {
			result, err := m.SimulateBefore(policy, horizon, us, opts...)
			return result.Curve, err
		}
		if net, err = net.Reinsure(m.Treaty, b); err != nil {
			return psi, err
		}
	}
	if policy.amounts == nil {
		return net.RuinBefore(horizon, us, opts...)
	}
	return investing(net, m.Market, policy).RuinBefore(horizon, us, opts...)
}

// investing returns a business that holds the stocks of a policy. Its own diffusion is one
// more stock, which earns nothing and is always held.
func investing(surplus classical.Model, market diffusion.Market, policy Policy) diffusion.Model {
	if amounts := policy.amounts; surplus.Sigma > 0 {
		rows := make([][]float64, len(market.Volatility)+1)
		rows[0] = []float64{surplus.Sigma}
		for i, row := range market.Volatility {
			rows[0], rows[i+1] = append(rows[0][:1], make([]float64, len(row))...), slices.Concat([]float64{0}, row)
		}
		market = diffusion.Market{Drifts: slices.Concat([]float64{0}, market.Drifts), Volatility: rows}
		policy.amounts = func(x float64) []float64 { return slices.Concat([]float64{1}, amounts(x)) }
	}
	return diffusion.Model{
		Rate: surplus.Rate, Premium: surplus.Premium, Claims: surplus.Claims,
		Market: market, Portfolio: policy.Portfolio(), Homogeneous: true,
	}
}

// Portfolio returns the stocks of the policy for a [diffusion.Model], which must be
// declared Homogeneous.
func (p Policy) Portfolio() diffusion.Portfolio {
	if p.amounts == nil {
		return diffusion.Portfolio{}
	}
	return diffusion.Feedback(func(_, x float64) []float64 { return p.amounts(max(x, 0)) })
}

// Ruin is [Model.Ruin] under the policy.
func (c Controlled) Ruin(us []float64, opts ...estimate.Option) (estimate.Curve, error) {
	return c.Model.Ruin(c.Policy, us, opts...)
}

// RuinBefore is [Model.RuinBefore] under the policy.
func (c Controlled) RuinBefore(horizon float64, us []float64, opts ...estimate.Option) (estimate.Curve, error) {
	return c.Model.RuinBefore(c.Policy, horizon, us, opts...)
}

// Simulate is [Model.Simulate] under the policy.
func (c Controlled) Simulate(us []float64, opts ...estimate.Option) (sim.Result, error) {
	return c.Model.Simulate(c.Policy, us, opts...)
}

// SimulateBefore is [Model.SimulateBefore] under the policy.
func (c Controlled) SimulateBefore(horizon float64, us []float64, opts ...estimate.Option) (sim.Result, error) {
	return c.Model.SimulateBefore(c.Policy, horizon, us, opts...)
}

// Trajectory is [Model.Trajectory] under the policy.
func (c Controlled) Trajectory(horizon, u float64, opts ...estimate.Option) (estimate.Trajectory, error) {
	return c.Model.Trajectory(c.Policy, horizon, u, opts...)
}

package control

import (
	"fmt"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/describe"
)

// Describe gives the model's loading and tail, its ruin curves without control and under
// the optimal policy, and that policy.
func (m Model) Describe() estimate.Description {
	d := m.describe()
	curves := []estimate.Series{{Label: "no control", Values: m.Under(Policy{})}}
	policy, err := m.Optimal()
	if err != nil {
		d.Note("optimal policy")(nil, err)
		d.Graphs = describe.Ruin(curves...)
		return d
	}
	d.Graphs = describe.Ruin(append(curves, estimate.Series{Label: "optimal policy", Values: m.Under(policy)})...)
	return with(d, policy)
}

// Describe is [Model.Describe] with the ruin curve of the policy, beside the policy.
func (c Controlled) Describe() estimate.Description {
	d := c.Model.describe()
	d.Graphs = describe.Ruin(estimate.Series{Values: c})
	return with(d, c.Policy)
}

func (m Model) describe() estimate.Description {
	return describe.Insurer("Model with continuous control", m, m.Surplus.Rate, m.Surplus.Premium, m.Surplus.Claims)
}

func with(d estimate.Description, p Policy) estimate.Description {
	own := p.Describe()
	d.Facts, d.Graphs = append(d.Facts, own.Facts...), append(d.Graphs, own.Graphs...)
	return d
}

// Describe gives the amount in each stock and the retention against the capital. A
// limit is not drawn where there is no cover.
func (p Policy) Describe() estimate.Description {
	d := estimate.Description{Title: "Policy"}
	if n := len(p.jumps); n > 8 {
		d.Note("the retention jumps")(fmt.Sprintf("%d times, at capitals from %.4g to %.4g", n, p.jumps[0], p.jumps[n-1]), nil)
	} else if n > 0 {
		d.Note("the retention jumps at the capitals")(p.Jumps(), nil)
	}
	if p.amounts == nil && p.retention == nil {
		d.Note("stocks and reinsurance")("none", nil)
	}
	if p.amounts != nil {
		g := describe.Amounts(p.Amount, p.amounts)
		g.To = p.reach
		d.Graphs = append(d.Graphs, g)
	}
	if p.retention != nil {
		d.Graphs = append(d.Graphs, estimate.Graph{X: "capital x", Y: "retention", To: p.reach, Series: []estimate.Series{{Values: p.retention}}})
	}
	return d
}

package semimarkov

import (
	"fmt"
	"math"

	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Terms are the terms of reinsurance, fixed at time 0 by equations (1) and (2):
//
//	C(b) = c − (1 − b)·Price,  Price = (1 + θ)·E Y/E min(Z, T) = (1 + θ̄)·E Y/Z̄.
//
// Z̄ is the long-run mean time between claims. If the holding law depends on
// the states, Z is the wait of a transition drawn from their long-run mix.
type Terms struct {
	Premium          float64 // c
	Price            float64 // +Inf if claims have no mean: none can then be ceded
	Loading          float64 // θ
	EffectiveLoading float64 // θ̄
	// MinRetention is b_min, the least b ≥ b* with C(b) ≥ c*.
	MinRetention float64
}

// Income returns C(b), the income per unit of time after reinsurance.
func (t Terms) Income(retention float64) float64 {
	if retention == 1 {
		return t.Premium
	}
	return t.Premium - (1-retention)*t.Price
}

// Terms returns the terms of reinsurance, with the loading in both its forms.
func (m Model) Terms() (_ Terms, err error) {
	defer guard.Recover(&err)
	p, err := m.prepare()
	if err != nil {
		return Terms{}, err
	}
	t := Terms{m.Premium, p.price, m.ReinsurerLoading, m.ReinsurerLoading, p.minRetention}
	if m.EffectiveLoading {
		t.Loading = (1+m.ReinsurerLoading)*p.meanWait/p.claimGap - 1
	} else {
		t.EffectiveLoading = (1+m.ReinsurerLoading)*p.claimGap/p.meanWait - 1
	}
	return t, nil
}

// Assumption is one of the paper's conditions, and how the model stands to it.
type Assumption struct {
	Name   string
	Holds  bool
	Detail string
}

// Assumptions reports which of the paper's conditions hold. Exponents and
// bounds need only an exponential moment and a strongly admissible policy; true
// ruin probabilities and [Model.Optimal] need none.
func (m Model) Assumptions() (_ []Assumption, err error) {
	defer guard.Recover(&err)
	p, err := m.prepare()
	if err != nil {
		return nil, err
	}
	iid := Assumption{"Assumption 1(i)", len(p.waits) == 1, "one holding law serves every transition"}
	if !iid.Holds {
		iid.Detail = "the holding law depends on the states, which the paper allows in a remark"
	}

	limit := law.MGFLimit(m.Claims)
	moment := Assumption{"Assumption 1(ii)", true, fmt.Sprintf("E exp(rY) grows without bound as r rises to %.6g", limit)}
	if limit == 0 {
		moment.Holds, moment.Detail = false, "claims have no exponential moment"
	} else if !math.IsInf(limit, 1) && !math.IsInf(law.MGF(m.Claims, limit), 1) {
		moment.Holds, moment.Detail = false, fmt.Sprintf("E exp(rY) is still finite at its last r, %.6g", limit)
	}

	ceded := m.Premium - p.price
	cheap := Assumption{"Assumption 1(iii)", ceded > 0, fmt.Sprintf("ceding every claim leaves the income C(0) = %.6g", ceded)}

	some := Assumption{"Definition 3", true, "a strongly admissible policy exists"}
	if err := newScan(p, 0).anyAdmissible(); err != nil {
		some.Holds, some.Detail = false, err.Error()
	}
	return []Assumption{iid, moment, cheap, some}, nil
}

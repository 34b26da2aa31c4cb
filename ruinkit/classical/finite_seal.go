package classical

import (
	"cmp"
	"math"
	"slices"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/num"
)

const (
	sealClaims = 500 // expected claims; exp(−sealClaims) must not underflow
	sealWork   = 2e9 // inner steps, a few seconds
	sealCells  = 1 << 23
	rareTotal  = 1e-18 // sums of claims less likely than this are dropped
)

// totals holds the law of the sum of n claims, for every n that matters. Sums
// that share a narrow bin are merged at their mean, which changes nothing when
// the claims are few or lie on a lattice.
type totals struct {
	rate, premium, width float64
	below                [][]lump // below[n−1][b] gathers the bins before b
	sums                 []total  // for n ≥ 1, rising
	distinct             int
	merged               bool // whether different sums shared a bin
}

type lump struct{ mass, moment float64 }

type total struct {
	x, mass, logFactorial float64
	n                     int
}

// poissonReach returns a count that a Poisson variable exceeds less than once in 1e13.
func poissonReach(mean float64) int { return int(mean + 7.5*math.Sqrt(mean) + 12) }

// seal sets the atomic value of each point, for a model with discrete claims and
// no diffusion. It halves the bins until two widths agree, and reports whether
// its budget allowed that comparison at all.
func seal(s config.Settings, e *exponent, points []*point) (ok bool, err error) {
	var reach, horizon float64
	for _, p := range points {
		reach, horizon = max(reach, p.u+e.Premium*p.t), max(horizon, p.t)
	}
	if e.Rate*horizon > sealClaims {
		return false, nil
	}
	count, work := poissonReach(e.Rate*horizon), 0
	for bins, first := 1<<11, true; bins*count <= sealCells && len(points) > 0; bins, first = 2*bins, false {
		if work += bins * count * len(e.claims.Atoms); work > sealWork {
			break
		}
		t := newTotals(e, reach, bins, count)
		if work += len(points) * (10*len(t.sums) + t.distinct*count); work > sealWork {
			break
		}
		err := num.Parallel(s.Context, s.Workers, len(points), func(_, i int) error {
			p := points[i]
			value := t.ruin(p.u, p.t)
			p.atomic = estimate.Value{X: value, Err: 3*math.Abs(value-p.atomic.X) + t.doubt(s.Tolerance)}
			return nil
		})
		if err != nil {
			return false, err
		}
		if !first {
			ok = true
			points = slices.DeleteFunc(slices.Clone(points), func(p *point) bool { return p.atomic.Err <= s.Tolerance/2 })
		}
	}
	return ok, nil
}

// doubt guards against two widths that agree by chance.
func (t *totals) doubt(tolerance float64) float64 {
	if t.merged {
		return tolerance / 4
	}
	return 1e-11
}

func newTotals(e *exponent, reach float64, bins, count int) *totals {
	t := &totals{rate: e.Rate, premium: e.Premium, width: reach / float64(bins-1)}
	last := []total{{mass: 1}}
	for n := 1; n <= count && len(last) > 0; n++ {
		cells := make([]lump, bins)
		for _, from := range last {
			for i, y := range e.claims.Atoms {
				x, mass := from.x+y, from.mass*e.claims.Masses[i]
				if x > reach {
					break
				}
				c := &cells[int(x/t.width)]
				t.merged = t.merged || math.Abs(c.moment-x*c.mass) > 1e-12*c.moment
				c.mass, c.moment = c.mass+mass, c.moment+mass*x
			}
		}
		logFactorial, _ := math.Lgamma(float64(n + 1))
		below := make([]lump, bins+1)
		last = nil
		for b, c := range cells {
			below[b+1] = lump{below[b].mass + c.mass, below[b].moment + c.moment}
			if c.mass > rareTotal {
				last = append(last, total{c.moment / c.mass, c.mass, logFactorial, n})
			}
		}
		t.below, t.sums = append(t.below, below), append(t.sums, last...)
	}
	slices.SortFunc(t.sums, func(a, b total) int { return cmp.Compare(a.x, b.x) })
	for i := range t.sums {
		if i > 0 && t.sums[i].x-t.sums[i-1].x < 1e-13*reach {
			t.sums[i].x = t.sums[i-1].x
		} else {
			t.distinct++
		}
	}
	return t
}

// ruin is Seal's formula. With S the claims paid, a path that ends solvent was
// ruined only if it last rose through 0 at a time s with S(s) = u + cs, so
//
//	1 − ψ(u, T) = P(S(T) ≤ u + cT) − Σₛ P(S(s) = u + cs)·(1 − ψ(0, T − s)).
func (t *totals) ruin(u, horizon float64) float64 {
	poisson := func(s total, time float64) float64 {
		return math.Exp(float64(s.n)*math.Log(t.rate*time) - t.rate*time - s.logFactorial)
	}
	end := u + t.premium*horizon
	safe, at, after := math.Exp(-t.rate*horizon), -1.0, 0.0
	for _, s := range t.sums {
		if s.x > end {
			break
		}
		safe += s.mass * poisson(s, horizon)
		if s.x > u {
			if s.x != at {
				at, after = s.x, t.safeFromZero(end-s.x)
			}
			safe -= s.mass * poisson(s, (s.x-u)/t.premium) * after
		}
	}
	return 1 - safe
}

// safeFromZero is the ballot theorem, 1 − ψ(0, t) = E(ct − S(t))⁺/ct, at income ct.
func (t *totals) safeFromZero(income float64) float64 {
	if income == 0 {
		return 1
	}
	mean, b := t.rate*income/t.premium, int(income/t.width)
	weight := math.Exp(-mean)
	sum := weight * income
	for i, below := range t.below[:min(len(t.below), poissonReach(mean))] {
		weight *= mean / float64(i+1)
		sum += weight * max(income*below[b].mass-below[b].moment, income*below[b+1].mass-below[b+1].moment)
	}
	return sum / income
}

package control_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/control"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var _ interface {
	estimate.Model
	estimate.HorizonModel
	estimate.TrajectoryModel
	estimate.Describer
} = control.Controlled{}

func TestFixedPoliciesAreClassicalModels(t *testing.T) {
	us := []float64{0, 0.3, 1, 8, 40}
	for _, claims := range []law.Law{exponential, lomax, law.NewDiscrete([]float64{0.4, 1.6}, nil)} {
		for _, treaty := range []classical.Treaty{classical.Proportional(0.7), classical.ExcessOfLoss(0.7)} {
			m := control.Model{Surplus: insurer(1.5, claims), Market: stock, Treaty: treaty}
			net := must(m.Surplus.Reinsure(treaty, 0.8))
			agree(t, "a fixed retention", must(m.Ruin(control.Retain(0.8), us)), must(net.Ruin(us)))
			net.Premium, net.Sigma = net.Premium+3*0.04, 3*0.2
			agree(t, "and a fixed amount", must(m.Ruin(control.Retain(0.8).And(control.Hold(3)), us)), must(net.Ruin(us)))
		}
	}
}

func TestAUsersJumpIsFound(t *testing.T) {
	amount := func(x float64) float64 {
		if x < 2.345 {
			return x / 2
		}
		return 6
	}
	us := []float64{0, 2, 3, 20}
	other := diffusion.Model{
		Rate: 1, Premium: 1.2, Claims: exponential, Market: stock, Homogeneous: true, Portfolio: control.Invest(amount).Portfolio(),
	}
	agree(t, "ψ", must(investor.Ruin(control.Invest(amount), us)), must(other.Ruin(us)))
}

func TestRuinBeforeByTheSolverAndBySimulation(t *testing.T) {
	us, options := []float64{0.2, 2}, []estimate.Option{estimate.Paths(20000), estimate.Confidence(0.9999)}
	for _, policy := range []control.Policy{{}, control.Hold(4), must(investor.Optimal())} {
		under := investor.Under(policy)
		agree(t, "investing", must(under.RuinBefore(3, us)), must(under.SimulateBefore(3, us, options...)).Curve)
	}
	varying := control.Reinsure(func(float64) float64 { return 0.7 })
	simulated, solved := must(limiter.RuinBefore(varying, 3, us, options...)), must(limiter.RuinBefore(control.Retain(0.7), 3, us))
	agree(t, "ceding", simulated, solved)

	all := control.Model{Surplus: sharer.Surplus, Market: stock, Treaty: sharer.Treaty}
	all.Surplus.Sigma = 0.4
	under := all.Under(control.Invest(func(x float64) float64 { return min(2*x, 3) }).And(control.Retain(0.8)))
	both := must(under.RuinBefore(3, us))
	agree(t, "investing and ceding", both, must(under.SimulateBefore(3, us, options...)).Curve)
	if solved.Err[0] > 1e-5 || both.Err[0] > 1e-5 {
		t.Errorf("a fixed retention gives the errors %v and %v of a simulation", solved.Err[0], both.Err[0])
	}
}

func TestNoClaimRuinsWhileTheLimitIsTheCapital(t *testing.T) {
	under, ruined := limiter.Under(must(limiter.Optimal())), 0
	for seed := range uint64(200) {
		path := must(under.Trajectory(10, 0.5, estimate.Seed(seed)))
		if n := len(path.Times); path.Ruined() {
			if ruined++; path.Surplus[n-2] > 0.376 {
				t.Fatalf("ruin from the capital %v", path.Surplus[n-2])
			}
		} else if path.Times[n-1] != 10 {
			t.Fatalf("a path ends at %v", path.Times[n-1])
		}
	}
	if ruined == 0 {
		t.Error("no path was ruined")
	}
}

func TestCertainAndImpossibleRuinSaySo(t *testing.T) {
	cheap := control.Model{Surplus: insurer(1.5, exponential), Treaty: classical.Proportional(0.4)}
	for name, c := range map[string]struct {
		under  control.Controlled
		method string
		want   float64
	}{
		"all ceded":    {cheap.Under(control.Retain(0)), "ruin is impossible", 0},
		"at no profit": {control.Model{Surplus: cheap.Surplus, Treaty: classical.Proportional(0.5)}.Under(control.Retain(0)), "ruin is impossible", 0},
		"bold but covered": {control.Model{Surplus: cheap.Surplus, Market: stock, Treaty: cheap.Treaty}.
			Under(control.Retain(0).And(control.Invest(func(x float64) float64 { return 3 * x }))), "ruin is impossible", 0},
		"too much ceded": {sharer.Under(control.Retain(0.2)), "ruin is certain", 1},
		"too bold":       {investor.Under(control.Invest(func(x float64) float64 { return 2.5 * x })), "ruin is certain", 1},
		"no mean":        {control.Model{Surplus: insurer(50, law.Lomax{Shape: 1, Scale: 1})}.Under(control.Policy{}), "ruin is certain", 1},
	} {
		if psi := must(c.under.Ruin([]float64{3})); psi.P[0] != c.want || psi.Method != c.method {
			t.Errorf("%s: %v by %q", name, psi.P, psi.Method)
		}
		if psi := must(c.under.Simulate([]float64{3}, estimate.Paths(100))); psi.P[0] != c.want {
			t.Errorf("%s: simulated %v", name, psi.P)
		}
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	optimal := func(m control.Model, opts ...estimate.Option) error { _, err := m.Optimal(opts...); return err }
	ruin := func(m control.Model, p control.Policy) error { _, err := m.Ruin(p, []float64{1}); return err }
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	surplus := investor.Surplus
	for _, c := range []struct {
		err, kind error
		words     string
	}{
		{optimal(control.Model{}), estimate.ErrInvalid, "Rate"},
		{optimal(control.Model{Surplus: surplus, Treaty: classical.Proportional(math.NaN())}), estimate.ErrInvalid, "loading"},
		{optimal(control.Model{Surplus: surplus, Market: diffusion.Stock(0.04, 0)}), estimate.ErrInvalid, "no volatility"},
		{optimal(control.Model{Surplus: surplus, Treaty: classical.ExcessOfLoss(0.1)}), estimate.ErrUnsupported, "avoided altogether"},
		{optimal(control.Model{Surplus: insurer(1, exponential), Treaty: sharer.Treaty}), estimate.ErrNoProfit, "certain under every policy"},
		{optimal(control.Model{Surplus: insurer(1.2, law.Gamma{Shape: 3, Rate: 3}), Market: diffusion.Stock(0, 0.2)}), estimate.ErrUnsupported, "larger bets"},
		{optimal(investor, estimate.Context(cancelled)), context.Canceled, ""},
		{ruin(investor, control.Retain(0.5)), estimate.ErrInvalid, "no Treaty"},
		{ruin(sharer, control.Retain(2)), estimate.ErrInvalid, "[0, 1]"},
		{ruin(investor, control.Invest(nil)), estimate.ErrInvalid, "NaN"},
		{ruin(sharer, control.Reinsure(nil)), estimate.ErrInvalid, "NaN"},
		{ruin(investor, control.Hold(1, 2)), estimate.ErrInvalid, "2 stocks"},
		{ruin(investor, control.Hold(math.NaN())), estimate.ErrInvalid, "finite"},
		{ruin(investor, control.Invest(func(float64) float64 { panic("mine") })), estimate.ErrInvalid, "mine"},
		{ruin(control.Model{Surplus: surplus, Market: stock, NoBorrowing: true}, control.Hold(1)), estimate.ErrInvalid, "NoBorrowing"},
		{ruin(control.Model{Surplus: surplus, Market: stock, NoShortSales: true}, control.Hold(-1)), estimate.ErrInvalid, "NoShortSales"},
		{ruin(limiter, control.Reinsure(func(x float64) float64 { return x })), estimate.ErrUnsupported, "cannot rise"},
	} {
		if !errors.Is(c.err, c.kind) || !strings.Contains(c.err.Error(), c.words) {
			t.Errorf("got %v, want %v about %q", c.err, c.kind, c.words)
		}
	}
}

// window is inside between two capitals, and outside elsewhere.
func window(lo, hi, inside, outside float64) func(float64) float64 {
	return func(x float64) float64 {
		if lo <= x && x < hi {
			return inside
		}
		return outside
	}
}

func TestSimulationAcrossJumpsOfThePolicy(t *testing.T) {
	m, us := control.Model{Surplus: insurer(1.5, exponential), Market: stock}, []float64{1}
	atom := control.Model{Surplus: insurer(1.5, law.NewDiscrete([]float64{1}, nil)), Market: stock, NoBorrowing: true}
	cheap := control.Model{Surplus: m.Surplus, Treaty: classical.Proportional(0.2)}
	for name, under := range map[string]control.Controlled{
		"up":      m.Under(control.Invest(window(0, 2, 1, 10))),
		"down":    m.Under(control.Invest(window(0, 2, 10, 1))),
		"from 0":  m.Under(control.Invest(window(0, 2, 0, 10))),
		"barrier": atom.Under(must(atom.Optimal())),
		"exposed": cheap.Under(control.Reinsure(window(2, 4, 1, 0))),
	} {
		simulated, solved := must(under.Simulate(us, estimate.Paths(10000), estimate.Confidence(0.9999), estimate.Tolerance(2e-3))), must(under.Ruin(us))
		agree(t, name, solved, simulated.Curve)
		// Without the allowance for bias, four standard errors are at most 0.02.
		if math.Abs(simulated.P[0]-solved.P[0]) > 0.025 || solved.P[0] < 0.1 {
			t.Errorf("%s: simulated %v, solved %v", name, simulated.P, solved.P)
		}
	}
}

// The value is from the differential equation for exponential claims.
func TestANarrowWindowOfAPolicyCounts(t *testing.T) {
	m := control.Model{Surplus: insurer(1.5, exponential), Market: stock}
	near(t, "ψ", must(m.Ruin(control.Invest(window(10, 10.5, 20, 0)), []float64{5})).P[0], 0.12640991, 1e-6)
	m.NoBorrowing = true
	if _, err := m.RuinBefore(control.Invest(window(1.5, 4, 10, 0)), 5, []float64{1}); !errors.Is(err, estimate.ErrInvalid) {
		t.Errorf("borrowing in a window gives %v", err)
	}
}

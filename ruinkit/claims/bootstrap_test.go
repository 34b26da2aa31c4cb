package claims

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func exponentialPortfolio(n int, seed uint64) Portfolio {
	return Portfolio{Fit: must(Sample{Amounts: draw(law.Exponential{Rate: 1}, n, seed)}.Fit(Exponential)), Years: 4, Premium: 75}
}

// exponentialRuin is ψ(5) in closed form.
func exponentialRuin(m classical.Model) ([]float64, error) {
	mean := law.Mean(m.Claims)
	return []float64{m.Rate * mean / m.Premium * math.Exp(-5*(1/mean-m.Rate/m.Premium))}, nil
}

var quick = []estimate.Option{estimate.Paths(39), estimate.Confidence(0.8)}

func TestBandsCoverAtTheirLevel(t *testing.T) {
	const trials = 300
	truth := must(exponentialRuin(classical.Model{Rate: 50, Premium: 75, Claims: law.Exponential{Rate: 1}}))[0]
	r := rand.New(rand.NewPCG(1, 2))
	covered := 0.0
	for seed := range uint64(trials) {
		p := exponentialPortfolio(int(count(repeat(r, []atom{{n: 200}}))), seed)
		if band := must(p.Bootstrap(exponentialRuin, append(quick, estimate.Seed(seed))...))[0]; band.Low < truth && truth < band.High {
			covered++
		}
	}
	if t.Log(covered / trials); math.Abs(covered/trials-0.8) > 3*math.Sqrt(0.16/trials) {
		t.Errorf("%v of %d intervals cover", covered, trials)
	}
}

func TestBandsAgreeWithTheClosedForm(t *testing.T) {
	p := exponentialPortfolio(200, 1)
	want := must(p.Bootstrap(exponentialRuin, quick...))[0]
	if got := must(p.RuinBand([]float64{9, 5}, append(quick, estimate.Tolerance(1e-5))...)); !near(got.Y[1], want.X, 1e-4) || !near(got.Low[1], want.Low, 1e-4) || !near(got.High[1], want.High, 1e-4) {
		t.Errorf("%+v, want %+v", got, want)
	}
	// At the capital that is enough for the band's upper end, that end is the target.
	ever := must(p.CapitalBand(want.High, quick...))
	if !near(ever.High, 5, 1e-3) {
		t.Errorf("capital %+v", ever)
	}
	soon := must(p.CapitalBeforeBand(0.1, want.High, estimate.Paths(9), estimate.Confidence(0.8)))
	if !(soon.Low < soon.High && soon.X < ever.X) {
		t.Errorf("capital for a short time %+v, and for ever %+v", soon, ever)
	}
}

func TestSamplesWithoutProfitAreTheWorstCase(t *testing.T) {
	p := exponentialPortfolio(200, 1)
	m := must(p.Model())
	p.Premium = 1.01 * m.Rate * law.Mean(m.Claims)
	capital, psi := must(p.CapitalBand(0.01, quick...)), must(p.RuinBand([]float64{50}, quick...))
	if !math.IsInf(capital.High, 1) || math.IsInf(capital.X+capital.Low, 0) || psi.High[0] != 1 {
		t.Errorf("capital %+v, ψ %+v", capital, psi)
	}
	p = Portfolio{Fit: must(Sample{Amounts: draw(law.Pareto{Shape: 0.5, Scale: 1}, 200, 1)}.Fit(Pareto)), Years: 1, Loading: 0.2}
	if _, err := p.Model(); !errors.Is(err, estimate.ErrNoProfit) {
		t.Errorf("no mean: %v", err)
	}
	p.Limit = 100
	if psi := must(must(p.Model()).Ruin([]float64{0})); !near(psi.P[0], 1/1.2, 1e-8) {
		t.Errorf("with a limit, ψ(0) = %v", psi.P[0])
	}
}

func TestCapitalsThatOverflowAreTheWorstCase(t *testing.T) {
	const n = 10_000
	amounts := make([]float64, n) // evenly spaced quantiles, so the index is 1.01 ± 0.01
	for i := range amounts {
		amounts[i] = math.Pow((float64(i)+0.5)/n, -1/1.01)
	}
	p := Portfolio{Fit: must(Sample{Amounts: amounts, Threshold: 1}.Fit(Pareto)), Years: 1, Loading: 0.2}
	if capital, err := p.CapitalBand(0.005, quick...); err != nil || !math.IsInf(capital.High, 1) || !(capital.Low < capital.X) {
		t.Errorf("capital %+v, %v", capital, err)
	}
}

func TestBootstrapDependsOnTheSeedAlone(t *testing.T) {
	p := Portfolio{Fit: must(Sample{Amounts: []float64{1, 2, 3, 5, 9, 30}}.Splice(Gamma, 4)), Years: 1, Premium: 1}
	median := func(m classical.Model) ([]float64, error) { return []float64{law.Quantile(m.Claims, 0.5), m.Rate}, nil }
	calls, last := 0, 0
	progress := estimate.Progress(func(done, _ int) { calls, last = calls+1, done })
	one := must(p.Bootstrap(median, append(quick, estimate.Workers(1))...))
	if many := must(p.Bootstrap(median, append(quick, estimate.Workers(5), progress)...)); !reflect.DeepEqual(one, many) || calls != 39 || last != 39 {
		t.Errorf("%v and %v, with %d reports up to %d", one, many, calls, last)
	}
	if other := must(p.Bootstrap(median, append(quick, estimate.Seed(2))...)); reflect.DeepEqual(one, other) {
		t.Error("the seed does nothing")
	}
}

func TestPoolingLeavesTheFitAlone(t *testing.T) {
	full := must(Sample{Amounts: draw(law.Lomax{Shape: 2, Scale: 1}, 30_000, 1)}.tally())
	short := tally{exact: pooled(full.exact, 3)}
	for _, family := range []Family{Weibull, LogNormal, Lomax} {
		want := must(full.fit(family, 3, true))
		for i, p := range must(short.fit(family, 3, false)).Parameters {
			if w := want.Parameters[i]; math.Abs(p.Value-w.Value) > 1e-3*w.StdErr || len(short.exact) > 5002 {
				t.Errorf("%s on %d atoms: %v, want %+v", family, len(short.exact), p.Value, w)
			}
		}
	}
}

func TestBootstrapRefuses(t *testing.T) {
	p := exponentialPortfolio(50, 1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	type statistics = func(classical.Model) ([]float64, error)
	later := func(f statistics) statistics {
		return func(m classical.Model) ([]float64, error) {
			if m.Claims == p.Fit.Law {
				return []float64{1}, nil
			}
			return f(m)
		}
	}
	for i, test := range []struct {
		p    Portfolio
		f    statistics
		opt  estimate.Option
		want error
	}{
		{Portfolio{Years: 1}, exponentialRuin, nil, estimate.ErrInvalid},
		{Portfolio{Fit: p.Fit}, exponentialRuin, nil, estimate.ErrInvalid},
		{Portfolio{Fit: p.Fit, Years: 1, Loading: math.NaN()}, exponentialRuin, nil, estimate.ErrInvalid},
		{Portfolio{Fit: p.Fit, Years: 1, Loading: 1, Premium: 1}, exponentialRuin, nil, estimate.ErrInvalid},
		{p, nil, nil, estimate.ErrInvalid},
		{p, later(func(classical.Model) ([]float64, error) { panic("no") }), nil, estimate.ErrInvalid},
		{p, later(func(classical.Model) ([]float64, error) { return []float64{math.NaN()}, nil }), nil, estimate.ErrInvalid},
		{p, later(func(classical.Model) ([]float64, error) { return nil, nil }), nil, estimate.ErrInvalid},
		{p, exponentialRuin, estimate.Paths(100), estimate.ErrInvalid},
		{p, exponentialRuin, estimate.Paths(2e6), estimate.ErrLimit},
		{p, later(func(classical.Model) ([]float64, error) { cancel(); return []float64{1}, nil }), estimate.Context(ctx), context.Canceled},
	} {
		if _, err := test.p.Bootstrap(test.f, test.opt); !errors.Is(err, test.want) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

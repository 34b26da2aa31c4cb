package claims

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// arrivals simulates days of claims from two regimes that are left at the given rates.
func arrivals(rates, leave [2]float64, years float64, seed uint64) (d Data) {
	r := rand.New(rand.NewPCG(seed, 23))
	for t, i := 0.0, 0; ; {
		if t += r.ExpFloat64() / (rates[i] + leave[i]); t > years {
			d.Years = yearsOf(d.Dates)
			return d
		}
		if r.Float64()*(rates[i]+leave[i]) < leave[i] {
			i = 1 - i
		} else {
			d.Amounts, d.Dates = append(d.Amounts, 1), append(d.Dates, date(1900, 1, 1+int(t*365.25)))
		}
	}
}

func TestRate(t *testing.T) {
	// The limits for a count of 10 are χ²(0.025; 20)/2 and χ²(0.975; 22)/2.
	got := must(Data{Amounts: make([]float64, 10), Years: 2}.Rate(estimate.Confidence(0.95)))
	if got.X != 5 || !near(got.Low, 4.795389/2, 1e-6) || !near(got.High, 18.390356/2, 1e-6) {
		t.Errorf("%+v", got)
	}
	if got := must(Data{Amounts: make([]float64, 1e7), Years: 1}.Rate()); !near(got.High-got.Low, 2*2.5758*math.Sqrt(1e7), 1e-3) {
		t.Errorf("ten million claims: %+v", got)
	}
	for _, years := range []float64{0, -1, math.NaN(), math.Inf(1), 5e-324} {
		if _, err := (Data{Amounts: []float64{1}, Years: years}).Rate(); !errors.Is(err, estimate.ErrInvalid) {
			t.Errorf("%v years: %v", years, err)
		}
	}
}

func TestYears(t *testing.T) {
	for text, want := range map[string]float64{
		"year,size\n1988,5\n1990,6\n1989,7\n": 3, "month,size\n2020-11,5\n2021-04,6\n": 0.5, "date,size\n2020-11-05,5\n": 0,
	} {
		if got := must(loadText(text)).Years; got != want {
			t.Errorf("%q spans %v years", text, got)
		}
	}
	mean := 0.0
	for seed := range uint64(1000) { // the first and last of some ten claims span only 1.6 years
		mean += arrivals([2]float64{5, 5}, [2]float64{}, 2, seed).Years / 1000
	}
	if !near(mean, 2, 0.02) {
		t.Errorf("two years are taken for %v on average", mean)
	}
	if d := danish().Above(10); len(d.Amounts) != 109 || len(d.Dates) != 109 || !near(d.Years, 11, 1e-3) {
		t.Errorf("%d Danish losses above 10 in %v years", len(d.Amounts), d.Years)
	}
}

func TestRegimesAreRecovered(t *testing.T) {
	d := arrivals([2]float64{100, 400}, [2]float64{1, 3}, 100, 1)
	one, two := must(d.Regimes(1)), must(d.Regimes(2))
	// Some 75 stays in each regime leave the switching rates a standard error of 12%.
	if !near(two.Rates[0], 100, 0.05) || !near(two.Rates[1], 400, 0.05) || !near(two.Generator[0][1], 1, 0.4) || !near(two.Generator[1][0], 3, 0.4) || two.BIC >= one.BIC {
		t.Errorf("rates %v, generator %v", two.Rates, two.Generator)
	}
	m := two.Model(law.Exponential{Rate: 1}, 300, 0)
	pi := must(m.Stationary())
	if mean := pi[0]*two.Rates[0] + pi[1]*two.Rates[1]; !near(mean, one.Rates[0], 0.02) || !near(one.Rates[0], must(d.Rate()).X, 1e-3) {
		t.Errorf("the mean rate is %v with regimes and %v without", mean, one.Rates[0])
	}
	if err := m.Validate(); err != nil {
		t.Error(err)
	}
}

func TestWeekendsAreNoRegime(t *testing.T) {
	d := arrivals([2]float64{500, 500}, [2]float64{}, 5, 2)
	d.Dates = slices.DeleteFunc(d.Dates, func(t time.Time) bool { return t.Weekday() == time.Saturday || t.Weekday() == time.Sunday })
	if one, two := must(d.Regimes(1)), must(d.Regimes(2)); one.BIC > two.BIC {
		t.Errorf("found the rates %v", two.Rates)
	}
}

func TestChainLikelihoodSumsOverAllPaths(t *testing.T) {
	b := bins{counts: []float64{0, 3, 7, 6, 1, 0, 2}, widths: []float64{1, 1, 1, 1, 1, 1, 0.5}, middles: make([]float64, 7)}
	c := must(fitChain(t.Context(), b, 2))
	var sum, third float64
	for path := range 1 << 7 {
		p := 0.5
		for k, n := range b.counts {
			mean := c.rates[path>>k&1] * b.widths[k]
			if p *= math.Exp(-mean) * math.Pow(mean, n) / math.Gamma(n+1); k > 0 {
				p *= c.moves[path>>(k-1)&1][path>>k&1]
			}
		}
		sum, third = sum+p, third+p*c.rates[path>>2&1]
	}
	if r := c.regimes(1); !near(r.LogLikelihood, math.Log(sum), 1e-12) || !near(r.Smoothed.Y[2], third/sum, 1e-12) {
		t.Errorf("%v and %v, want %v and %v", r.LogLikelihood, r.Smoothed.Y[2], math.Log(sum), third/sum)
	}
}

func TestRegimesRefuse(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	d := danish()
	for i, test := range []struct {
		d    Data
		n    int
		opt  estimate.Option
		want error
	}{
		{Data{}, 2, nil, estimate.ErrInvalid}, {Data{Dates: make([]time.Time, 9)}, 1, nil, estimate.ErrInvalid},
		{must(loadText(clean)), 2, nil, estimate.ErrInvalid}, {d, 0, nil, estimate.ErrInvalid},
		{d, 7, nil, estimate.ErrLimit}, {d, 2, estimate.Context(cancelled), context.Canceled},
	} {
		if _, err := test.d.Regimes(test.n, test.opt); !errors.Is(err, test.want) {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

package claims

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

func danish() Data { return must(Load("../../notebooks/data/danish-fire.csv")) }

func draw(l law.Law, n int, seed uint64) []float64 {
	r := rand.New(rand.NewPCG(seed, 17))
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = l.Rand(r)
	}
	return xs
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

var truths = []struct {
	family Family
	values []float64
	law    func(p []float64) law.Law
}{
	{Exponential, []float64{0.4}, func(p []float64) law.Law { return law.Exponential{Rate: p[0]} }},
	{Gamma, []float64{2.5, 0.8}, func(p []float64) law.Law { return law.Gamma{Shape: p[0], Rate: p[1]} }},
	{Weibull, []float64{0.7, 2}, func(p []float64) law.Law { return law.Weibull{Shape: p[0], Scale: p[1]} }},
	{LogNormal, []float64{0.6, 1.1}, func(p []float64) law.Law { return law.LogNormal{Mu: p[0], Sigma: p[1]} }},
	{Lomax, []float64{1.8, 3}, func(p []float64) law.Law { return law.Lomax{Shape: p[0], Scale: p[1]} }},
	{Pareto, []float64{1.3}, func(p []float64) law.Law { return law.Pareto{Shape: p[0], Scale: 1} }},
}

// recorded draws claims above 1, limited at 12, of which some are still open.
func recorded(l law.Law, n int, seed uint64) Sample {
	s := Sample{Amounts: draw(law.Above(l, 1), n, seed), Threshold: 1, Limit: 12, Censored: make([]bool, n)}
	for i, paid := range draw(law.Uniform{Min: 1, Max: 30}, n, seed+1e6) {
		if paid < s.Amounts[i] {
			s.Amounts[i], s.Censored[i] = paid, true
		}
	}
	return s
}

// plainLogLikelihood follows the definition, claim by claim.
func plainLogLikelihood(s Sample, l law.Law) (sum float64) {
	for i, x := range s.Amounts {
		if x >= s.Limit || s.Censored[i] {
			sum += math.Log(l.Survival(min(x, s.Limit)))
		} else {
			sum += math.Log(law.Density(l, x))
		}
	}
	return sum
}

func simplexMaximum(start []float64, f func([]float64) float64) ([]float64, float64) {
	result := must(optimize.Minimize(optimize.Problem{Func: func(p []float64) float64 {
		if v := f(p); !math.IsNaN(v) {
			return -v
		}
		return math.Inf(1)
	}}, start, nil, &optimize.NelderMead{SimplexSize: 0.02}))
	return result.X, -result.F
}

func TestFitsAgreeWithASimplexSearch(t *testing.T) {
	for _, truth := range truths {
		s := recorded(truth.law(truth.values), 600, 1)
		fit := must(s.Fit(truth.family))
		values, height := simplexMaximum(truth.values, func(p []float64) float64 { return plainLogLikelihood(s, law.Above(truth.law(p), 1)) })
		if !near(fit.LogLikelihood, height, 1e-10) || !near(plainLogLikelihood(s, fit.Law), height, 1e-10) {
			t.Errorf("%s: log-likelihood %v, want %v", truth.family, fit.LogLikelihood, height)
		}
		for i, p := range fit.Parameters {
			if !near(p.Value, values[i], 1e-4) {
				t.Errorf("%s: %+v, want %v", truth.family, p, values[i])
			}
		}
	}
}

func TestSpliceAgreesWithASimplexSearch(t *testing.T) {
	spliced := func(p []float64) law.Law {
		return law.Spliced(law.Above(law.LogNormal{Mu: p[0], Sigma: p[1]}, 1), law.Pareto{Shape: p[2], Scale: 5}, 5, p[3])
	}
	truth := []float64{0.6, 0.7, 1.5, 0.2}
	s := recorded(spliced(truth), 400, 2)
	fit := must(s.Splice(LogNormal, 5))
	values, height := simplexMaximum(truth, func(p []float64) float64 { return plainLogLikelihood(s, spliced(p)) })
	if !near(fit.LogLikelihood, height, 1e-9) || !near(plainLogLikelihood(s, fit.Law), height, 1e-9) {
		t.Errorf("log-likelihood %v, want %v", fit.LogLikelihood, height)
	}
	for i, p := range fit.Parameters {
		if !near(p.Value, values[i], 1e-4) {
			t.Errorf("%+v, want %v", p, values[i])
		}
	}
}

// A fit that ignored the threshold or the censoring would be many errors off.
func TestStandardErrorsMatchTheScatter(t *testing.T) {
	const trials = 60
	for _, truth := range truths {
		squares := make([]float64, len(truth.values))
		for seed := range uint64(trials) {
			s := Sample{Amounts: draw(law.Above(truth.law(truth.values), 1), 1500, seed), Threshold: 1, Limit: 12}
			for i, p := range must(s.Fit(truth.family)).Parameters {
				score := (p.Value - truth.values[i]) / p.StdErr
				squares[i] += score * score / trials
			}
		}
		for i, mean := range squares { // χ² with 60 degrees lies within these bounds 99.98% of the time
			if mean < 0.46 || mean > 1.83 {
				t.Errorf("%s, parameter %d: the mean squared score is %v", truth.family, i, mean)
			}
		}
	}
}

func TestDanishFitsAllowForTheThreshold(t *testing.T) {
	fits := must(Sample{Amounts: danish().Amounts, Threshold: 1}.Rank(10))
	var names []string
	for _, f := range fits {
		names = append(names, f.Name())
		if f.Law.Survival(1) != 1 || f.AtEdge != (f.Family == Gamma) {
			t.Errorf("%s: P(Y > 1) = %v, at the edge: %v", f.Name(), f.Law.Survival(1), f.AtEdge)
		}
	}
	if got := strings.Join(names, ", "); got != "Lomax with a Pareto tail, Lomax, lognormal, Weibull, Pareto, gamma, exponential" {
		t.Fatal(got)
	}
	// From SciPy's laws and its Nelder-Mead search: log-likelihood, parameters, distance.
	for i, want := range map[int][4]float64{
		1: {-3339.0105273, 1.63579, 0.524465, 0.0281241},
		2: {-3342.6203440, -4.62377, 2.18436, 0.035241},
		3: {-3343.3925083, 0.130121, 5.25672e-08, 0.0376341},
	} {
		f := fits[i]
		if !near(f.LogLikelihood, want[0], 1e-9) || !near(f.Parameters[0].Value, want[1], 1e-4) || !near(f.Parameters[1].Value, want[2], 1e-4) || !near(f.Distance, want[3], 1e-4) {
			t.Errorf("%s: %v, %v, %v; want %v", f.Name(), f.LogLikelihood, f.Parameters, f.Distance, want)
		}
	}
}

func TestRankFindsTheFamily(t *testing.T) {
	for _, truth := range truths[1:] {
		if best := must(Sample{Amounts: draw(truth.law(truth.values), 5000, 3)}.Rank())[0]; best.Family != truth.family {
			t.Errorf("%s is taken for %s", truth.family, best.Name())
		}
	}
	if fit := must(Sample{Amounts: draw(law.Gamma{Shape: 5, Rate: 1}, 300, 4)}.Fit(Lomax)); !fit.AtEdge || !near(law.Mean(fit.Law), 5, 0.1) {
		t.Errorf("a Lomax law on a light tail: %+v", fit.Parameters)
	}
}

func TestFitsDoNotDependOnTheUnit(t *testing.T) {
	amounts := danish().Amounts[:500]
	want := must(Sample{Amounts: amounts, Threshold: 1, Limit: 50}.Rank(8))
	for _, unit := range []float64{1e-9, 1e12} {
		s := Sample{Amounts: slices.Clone(amounts), Threshold: unit, Limit: 50 * unit}
		for i := range s.Amounts {
			s.Amounts[i] *= unit
		}
		for i, f := range must(s.Rank(8 * unit)) {
			w := want[i]
			if f.Name() != w.Name() || f.AtEdge != w.AtEdge || !near(f.Law.Survival(20*unit), w.Law.Survival(20), 1e-5) {
				t.Errorf("unit %v: %s %+v, want %s %+v", unit, f.Name(), f.Parameters, w.Name(), w.Parameters)
			}
		}
	}
}

func TestBadSamplesNameTheCause(t *testing.T) {
	nan, two := math.NaN(), []float64{1, 2}
	for message, s := range map[string]Sample{
		"no amounts": {}, "Amounts[1]": {Amounts: []float64{1, nan}}, "Amounts[0]": {Amounts: []float64{math.Inf(1)}},
		"below Threshold": {Amounts: two, Threshold: 1.5}, "Threshold": {Amounts: two, Threshold: -1}, "Limit": {Amounts: two, Limit: nan},
		"must exceed": {Amounts: two, Threshold: 1, Limit: 1}, "1 entries": {Amounts: two, Censored: []bool{true}},
		"every claim is censored": {Amounts: two, Limit: 0.5}, "2 different": {Amounts: []float64{3, 3}},
	} {
		if _, err := s.Fit(Gamma); !errors.Is(err, estimate.ErrInvalid) || !strings.Contains(err.Error(), message) {
			t.Errorf("want %q, got %v", message, err)
		}
	}
	for _, at := range []float64{nan, 0, -1, 0.5, 2, math.Inf(1)} {
		_, spliceErr := Sample{Amounts: two}.Splice(Gamma, at)
		if _, err := (Sample{Amounts: two}).Rank(at); !errors.Is(err, estimate.ErrInvalid) || !errors.Is(spliceErr, estimate.ErrInvalid) {
			t.Errorf("a splice at %v: %v, %v", at, err, spliceErr)
		}
	}
	if _, err := (Sample{Amounts: two}).Fit("normal"); !errors.Is(err, estimate.ErrInvalid) {
		t.Error(err)
	}
}

func TestOddSamplesGiveALawOrAnError(t *testing.T) {
	for _, xs := range [][]float64{
		{5}, {5, 5, 5}, {1, 1 + 1e-15}, {1, 2}, {1e-300, 1, 1e300}, {5e-324, math.MaxFloat64}, {1000, 1000.1, 1000.2, 1000.4}, {1, 1, 1, 1, 2, 1e9},
	} {
		for _, threshold := range []float64{0, xs[0]} {
			fits, err := Sample{Amounts: xs, Threshold: threshold}.Rank()
			if (err == nil) == (len(fits) == 0) {
				t.Errorf("%v: %d fits and %v", xs, len(fits), err)
			}
			for _, f := range fits {
				if law.Validate(f.Law) != nil || math.IsNaN(f.AIC-f.BIC+f.Distance) || slices.ContainsFunc(f.Parameters, func(p Parameter) bool { return !(p.StdErr >= 0) }) {
					t.Errorf("%v above %v: %+v", xs, threshold, f)
				}
			}
		}
	}
}

func BenchmarkRank(b *testing.B) {
	for name, n := range map[string]int{"1e4": 10_000, "1e5": 100_000} {
		s := Sample{Amounts: draw(law.Lomax{Shape: 2, Scale: 1}, n, 1)}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(s.Rank(5))
			}
		})
	}
}

package claims

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/law"
)

// drawTruth draws a family, and a law of it in some unit of money.
func drawTruth(r *rand.Rand) (Family, law.Law) {
	unit, shape := proptest.Unit(r), proptest.LogUniform(r, 0.4, 6)
	i := r.IntN(len(families))
	return families[i], []law.Law{
		law.Exponential{Rate: 1 / unit}, law.Gamma{Shape: shape, Rate: 1 / unit}, law.Weibull{Shape: shape, Scale: unit},
		law.LogNormal{Mu: math.Log(unit), Sigma: 1 / shape}, law.Lomax{Shape: shape, Scale: unit}, law.Pareto{Shape: shape, Scale: unit},
	}[i]
}

// spell writes claims as some spreadsheet might.
func spell(r *rand.Rand, amounts []float64, dates []time.Time) string {
	separator, mark := []string{",", ";", "\t", "|", "   "}[r.IntN(5)], "."
	if separator != "," && r.IntN(2) == 0 {
		mark = ","
	}
	layout := []string{time.DateOnly, "2.1.2006", "02-Jan-2006", "20060102"}[r.IntN(4)]
	format := "ef"[r.IntN(2)]
	lines := []string{"id" + separator + "date" + separator + "paid"}
	for i, x := range amounts {
		amount := strings.Replace(strconv.FormatFloat(x, format, -1, 64), ".", mark, 1)
		lines = append(lines, fmt.Sprint(i+1, separator, dates[i].Format(layout), separator, amount))
	}
	return strings.Join(lines, []string{"\n", "\r\n", "\r"}[r.IntN(3)])
}

func TestPropertiesFromFileToFit(t *testing.T) {
	var models, misses, regular, rejected int
	proptest.Run(t, 40, func(t *testing.T, r *rand.Rand) {
		family, truth := drawTruth(r)
		var s Sample
		if r.IntN(2) == 0 {
			s.Threshold = law.Quantile(truth, 0.7*r.Float64())
			truth = law.Above(truth, s.Threshold)
		}
		s.Limit = law.Quantile(truth, 0.8+0.2*r.Float64())
		if r.IntN(2) == 0 {
			s.Limit = math.MaxFloat64
		}
		rate, years := proptest.LogUniform(r, 50, 300), proptest.LogUniform(r, 1, 10)
		var dates []time.Time
		for at := r.ExpFloat64() / rate; at < years; at += r.ExpFloat64() / rate {
			s.Amounts, dates = append(s.Amounts, truth.Rand(r)), append(dates, date(2001, 1, 1+int(at*365.25)))
		}
		s.Censored = make([]bool, len(dates))

		d, err := loadText(spell(r, s.Amounts, dates))
		if err != nil || !slices.Equal(d.Amounts, s.Amounts) || !slices.Equal(d.Dates, dates) {
			t.Fatalf("the file reads differently: %v\n%v", err, d.Report)
		}
		models++
		if interval := must(d.Rate(estimate.Confidence(0.9))); rate < interval.Low || rate > interval.High {
			misses++
		}

		fit := must(s.Fit(family))
		if direct := plainLogLikelihood(s, fit.Law); math.Abs(fit.LogLikelihood-direct) > 1e-7*float64(len(dates)) {
			t.Errorf("%s: the log-likelihood is %v, but %v claim by claim", family, fit.LogLikelihood, direct)
		}
		gain := fit.LogLikelihood - plainLogLikelihood(s, truth)
		if !(gain > -1e-6) {
			t.Errorf("%s: the true law %v is likelier by %v than the fit %v", family, truth, -gain, fit.Law)
		}
		// By Wilks, twice the gain is χ² in a regular family, which a Pareto law's scale is not.
		if k := float64(len(fit.Parameters)); family != Pareto || s.Threshold > 0 {
			if regular++; gain > gammaQuantile(k/2, 0.9) {
				rejected++
			}
		}
	})
	t.Logf("%d files; 90%% intervals missed %d rates; 90%% likelihood regions missed %d of %d laws", models, misses, rejected, regular)
	if misses > proptest.MostMisses(models, 0.9) || rejected > proptest.MostMisses(regular, 0.9) {
		t.Error("too many misses")
	}
}

func TestConcurrentCallsShareTheirData(t *testing.T) {
	d := danish().Above(5)
	s := Sample{Amounts: d.Amounts, Threshold: 5}
	p := Portfolio{Fit: must(s.Fit(Pareto)), Years: d.Years, Loading: 0.2}
	work := func() []any {
		return []any{must(loadText(clean)), must(s.Fit(Lomax)), must(s.Hill()), p.Fit.QQ(), must(d.Regimes(1)), must(p.RuinBand([]float64{10}, quick...))}
	}
	want := work()
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			if !reflect.DeepEqual(work(), want) {
				t.Error("the results differ")
			}
		})
	}
	group.Wait()
}

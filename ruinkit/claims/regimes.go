package claims

import (
	"fmt"
	"slices"
	"time"

	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/law"
)

// Limits on a fit of regimes.
const (
	maxRegimes = 6
	maxBins    = 2000 // longer records get wider bins
)

// Regimes is a claim rate that a hidden Markov chain switches. Time is in years.
type Regimes struct {
	Rates     []float64   // rising
	Generator [][]float64 // entry [i][j] is the rate of switching from i to j
	// LogLikelihood is that of the counts; BIC compares numbers of regimes.
	LogLikelihood, BIC float64
	// Observed is the claims per year in each bin, against its middle as a calendar
	// year such as 1985.5. Smoothed is the hidden rate's mean given all the counts.
	Observed, Smoothed Series
}

// Model returns the model with these regimes and one premium in all of them.
func (r Regimes) Model(claims law.Law, premium, interest float64) cox.Model {
	return cox.Model{
		Rates: r.Rates, Generator: r.Generator, Premiums: slices.Repeat([]float64{premium}, len(r.Rates)),
		Interest: interest, Claims: claims,
	}
}

// Regimes fits n regimes, from 1 to 6, to the claims' dates.
//
// It counts claims by the week, so that weekends do not pass for a regime; by the
// day in a record under half a year; and by the month or year if the dates give no
// more. The counts are Poisson given a regime that holds for a whole bin, so stays
// must last several bins to be measured well. Baum and Welch's algorithm climbs
// the likelihood from several starts. Half a switch out of each regime is added to
// those seen, which keeps every regime recurrent when the record shows one change.
// Undated claims raise all the rates in proportion. Of the options, Context applies.
func (d Data) Regimes(n int, opts ...estimate.Option) (Regimes, error) {
	settings, err := guard.Options(0.5, opts)
	switch err = guard.First(err, d.needDates()); {
	case err != nil:
		return Regimes{}, err
	case n < 1:
		return Regimes{}, guard.Invalid("%d regimes; there must be at least 1", n)
	case n > maxRegimes:
		return Regimes{}, fmt.Errorf("%w: %d regimes, at most %d", estimate.ErrLimit, n, maxRegimes)
	}
	p := periodOf(d.Dates)
	b := binned(d.Dates, p)
	if need := n*n + 1; len(b.counts) < need || p.n < need {
		return Regimes{}, guard.Invalid("the dates put %d claims in %d bins, but %d regimes need %d of each", p.n, len(b.counts), n, need)
	}
	c, err := fitChain(settings.Context, b, n)
	if err != nil {
		return Regimes{}, err
	}
	return c.regimes(float64(len(d.Dates)) / float64(p.n)), nil
}

// bins holds counts of claims, and the middles and widths of their bins in years.
type bins struct{ counts, middles, widths []float64 }

func binned(dates []time.Time, p period) (b bins) {
	if p.n == 0 {
		return b
	}
	first, last := p.first.Truncate(24*time.Hour), p.last.Truncate(24*time.Hour).AddDate(0, 0, 1)
	span := int((last.Unix() - first.Unix()) / day)
	months, days := p.months, 1
	if span > 182 {
		days = 7 * (1 + span/(7*maxBins))
	}
	if months > 0 {
		last, days = first.AddDate(0, monthsBetween(first, p.last)+months, 0), 0
		months *= 1 + monthsBetween(first, last)/(months*maxBins)
	}
	var ends []int64
	for from := first; from.Before(last); from = from.AddDate(0, months, days) {
		end := min(from.AddDate(0, months, days).Unix(), last.Unix())
		ends = append(ends, end)
		b.middles = append(b.middles, 1970+float64(from.Unix()+end)/2/year)
		b.widths = append(b.widths, float64(end-from.Unix())/year)
	}
	b.counts = make([]float64, len(ends))
	for _, t := range dates {
		if isDate(t) {
			i, _ := slices.BinarySearch(ends, t.Unix()+1)
			b.counts[min(i, len(ends)-1)]++
		}
	}
	return b
}

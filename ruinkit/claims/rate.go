package claims

import (
	"math"
	"time"

	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

const (
	day  = 24 * 60 * 60 // seconds
	year = 365.25 * day
)

// Interval is an estimate with a confidence interval.
type Interval struct{ X, Low, High float64 }

// Rate returns the claims per year over [Data.Years], with Garwood's exact interval
// for a Poisson count at the level of [estimate.Confidence]. If small claims were
// not recorded, it is the rate of the recorded ones, as suits [Fit.Law].
func (d Data) Rate(opts ...estimate.Option) (Interval, error) {
	tail, err := tailProbability(opts)
	if err != nil {
		return Interval{}, err
	}
	if d.Years == 0 {
		if err := d.needDates(); err != nil {
			return Interval{}, err
		}
		return Interval{}, guard.Invalid("Years is 0; set it to the length of the period observed")
	}
	n := float64(len(d.Amounts))
	if err := guard.First(guard.Positive("Years", d.Years), guard.Positive("the number of claims", n), guard.Finite("the rate", n/d.Years)); err != nil {
		return Interval{}, err
	}
	return Interval{n / d.Years, gammaQuantile(n, tail) / d.Years, gammaQuantile(n+1, 1-tail) / d.Years}, nil
}

// tailProbability returns the probability on each side of a confidence interval.
func tailProbability(opts []estimate.Option) (float64, error) {
	settings, err := guard.Options(0.5, opts)
	return max((1-settings.Confidence)/2, 1e-15), err
}

func gammaQuantile(shape, p float64) float64 { return mathext.GammaIncRegInv(shape, p) }

func (d Data) needDates() error {
	switch {
	case len(d.Dates) > 0:
		return nil
	case d.undated != nil:
		return d.undated
	}
	return guard.Invalid("the claims have no dates")
}

// period is the stretch from the first known date to the last.
type period struct {
	first, last time.Time
	n           int
	months      int // 12 or 1 if the dates give only the year or month, else 0
}

func periodOf(dates []time.Time) period {
	p := period{months: 12}
	for _, t := range dates {
		if !isDate(t) {
			continue
		}
		if p.n++; p.n == 1 || t.Before(p.first) {
			p.first = t
		}
		if p.n == 1 || t.After(p.last) {
			p.last = t
		}
		if p.months > 0 && t.YearDay() > 1 {
			p.months = 1
		}
		if p.months > 0 && t.Day() > 1 {
			p.months = 0
		}
	}
	return p
}

// yearsOf estimates the period observed. The n dates cut it into n+1 gaps of the
// same mean length, of which n−1 lie between the first date and the last. Dates
// that give only the month or year count whole months or years.
func yearsOf(dates []time.Time) float64 {
	p := periodOf(dates)
	switch {
	case p.n < 2:
		return 0
	case p.months > 0:
		return float64(monthsBetween(p.first, p.last)+p.months) / 12
	}
	return float64(p.last.Unix()-p.first.Unix()) / year * float64(p.n+1) / float64(p.n-1)
}

// silence finds a gap between dates that takes a fifth of their period and is too
// long to be chance. A mistyped year or a placeholder such as 1900-01-01 makes one,
// and lowers the claim rate.
func silence(dates []time.Time) (from, to time.Time, found bool) {
	p := periodOf(dates)
	span := p.last.Unix() - p.first.Unix()
	if span == 0 {
		return from, to, false
	}
	var bins [10]struct{ first, last time.Time } // such a gap cannot lie within one
	for _, t := range dates {
		if !isDate(t) {
			continue
		}
		b := &bins[(t.Unix()-p.first.Unix())*int64(len(bins))/(span+1)]
		if !isDate(b.first) || t.Before(b.first) {
			b.first = t
		}
		if t.After(b.last) {
			b.last = t
		}
	}
	last, longest := p.first, int64(0)
	for _, b := range bins {
		if !isDate(b.first) {
			continue
		}
		if gap := b.first.Unix() - last.Unix(); gap > longest {
			from, to, longest = last, b.first, gap
		}
		last = b.last
	}
	share := float64(longest-int64(max(31*p.months, 3))*day) / float64(span) // coarse dates and weekends leave gaps too
	return from, to, share > 0.2 && float64(p.n-1)*math.Pow(1-share, float64(p.n-2)) < 1e-3
}

func monthsBetween(a, b time.Time) int { return 12*(b.Year()-a.Year()) + int(b.Month()-a.Month()) }

package diffusion_test

import (
	"context"
	"math"
	"sync"
	"testing"

	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/estimate"
)

var gentle = diffusion.Linear(0.05)

// onGrid makes every call that takes capitals and options.
func onGrid(m diffusion.Model, us []float64, opts ...estimate.Option) []error {
	opts = append([]estimate.Option{estimate.Paths(200)}, opts...)
	line := diffusion.Family{Shape: func(_ []float64, x float64) float64 { return x / 20 }}
	return []error{
		failure(m.Ruin(us, opts...)), failure(m.Simulate(us, opts...)), failure(m.SimulateBefore(1, us, opts...)),
		failure(m.DiscountedBound(us, opts...)), failure(m.DiscountedBoundBefore(1, us, opts...)),
		failure(m.RateBound(gentle, upTo60, us, opts...)), failure(m.RateBoundBefore(gentle, upTo60, 1, us, opts...)),
		failure(m.SimulateBound(gentle, 1, us, opts...)), failure(m.PrintedBound(gentle, 1, us, opts...)),
		failure(m.Tighten(line, upTo60, us, opts...)),
	}
}

func onRate(m diffusion.Model, rate diffusion.RateFunction) []error {
	us := []float64{1}
	return []error{
		failure(m.Drift(rate, 0, 1)), m.Verify(rate, diffusion.Region{MaxReserve: 10, MaxTime: 1}), failure(m.SamplePath(rate, 1, 1)),
		failure(m.RateBoundBefore(rate, upTo60, 1, us)), failure(m.SimulateBound(rate, 1, us)), failure(m.PrintedBound(rate, 1, us)),
		failure(m.SimulateMean(rate, us, 1, func(s diffusion.State) float64 { return s.L })),
	}
}

func TestBadModels(t *testing.T) {
	nan := func(_, _ float64) float64 { return math.NaN() }
	for words, change := range map[string]func(*diffusion.Model){
		"Rate":                 func(m *diffusion.Model) { m.Rate = -1 },
		"Premium":              func(m *diffusion.Model) { m.Premium = math.NaN() },
		"Interest":             func(m *diffusion.Model) { m.Interest = math.Inf(1) },
		"Claims":               func(m *diffusion.Model) { m.Claims = nil },
		"Step":                 func(m *diffusion.Model) { m.Step = -1 },
		"1 Drifts but 2 rows":  func(m *diffusion.Model) { m.Market.Drifts = []float64{0} },
		"equally long":         func(m *diffusion.Model) { m.Market.Volatility = [][]float64{{1}, {1, 2}} },
		"Market.Drifts[1]":     func(m *diffusion.Model) { m.Market.Drifts = []float64{0, math.NaN()} },
		"1 entries but Market": func(m *diffusion.Model) { m.Portfolio = diffusion.Proportional(1) },
		"0 entries but Market": func(m *diffusion.Model) { m.Portfolio = diffusion.Constant() },
		"no stocks":            func(m *diffusion.Model) { m.Market = diffusion.Market{} },
		"rule":                 func(m *diffusion.Model) { m.Portfolio = diffusion.Feedback(nil) },
		"returned 0 amounts": func(m *diffusion.Model) {
			m.Portfolio = diffusion.Feedback(func(_, _ float64) []float64 { return nil })
		},
		"only one of":             func(m *diffusion.Model) { m.InterestAt = math.Sin },
		"1 Weights":               func(m *diffusion.Model) { m.Interest, m.ShortRate = 0, diffusion.Vasicek(0, 0, 1, 1) },
		"InterestAt(0) returned":  func(m *diffusion.Model) { m.Interest, m.InterestAt = 0, math.Log },
		"Loading(0, 0) returned":  func(m *diffusion.Model) { m.Loading = nan },
		"Payment(0, 0) returned":  func(m *diffusion.Model) { m.Payment = nan },
		"Payment falls":           func(m *diffusion.Model) { m.Payment = func(_, y float64) float64 { return 1 / (1 + y) } },
		"panicked: out of coffee": func(m *diffusion.Model) { m.Loading = func(_, _ float64) float64 { panic("out of coffee") } },
		"Homogeneous is set":      func(m *diffusion.Model) { m.Homogeneous, m.Loading = true, func(t, _ float64) float64 { return t } },
	} {
		m := with(twoStocks, change)
		errs := append(onGrid(m, []float64{1}), onRate(m, gentle)...)
		for _, err := range append(errs, m.Validate(), failure(m.Exponent()), failure(m.TailExponent()),
			failure(m.LocalAdjustment(1)), failure(m.LocalRate(1)), failure(m.SegerdahlRate())) {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
}

func TestFunctionsThatFailLate(t *testing.T) {
	m := with(segerdahl, func(m *diffusion.Model) {
		m.Homogeneous, m.Loading = true, func(_, x float64) float64 { return math.Sqrt(math.Abs(x-2.5) - 0.5) }
	})
	for _, err := range onGrid(m, []float64{1.5}) {
		refuses(t, err, estimate.ErrInvalid, "returned NaN")
	}
	m = diffusion.Model{ShortRate: &diffusion.ShortRate{
		Drift: func(t, _ float64) float64 { return math.Sqrt(1 - t) }, Volatility: math.Hypot, Weights: []float64{0.1},
	}}
	refuses(t, failure(m.SimulateBefore(2, []float64{1})), estimate.ErrInvalid, "ShortRate.Drift")
}

func TestBadRateFunctions(t *testing.T) {
	value := func(f func(t, x float64) float64) diffusion.RateFunction { return diffusion.RateFunction{Value: f} }
	for words, rate := range map[string]diffusion.RateFunction{
		"no Value":     diffusion.OfReserve(nil),
		"delta":        diffusion.Discounted(math.NaN()),
		"beta":         diffusion.PowerRate(1, -1, 1),
		"returned NaN": value(func(_, x float64) float64 { return math.Sqrt(x) }),
		"panicked":     value(func(_, _ float64) float64 { panic("no") }),
		"Dx":           {Value: gentle.Value, Dx: func(_, _ float64) float64 { return math.NaN() }},
		"Breaks":       {Value: gentle.Value, Breaks: []float64{math.NaN()}},
		"Homogeneous":  {Value: func(t, x float64) float64 { return x / (9 + t) }, Homogeneous: true},
	} {
		for _, err := range onRate(segerdahl, rate) {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
}

func TestBadArguments(t *testing.T) {
	us := []float64{1}
	errs := append(onGrid(segerdahl, nil), onGrid(segerdahl, us, estimate.Tolerance(-1))...)
	for _, bad := range []float64{math.NaN(), math.Inf(1), -1} {
		errs = append(append(errs, onGrid(segerdahl, []float64{1, bad})...),
			failure(segerdahl.SimulateBefore(bad, us)), failure(segerdahl.DiscountedBoundBefore(bad, us)),
			failure(segerdahl.RateBoundBefore(gentle, upTo60, bad, us)), failure(segerdahl.SimulateBound(gentle, bad, us)),
			failure(segerdahl.SamplePath(gentle, bad, 1)), failure(segerdahl.SamplePath(gentle, 1, bad)),
			failure(segerdahl.SimulateMean(gentle, []float64{bad}, 1, func(diffusion.State) float64 { return 0 })),
			failure(segerdahl.Drift(gentle, bad, 1)), failure(segerdahl.LocalRate(bad)), failure(segerdahl.LocalAdjustment(bad)),
			segerdahl.Verify(gentle, diffusion.Region{MaxReserve: bad}), segerdahl.Verify(gentle, diffusion.Region{MinReserve: -bad, MaxReserve: 1}))
	}
	for _, err := range append(errs,
		failure(segerdahl.SimulateMean(gentle, us, 1, nil)), failure(segerdahl.RateBound(gentle, upTo60, []float64{61})),
		segerdahl.Verify(diffusion.Discounted(0.1), upTo60), failure(segerdahl.Tighten(diffusion.Family{}, upTo60, us)),
		failure(segerdahl.Tighten(diffusion.Family{Shape: func([]float64, float64) float64 { return math.NaN() }, Start: us}, upTo60, us)),
	) {
		refuses(t, err, estimate.ErrInvalid, "")
	}
}

func TestRefusalsPointElsewhere(t *testing.T) {
	us := []float64{1}
	random := with(plain, func(m *diffusion.Model) { m.ShortRate = diffusion.Vasicek(0, 0, 1, 0.01) })
	refuses(t, failure(indexed().Ruin(us)), estimate.ErrUnsupported, "SimulateBefore")
	refuses(t, failure(with(plain, func(m *diffusion.Model) { m.Loading = math.Hypot }).Ruin(us)), estimate.ErrUnsupported, "Homogeneous")
	refuses(t, failure(proportional.DiscountedBound(us)), estimate.ErrUnsupported, "PowerRate")
	refuses(t, failure(random.DiscountedBound(us)), estimate.ErrUnsupported, "DiscountedBoundBefore")
	refuses(t, random.Verify(gentle, upTo60), estimate.ErrUnsupported, "SimulateBound")
	refuses(t, failure(perturbed.SegerdahlRate()), estimate.ErrUnsupported, "Segerdahl")
}

func TestLimits(t *testing.T) {
	us := []float64{1}
	refuses(t, failure(plain.SimulateBefore(1e300, us)), estimate.ErrLimit, "steps")
	refuses(t, failure(plain.SamplePath(gentle, 1e9, 1)), estimate.ErrLimit, "steps")
	refuses(t, failure(with(proportional, func(m *diffusion.Model) { m.Step = 1e-300 }).SimulateBefore(1, us)), estimate.ErrLimit, "steps")
	refuses(t, failure(with(proportional, func(m *diffusion.Model) { m.Step = 1e-300 }).Simulate(us)), estimate.ErrLimit, "steps")
	refuses(t, failure(with(plain, func(m *diffusion.Model) { m.Premium = 1.00001 }).Simulate(us)), estimate.ErrLimit, "steps")
	refuses(t, failure(plain.SimulateBefore(1, make([]float64, 10_001))), estimate.ErrLimit, "capitals")
	refuses(t, failure(plain.Ruin(us, estimate.Tolerance(1e-10))), estimate.ErrTolerance, "at best")
	refuses(t, segerdahl.Verify(ok(segerdahl.SegerdahlRate()), diffusion.Region{MaxReserve: 1e4}), estimate.ErrLimit, "smaller reserves")
	refuses(t, failure(invested(1.55).Simulate(us)), estimate.ErrLimit, "SimulateBefore")
}

func TestContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, err := range onGrid(segerdahl, []float64{1}, estimate.Context(ctx)) {
		refuses(t, err, context.Canceled, "")
	}
}

func TestConcurrentUse(t *testing.T) {
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			for _, err := range onGrid(twoStocks, []float64{1}) {
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
}

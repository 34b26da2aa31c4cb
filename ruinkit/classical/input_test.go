package classical_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// failure2 returns the error of a call with three results.
func failure2[T, U any](_ T, _ U, err error) error { return err }

// solverErrors returns the errors of the calls that take capitals and options.
func solverErrors(m classical.Model, us []float64, opts ...estimate.Option) []error {
	opts = append([]estimate.Option{estimate.Paths(200)}, opts...)
	return []error{
		failure(m.Ruin(us, opts...)), failure2(m.RuinByCause(us, opts...)), failure(m.Deficit(1, us, opts...)),
		failure2(m.Bounds(0.1, us, opts...)), failure(m.Simulate(us, opts...)), failure(m.SimulateRare(us, opts...)),
		failure(m.SimulateBefore(5, us, opts...)),
	}
}

func gridErrors(m classical.Model, us []float64) []error {
	return append(solverErrors(m, us), failure(m.LundbergBound(us)), failure(m.Asymptote(us)),
		failure(m.DeVylder(us)), failure(m.BeekmanBowers(us)), failure(m.Diffusion(us)), failure(m.Subexponential(us)))
}

func modelErrors(m classical.Model) []error {
	treaty := classical.ExcessOfLoss(0.5)
	return append(gridErrors(m, []float64{0, 10}), failure(m.Adjustment()), failure(m.Capital(0.01)), failure2(m.SamplePath(5, 1)),
		failure(m.Reinsure(treaty, 1)), failure(m.Adjustments(treaty, []float64{1})), failure2(m.BestRetention(treaty)))
}

func TestBadNumbersAreNamed(t *testing.T) {
	m, us := erlangModel, []float64{1}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1} {
		for words, errs := range map[string][]error{
			"Rate":        modelErrors(classical.Model{Rate: x, Premium: 2, Claims: unitClaims}),
			"Premium":     modelErrors(classical.Model{Rate: 1, Premium: x, Claims: unitClaims}),
			"Sigma":       modelErrors(classical.Model{Rate: 1, Premium: 2, Claims: unitClaims, Sigma: x}),
			"Gamma.Shape": modelErrors(classical.Model{Rate: 1, Premium: 2, Claims: law.Gamma{Shape: x, Rate: 1}}),
			"capital [1]": gridErrors(m, []float64{1, x}),
			"Tolerance":   solverErrors(m, us, estimate.Tolerance(x)),
			"capital":     {failure(m.PremiumFor(x, 0.1)), failure2(m.SamplePath(1, x))},
			"probability": {failure(m.Capital(x)), failure(m.PremiumFor(1, x))},
			"horizon":     {failure(m.SimulateBefore(x, us)), failure2(m.SamplePath(x, 1))},
			"depth":       {failure(m.Deficit(x, us))},
			"step":        {failure2(m.Bounds(x, us))},
			"retention":   {failure(m.Reinsure(classical.Proportional(1), x)), failure(m.Adjustments(classical.ExcessOfLoss(1), []float64{x}))},
			"loading":     {failure(m.Reinsure(classical.Proportional(x), 1)), failure2(m.BestRetention(classical.ExcessOfLoss(x)))},
		} {
			for _, err := range errs {
				refuses(t, err, estimate.ErrInvalid, words)
			}
		}
	}
}

func TestOtherBadInputIsNamed(t *testing.T) {
	for words, errs := range map[string][]error{
		"empty":           append(gridErrors(erlangModel, nil), failure(erlangModel.Adjustments(classical.ExcessOfLoss(1), nil))),
		"missing":         modelErrors(classical.Model{Rate: 1, Premium: 1}),
		"negative values": modelErrors(classical.Model{Rate: 1, Premium: 1, Claims: law.Uniform{Min: -1, Max: 1}}),
		"Rate/Premium":    gridErrors(classical.Model{Rate: 1e-300, Premium: 1e300, Claims: unitClaims}, []float64{1}),
		"Sigma²":          gridErrors(classical.Model{Rate: 1, Premium: 2, Claims: unitClaims, Sigma: 1e-170}, []float64{1}),
		"Treaty":          {failure(erlangModel.Reinsure(classical.Treaty{}, 1))},
		"at most 1":       {failure(erlangModel.Reinsure(classical.Proportional(1), 2))},
		"immediate":       {failure(perturbedModel.PremiumFor(0, 0.1))},
	} {
		for _, err := range errs {
			refuses(t, err, estimate.ErrInvalid, words)
		}
	}
}

func TestRequestsOutOfScopeSayWhy(t *testing.T) {
	m, us := erlangModel, []float64{10}
	refuses(t, failure(lomaxModel.Diffusion(us)), estimate.ErrUnsupported, "E[Y^2]")
	refuses(t, failure(lomaxModel.DeVylder(us)), estimate.ErrUnsupported, "E[Y^3]")
	refuses(t, failure(m.Subexponential(us)), estimate.ErrUnsupported, "light tail")
	refuses(t, failure2(m.BestRetention(classical.Proportional(0.1))), estimate.ErrUnsupported, "ceding every claim")
	refuses(t, failure(m.Reinsure(classical.Proportional(1), 0.1)), estimate.ErrNoProfit, "costs 3.6")
	refuses(t, failure2(m.Bounds(1e-9, us)), estimate.ErrLimit, "steps")
	refuses(t, failure(m.SimulateBefore(1e12, us)), estimate.ErrLimit, "steps")
	refuses(t, failure2(m.SamplePath(1e7, 1)), estimate.ErrLimit, "steps")
	refuses(t, failure(m.Capital(1e-300)), estimate.ErrLimit, "at least")
	m.Premium = 2 + 1e-10
	refuses(t, failure(m.Simulate(us)), estimate.ErrLimit, "steps")
	refuses(t, failure(m.SimulateRare(us)), estimate.ErrLimit, "steps")
}

// Each law behaves at the points that Validate probes, and not between 2 and 2.5.
func TestMisbehavingSurvival(t *testing.T) {
	for name, fault := range map[string]func() float64{
		"NaN": math.NaN, "panic": func() float64 { panic("oops") }, "negative": func() float64 { return -1 }, "large": func() float64 { return 3 },
	} {
		m := classical.Model{Rate: 1, Premium: 3, Claims: law.Custom{RandFunc: unitClaims.Rand, SurvivalFunc: func(x float64) float64 {
			if x > 2 && x < 2.5 {
				return fault()
			}
			return unitClaims.Survival(x)
		}}}
		for i, err := range modelErrors(m)[:4] { // the others need only return
			if !errors.Is(err, estimate.ErrInvalid) {
				t.Errorf("%s: call %d gave %v", name, i, err)
			}
		}
	}
}

func TestMisbehavingSampler(t *testing.T) {
	for _, draw := range []func(*rand.Rand) float64{
		func(*rand.Rand) float64 { panic("oops") },
		func(r *rand.Rand) float64 { return r.NormFloat64() },
		func(r *rand.Rand) float64 { return math.Sqrt(r.Float64() - 1e-3) }, // seldom NaN
	} {
		for _, sigma := range []float64{0, 1} {
			m := classical.Model{Rate: 1, Premium: 2, Claims: law.Custom{SurvivalFunc: unitClaims.Survival, RandFunc: draw}, Sigma: sigma}
			for _, err := range []error{failure(m.Simulate([]float64{50})), failure(m.SimulateBefore(9, []float64{50})), failure2(m.SamplePath(1e5, 50))} {
				refuses(t, err, estimate.ErrInvalid, "")
			}
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stop := estimate.Progress(func(int, int) { cancel() })
	refuses(t, failure(erlangModel.SimulateBefore(100, []float64{1}, estimate.Context(ctx), stop, estimate.Paths(1e11))), context.Canceled, "")
	for _, err := range solverErrors(erlangModel, []float64{1}, estimate.Context(ctx)) {
		refuses(t, err, context.Canceled, "")
	}
}

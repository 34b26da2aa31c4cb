package proptest_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.org/ruin/ruinkit/aggregate"
	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/cox"
	"example.org/ruin/ruinkit/diffusion"
	"example.org/ruin/ruinkit/dividends"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/proptest"
	"example.org/ruin/ruinkit/invest"
	"example.org/ruin/ruinkit/law"
)

type question func(m classical.Model, us []float64) ([]estimate.Value, error)

func values(c estimate.Curve, err error) (vs []estimate.Value, _ error) {
	for i, p := range c.P {
		vs = append(vs, estimate.Value{X: p, Err: c.Err[i]})
	}
	return vs, err
}

// questions holds one call for each way in which a solver integrates a law.
var questions = map[string]question{
	"Ruin":     func(m classical.Model, us []float64) ([]estimate.Value, error) { return values(m.Ruin(us)) },
	"DeVylder": func(m classical.Model, us []float64) ([]estimate.Value, error) { return values(m.DeVylder(us)) },
	"RuinBefore": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(m.RuinBefore(5, us))
	},
	"DiscountedRuin": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(m.DiscountedRuin(0.05, us))
	},
	"MeanDeficit": func(m classical.Model, us []float64) ([]estimate.Value, error) { return m.MeanDeficit(us) },
	"Bounds": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		_, upper, err := m.Bounds(0.25, us)
		return values(upper, err)
	},
	"renewal": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(classical.Renewal{Waits: law.Gamma{Shape: 1.5, Rate: 1.5}, Premium: m.Premium, Claims: m.Claims}.Ruin(us))
	},
	"dividends": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return dividends.Model{Surplus: m, Discount: 0.05}.Value(dividends.Barrier(4), us)
	},
	"total": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(aggregate.Model{Count: aggregate.Poisson{Mean: 3}, Claims: m.Claims}.Tail(us))
	},
	"year ends": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(aggregate.Annual{Premium: m.Premium, Loss: m.Claims}.RuinWithin(3, us))
	},
	"cox": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(cox.Model{Rates: []float64{1}, Premiums: []float64{m.Premium}, Interest: 0.05, Claims: m.Claims}.Ruin(us))
	},
	"diffusion": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		return values(diffusion.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims, Interest: 0.05}.Ruin(us))
	},
	"invest": func(m classical.Model, us []float64) ([]estimate.Value, error) {
		returns := law.NewDiscrete([]float64{0.2, -0.1}, nil)
		market := invest.Model{Rate: 1, Premium: m.Premium, Claims: m.Claims, MarketRate: 2, Returns: returns, Fraction: 1}
		return values(market.Under(invest.Proportional(0.25)).Ruin(us))
	},
}

// A law that hides its kinks and jumps gives the answer of one that declares them, within the stated errors.
func TestPropertiesOfUndeclaredBreaks(t *testing.T) {
	missed := map[string]int{}
	proptest.Run(t, 10, func(t *testing.T, r *rand.Rand) {
		own, exact := proptest.Kinked(r, r.IntN(2) == 0)
		premium, us := 1+proptest.LogUniform(r, 0.05, 2), []float64{0, proptest.LogUniform(r, 0.1, 3), proptest.LogUniform(r, 3, 20)}
		for name, ask := range questions {
			t.Run(name, func(t *testing.T) {
				want, twinErr := ask(classical.Model{Rate: 1, Premium: premium, Claims: exact}, us)
				got, err := ask(classical.Model{Rate: 1, Premium: premium, Claims: own}, us)
				for _, err := range []error{err, twinErr} {
					if err != nil && !errors.Is(err, estimate.ErrTolerance) || len(got) != len(us) || len(want) != len(us) {
						t.Fatalf("%d and %d values, %v, for %+v", len(got), len(want), err, exact)
					}
				}
				if err != nil && twinErr == nil {
					missed[name]++
				}
				for i, v := range got {
					if !(math.Abs(v.X-want[i].X) <= v.Err+want[i].Err) {
						t.Errorf("at %v: %.15g ± %.2g, want %.15g ± %.2g, for %+v", us[i], v.X, v.Err, want[i].X, want[i].Err, exact)
					}
				}
			})
		}
	})
	t.Log("tolerances that only the user's own law missed:", missed)
}

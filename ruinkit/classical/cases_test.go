package classical_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

var (
	unitClaims       = law.Exponential{Rate: 1}
	exponentialModel = classical.Model{Rate: 1, Premium: 1.2, Claims: unitClaims}
	erlangModel      = classical.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}}
	perturbedModel   = classical.Model{Rate: 1, Premium: 2.4, Claims: law.Gamma{Shape: 2, Rate: 1}, Sigma: 1}
	lomaxModel       = classical.Model{Rate: 1, Premium: 1.1, Claims: law.Lomax{Shape: 2, Scale: 1}}
	lognormalModel   = classical.Model{Rate: 1, Premium: 1.1, Claims: law.LogNormal{Mu: -1.62, Sigma: 1.8}}
	weibullModel     = classical.Model{Rate: 1, Premium: 1.2, Claims: law.Weibull{Shape: 0.5, Scale: 0.5}}
)

// ok returns v, and panics on an error.
func ok[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func within(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.15g, want %.15g: off by %.2g, allowed %.2g", what, got, want, math.Abs(got/want-1), relative)
	}
}

// covers checks that c's errors cover its distance from values known to the relative accuracy.
func covers(t *testing.T, c estimate.Curve, want []float64, accuracy float64) {
	t.Helper()
	for i, p := range want {
		if !(math.Abs(c.P[i]-p) <= c.Err[i]+accuracy*p) {
			t.Errorf("%s at %g: %.15g ± %.2g, want %.15g", c.Method, c.U[i], c.P[i], c.Err[i], p)
		}
	}
}

func tabulated(us []float64, f func(float64) float64) (values []float64) {
	for _, u := range us {
		values = append(values, f(u))
	}
	return values
}

func danishModel() classical.Model {
	file := ok(os.Open("../../notebooks/data/danish-fire.csv"))
	defer file.Close()
	var losses []float64
	for _, row := range ok(csv.NewReader(file).ReadAll())[1:] {
		losses = append(losses, ok(strconv.ParseFloat(row[1], 64)))
	}
	return classical.Model{Rate: 197, Premium: 800.23, Claims: law.NewDiscrete(losses, nil)}
}

func hyperexponential(weight, first, second float64) law.Law {
	return law.NewMixture([]float64{weight, 1 - weight}, law.Exponential{Rate: first}, law.Exponential{Rate: second})
}

// The values come from multiprecision Laplace inversion, and for the Danish
// losses from the renewal equation on two grids with extrapolation.
func TestRuinAgainstIndependentValues(t *testing.T) {
	for _, c := range []struct {
		name                string
		model               classical.Model
		us, want            []float64
		accuracy, tolerance float64
	}{
		{"erlang-2", erlangModel, []float64{1, 10, 100, 400},
			[]float64{0.7562435855441, 0.2741068587218, 1.014367712341e-05, 1.713090965615e-20}, 1e-11, 1e-8},
		{"gamma-half", classical.Model{Rate: 1, Premium: 1.1, Claims: law.Gamma{Shape: 0.5, Rate: 0.5}}, []float64{0.01, 1, 20, 200},
			[]float64{0.9083049259327, 0.8494945299334, 0.2709476573092, 5.559306923949e-06}, 1e-11, 1e-8},
		{"hyperexponential", classical.Model{Rate: 2, Premium: 2, Claims: hyperexponential(0.9, 3, 0.2)}, []float64{0.5, 10, 100},
			[]float64{0.7310826623417, 0.4146311731919, 0.002691632712695}, 1e-11, 1e-8},
		{"lomax-2", lomaxModel, []float64{1, 10, 100, 1000},
			[]float64{0.8501449433856, 0.6271279495928, 0.164859140894, 0.01134433713065}, 1e-11, 1e-8},
		{"lomax-1.5", classical.Model{Rate: 1, Premium: 2.6, Claims: law.Lomax{Shape: 1.5, Scale: 1}}, []float64{1, 100, 1e4, 1e6},
			[]float64{0.7084802905877, 0.2813577283958, 0.0332518620754, 0.003333251272827}, 1e-11, 1e-8},
		{"lognormal", lognormalModel, []float64{1, 100, 1000},
			[]float64{0.869381122068833, 0.343954418097595, 0.0109919002733141}, 1e-13, 1e-8},
		{"weibull-half", weibullModel, []float64{1, 50, 200},
			[]float64{0.759568766636246, 0.061354239943501, 4.69758024913945e-05}, 1e-13, 1e-8},
		{"perturbed-erlang-2", perturbedModel, []float64{0.1, 1, 10, 50},
			[]float64{0.9362528200548, 0.7923807910901, 0.3215244064181, 0.005666240364913}, 1e-11, 1e-8},
		{"danish-empirical", danishModel(), []float64{10, 100, 500, 1000},
			[]float64{0.583914448, 0.210556987, 0.00640498738, 7.18036414e-05}, 1e-7, 1e-6},
	} {
		t.Run(c.name, func(t *testing.T) {
			psi := ok(c.model.Ruin(c.us))
			covers(t, psi, c.want, c.accuracy)
			for i, p := range psi.P {
				if psi.Err[i] > c.tolerance*p {
					t.Errorf("at %g the error %.2g of %g misses the tolerance", c.us[i], psi.Err[i], p)
				}
			}
			lower, upper, err := c.model.Bounds(c.us[len(c.us)-1]/5000, c.us)
			if err != nil {
				t.Fatal(err)
			}
			for i, p := range c.want {
				if !(lower.P[i] <= p && p <= upper.P[i]) {
					t.Errorf("at %g the bounds %g and %g miss %g", c.us[i], lower.P[i], upper.P[i], p)
				}
			}
		})
	}
}

func TestRuinAgainstPublishedValues(t *testing.T) {
	for _, c := range []struct {
		source    string
		model     classical.Model
		us, want  []float64
		tolerance float64
	}{
		{"Goffard, Loisel and Pommeret (2015 preprint), Tables 1 and 2",
			classical.Model{Rate: 1, Premium: 3.6, Claims: law.Gamma{Shape: 3, Rate: 1}},
			[]float64{1.96267, 6.65508, 12.9368, 22.4715, 42.9596}, []float64{0.724973, 0.486116, 0.283391, 0.124934, 0.0214951}, 2e-6},
		{"Mista, XploRe help pages (2003), INSexactmix2exps",
			classical.Model{Rate: 1, Premium: 2.5566666666666666, Claims: hyperexponential(0.3, 0.2, 1.5)},
			[]float64{1, 2, 5, 10}, []float64{0.70156, 0.65634, 0.55346, 0.41986}, 6e-6},
	} {
		for i, p := range ok(c.model.Ruin(c.us)).P {
			within(t, c.source, p, c.want[i], c.tolerance/c.want[i])
		}
	}
}

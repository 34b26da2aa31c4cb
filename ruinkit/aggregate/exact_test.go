package aggregate_test

import (
	"fmt"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/aggregate"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// overCount returns E f(N). It sums outwards from the mean, by the ratios of the probabilities.
func overCount(count aggregate.Count, f func(n float64) float64) float64 {
	var mean float64
	var ratio func(n float64) float64 // P(N = n + 1)/P(N = n)
	switch c := count.(type) {
	case aggregate.Fixed:
		return f(float64(c.N))
	case aggregate.Poisson:
		mean, ratio = c.Mean, func(n float64) float64 { return c.Mean / (n + 1) }
	case aggregate.NegativeBinomial:
		mean, ratio = c.Mean, func(n float64) float64 { return (n + c.Size) / (n + 1) * c.Mean / (c.Mean + c.Size) }
	case aggregate.Binomial:
		trials := float64(c.Trials)
		mean, ratio = trials*c.Probability, func(n float64) float64 { return (trials - n) / (n + 1) * c.Probability / (1 - c.Probability) }
	}
	sum, total := 0.0, 0.0
	for n, w := math.Floor(mean), 1.0; w > 1e-45; n, w = n+1, w*ratio(n) {
		sum, total = sum+w*f(n), total+w
	}
	for n, w := math.Floor(mean)-1, 1.0; n >= 0 && w > 1e-45; n-- {
		w /= ratio(n)
		sum, total = sum+w*f(n), total+w
	}
	return sum / total
}

// gammaTail returns P(G > x) for a gamma law with rate 1.
func gammaTail(shape, x float64) float64 {
	switch {
	case x < 0:
		return 1
	case shape == 0:
		return 0
	case shape > 1e5: // gonum cuts its series short here, so take Temme's uniform expansion
		d := (x - shape) / shape
		if math.Abs(d) > 0.1 {
			return max(-math.Copysign(1, d), 0)
		}
		ratio := 0.0 // 2(d − log(1 + d))/d²
		for k := 20.0; k >= 2; k-- {
			ratio = 2/k - d*ratio
		}
		eta := d * math.Sqrt(ratio)
		c := -1./3 + eta*(1./12+eta*(-2./135+eta*(1./864+eta/2835))) - (1./540+eta/288)/shape
		return math.Erfc(eta*math.Sqrt(shape/2))/2 + c*math.Exp(-shape*eta*eta/2)/math.Sqrt(2*math.Pi*shape)
	}
	return mathext.GammaIncRegComp(shape, x)
}

// covers fails unless v is within its error of the truth, which is known to a relative slack.
func covers(t *testing.T, what string, v estimate.Value, err error, truth, slack float64) {
	t.Helper()
	if err != nil {
		t.Errorf("%s: %v (%v, truth %v)", what, err, v, truth)
	} else if !(math.Abs(v.X-truth) <= v.Err+slack*truth) && v.X != truth {
		t.Errorf("%s = %.15g ± %.2g, but the truth is %.15g: off by %.2g", what, v.X, v.Err, truth, v.X-truth)
	}
}

func tailAt(m interface {
	Tail([]float64, ...estimate.Option) (estimate.Curve, error)
}, x float64, opts ...estimate.Option) (estimate.Value, error) {
	c, err := m.Tail([]float64{x}, opts...)
	if len(c.P) == 0 {
		return estimate.Value{}, err
	}
	return estimate.Value{X: c.P[0], Err: c.Err[0]}, err
}

// quick leaves the slowest cases to make properties.
var quick = os.Getenv("RUINKIT_MODELS") == ""

var levels = []float64{0.01, 0.5, 0.995, 1 - 1e-6, 1 - 1e-12}

var counts = []aggregate.Count{
	aggregate.Poisson{Mean: 0.01}, aggregate.Poisson{Mean: 3}, aggregate.Poisson{Mean: 40}, aggregate.Poisson{Mean: 1000},
	aggregate.Poisson{Mean: 1e6}, aggregate.NegativeBinomial{Mean: 0.01, Size: 0.2}, aggregate.NegativeBinomial{Mean: 20, Size: 0.5},
	aggregate.NegativeBinomial{Mean: 1e4, Size: 200}, aggregate.Binomial{Trials: 10, Probability: 0.3},
	aggregate.Binomial{Trials: 1e5, Probability: 0.9}, aggregate.Fixed{N: 1}, aggregate.Fixed{N: 2}, aggregate.Fixed{N: 500},
}

// agrees sets the quantiles of m, and the tails and premiums at them, against exact ones.
func agrees(t *testing.T, m aggregate.Model, tail, premium func(x float64) float64) {
	t.Helper()
	const slack = 2e-11 // of the exact values
	for _, level := range levels {
		p := 1 - level
		q, err := m.Quantile(level)
		if err != nil || tail(q.X+q.Err) > p*(1+slack) || q.X > 0 && tail(q.X-q.Err) < p*(1-slack) {
			t.Errorf("Quantile(%v) = %v, %v, where the tail is %v", level, q, err, tail(q.X))
			continue
		}
		v, err := tailAt(m, q.X)
		covers(t, fmt.Sprint("Tail at ", q.X), v, err, tail(q.X), slack)
		if premium != nil {
			excess := premium(q.X)
			v, err = m.StopLoss(q.X)
			covers(t, fmt.Sprint("StopLoss at ", q.X), v, err, excess, 1000*slack)
			v, err = m.TailValue(level)
			covers(t, fmt.Sprint("TailValue at ", level), v, err, q.X+excess/p, 10*slack)
		}
	}
}

// The sum of n gamma claims has a gamma law. A shape of 5,000 puts the claims close to a lattice.
func TestPropertiesOfGammaClaims(t *testing.T) {
	t.Parallel()
	for i, count := range counts {
		for _, shape := range []float64{0.2, 2, 5000} {
			if quick && (shape > 2 && i != 8 || shape < 2 && i%4 != 0) {
				continue
			}
			t.Run(fmt.Sprintf("%T%v/%v", count, count, shape), func(t *testing.T) {
				agrees(t, aggregate.Model{Count: count, Claims: law.Gamma{Shape: shape, Rate: 1}}, func(x float64) float64 {
					return overCount(count, func(n float64) float64 { return gammaTail(n*shape, x) })
				}, func(x float64) float64 {
					return overCount(count, func(n float64) float64 { return n*shape*gammaTail(n*shape+1, x) - x*gammaTail(n*shape, x) })
				})
			})
		}
	}
}

var levy = law.Custom{SurvivalFunc: func(y float64) float64 { return math.Erf(1 / math.Sqrt(2*y)) }}

// The sum of n Lévy claims, whose mean is infinite, is n² times one of them.
func TestLevyClaims(t *testing.T) {
	t.Parallel()
	for _, count := range counts {
		t.Run(fmt.Sprintf("%T%v", count, count), func(t *testing.T) {
			agrees(t, aggregate.Model{Count: count, Claims: levy}, func(x float64) float64 {
				return overCount(count, func(n float64) float64 { return min(n, 1) * levy.Survival(x/max(n*n, 1)) })
			}, nil)
		})
	}
}

func TestClaimsOfOneSize(t *testing.T) {
	for _, count := range counts {
		t.Run(fmt.Sprintf("%T%v", count, count), func(t *testing.T) {
			agrees(t, aggregate.Model{Count: count, Claims: law.NewDiscrete([]float64{0.25}, nil)}, func(x float64) float64 {
				return overCount(count, func(n float64) float64 { return max(min(n-math.Floor(4*x), 1), 0) })
			}, func(x float64) float64 {
				return overCount(count, func(n float64) float64 { return max(n/4-x, 0) })
			})
		})
	}
}

// The values were computed for this project by a tilted FFT on two grids, and by a series over the count.
func TestReferenceQuantiles(t *testing.T) {
	for _, c := range []struct {
		m    aggregate.Model
		want [3]float64
	}{
		{aggregate.Model{Count: aggregate.Poisson{Mean: 100}, Claims: law.LogNormal{Sigma: 2}}, [3]float64{628.53623, 3190.2997, 5853.0601}},
		{aggregate.Model{Count: aggregate.Poisson{Mean: 10}, Claims: law.Lomax{Shape: 1.5, Scale: 1}}, [3]float64{12.884827, 177.05376, 482.93628}},
		{aggregate.Model{Count: aggregate.NegativeBinomial{Mean: 50, Size: 4}, Claims: law.Gamma{Shape: 0.5, Rate: 0.1}}, [3]float64{226.68242, 737.55046, 883.58282}},
	} {
		for i, level := range []float64{0.5, 0.995, 0.999} {
			q, err := c.m.Quantile(level)
			covers(t, fmt.Sprint(c.m, level), q, err, c.want[i], 1e-6)
		}
	}
}

// Grübel and Hermesmeier, ASTIN Bulletin 29 (1999), Table 1, print four digits of P(|S − x| < ½).
// The six here are those of the exact series over the count.
func TestPublishedLevyMasses(t *testing.T) {
	m := aggregate.Model{Count: aggregate.Poisson{Mean: 20}, Claims: levy}
	for x, want := range map[float64]float64{1: 1.07779e-7, 10: 3.07538e-5, 100: 1.15548e-3, 1000: 2.01294e-4} {
		c, err := m.Tail([]float64{x - 0.5, x + 0.5}, estimate.Tolerance(1e-9))
		covers(t, fmt.Sprint("the mass near ", x), estimate.Value{X: c.P[0] - c.P[1], Err: c.Err[0] + c.Err[1]}, err, want, 5e-6)
	}
}

// Here the total exceeds x about as often by one rare claim as by a million small ones. A rare claim
// is exponential, so it adds a term in the generating function of the others; two of them add 1e-10 of that.
func TestRareLargeClaimAmongMany(t *testing.T) {
	const many, rare, size = 1e6, 1e-10, 3000
	count := aggregate.Poisson{Mean: many}
	m := aggregate.Sum{{Count: count, Claims: law.Exponential{Rate: 1}}, {Count: aggregate.Poisson{Mean: rare}, Claims: law.Exponential{Rate: 1. / size}}}
	for _, x := range []float64{many + 9000, many + 10_000, many + 12_000} {
		large := rare * math.Exp(many/(size-1)-x/size)
		v, err := tailAt(m, x)
		covers(t, fmt.Sprint("Tail at ", x), v, err, overCount(count, func(n float64) float64 { return gammaTail(n, x) })+large, 1e-8)
		v, err = m.StopLoss(x)
		covers(t, fmt.Sprint("StopLoss at ", x), v, err, size*large+overCount(count, func(n float64) float64 { return n*gammaTail(n+1, x) - x*gammaTail(n, x) }), 1e-7)
	}
}

// tailIsPanjers compares the two methods for claims on a lattice.
func tailIsPanjers(t *testing.T, m aggregate.Model, xs ...float64) {
	t.Helper()
	alike(t, "against the recursion", must(m.Tail(xs)), must(m.Panjer(xs)))
}

// The large sizes are each rarer than one claim in twenty, but come every year and leave a ripple in the tail.
func TestRippleOfRareSizes(t *testing.T) {
	sizes := []float64{1, 2, 3, 5, 49, 105, 142, 323, 767}
	shares := []float64{0.8486, 0.0108, 0.0584, 0.0051, 0.0404, 0.0102, 0.0122, 0.0061, 0.0083}
	tailIsPanjers(t, aggregate.Model{Count: aggregate.Fixed{N: 680}, Claims: law.NewDiscrete(sizes, shares)}, 7189, 10622, 14733, 21242)
}

// The series has 8,193 terms, and the rounding of their phases must not add up.
func TestRoundingOnAFineLattice(t *testing.T) {
	claims := law.NewDiscrete([]float64{4.824469649785383e+10, 1.5550873837808218e+11}, []float64{0.99098417939778, 0.009015820602219901})
	m := aggregate.Model{Count: aggregate.Binomial{Trials: 3, Probability: 0.36538879177379896}, Claims: claims}
	tailIsPanjers(t, m, 3.592620519898793e+11, 4.1e11, 4.66e11)
}

package law

import (
	"math"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// BlackScholesReturn is the return R of the price exp(Drift·t + Sigma·W_t) over
// an exponential time with rate MarketRate. Then log(1 + R) is asymmetric
// Laplace, and
//
//	E (1 + R)^m = ν/(ν − m·Drift − m²·Sigma²/2),  ν = MarketRate.
type BlackScholesReturn struct{ MarketRate, Drift, Sigma float64 }

// Validate names the parameter that is out of range, if any.
func (b BlackScholesReturn) Validate() error {
	return guard.First(guard.Positive("BlackScholesReturn.MarketRate", b.MarketRate),
		guard.Finite("BlackScholesReturn.Drift", b.Drift), guard.Positive("BlackScholesReturn.Sigma", b.Sigma))
}

// Survival returns P(R > x).
func (b BlackScholesReturn) Survival(x float64) float64 {
	if x < 0 {
		return 1 - b.CDF(x)
	}
	up, down := b.rates()
	return down / (up + down) * math.Exp(-up*math.Log1p(x))
}

// Rand draws R.
func (b BlackScholesReturn) Rand(r *rand.Rand) float64 {
	up, down := b.rates()
	return math.Expm1(r.ExpFloat64()/up - r.ExpFloat64()/down)
}

// CDF implements [CDF].
func (b BlackScholesReturn) CDF(x float64) float64 {
	if x >= 0 {
		return 1 - b.Survival(x)
	}
	up, down := b.rates()
	return up / (up + down) * math.Exp(down*math.Log1p(max(x, -1)))
}

// Density implements [Density].
func (b BlackScholesReturn) Density(x float64) float64 {
	up, down := b.rates()
	switch {
	case x <= -1:
		return 0
	case x < 0:
		return down * b.CDF(x) / (1 + x)
	}
	return up * b.Survival(x) / (1 + x)
}

// InverseSurvival implements [InverseSurvival].
func (b BlackScholesReturn) InverseSurvival(p float64) float64 {
	up, down := b.rates()
	if gain := down / (up + down); p > gain {
		return math.Expm1(math.Log((1-p)/(1-gain)) / down)
	}
	return math.Expm1(-math.Log(p*(up+down)/down) / up)
}

// Quantile implements [Quantile].
func (b BlackScholesReturn) Quantile(p float64) float64 {
	if up, down := b.rates(); p < up/(up+down) {
		return math.Expm1(math.Log(p*(up+down)/up) / down)
	}
	return b.InverseSurvival(1 - p)
}

// Mean implements [Mean].
func (b BlackScholesReturn) Mean() float64 {
	growth := b.Drift + b.Sigma*b.Sigma/2
	return growth / max(b.MarketRate-growth, 0)
}

// MGFLimit implements [MGFLimit].
func (BlackScholesReturn) MGFLimit() float64 { return 0 }

// Support implements [Support].
func (BlackScholesReturn) Support() (lo, hi float64) { return -1, math.Inf(1) }

// TailIndex implements [TailIndex].
func (b BlackScholesReturn) TailIndex() (float64, bool) {
	up, _ := b.rates()
	return up, true
}

// rates returns the rates of the two exponential sides of log(1 + R).
func (b BlackScholesReturn) rates() (up, down float64) {
	sum := math.Abs(b.Drift) + math.Sqrt(b.Drift*b.Drift+2*b.MarketRate*b.Sigma*b.Sigma)
	up, down = 2*b.MarketRate/sum, sum/(b.Sigma*b.Sigma)
	if b.Drift < 0 {
		return down, up
	}
	return up, down
}

package law

import (
	"math"

	"example.org/ruin/ruinkit/internal/num"
)

// precision is the relative tolerance of every integral in this package.
const precision = 1e-13

// deepest is the −log P(Y > x) at which the survival function is about to leave float64.
const deepest = 690

// Mean returns E Y, which may be +Inf.
func Mean(l Law) float64 {
	if m, ok := l.(interface{ Mean() float64 }); ok && !broken(l) {
		return m.Mean()
	}
	return Moment(l, 1)
}

// Moment returns E Y^k for k ≥ 0, which may be +Inf.
func Moment(l Law, k int) float64 {
	if broken(l) || k < 0 {
		return math.NaN()
	}
	if k == 0 {
		return 1
	}
	if m, ok := l.(interface{ Moment(int) float64 }); ok {
		return m.Moment(k)
	}
	p := float64(k)
	if index, ok := TailIndex(l); ok && index <= p*(1+1e-9) {
		if index > 0.99*p && lossOf(l).Lost() { // too near to tell
			return math.NaN()
		}
		return math.Inf(1)
	}
	return byParts(l, func(x float64) float64 { return math.Pow(x, p) },
		func(x, tail float64) float64 { return p * math.Pow(x, p-1) * tail })
}

// StopLoss returns E (Y − x)⁺, the integral of the survival function from x on.
func StopLoss(l Law, x float64) float64 {
	switch {
	case broken(l) || math.IsNaN(x):
		return math.NaN()
	case math.IsInf(x, 0):
		return max(0, -x)
	}
	if s, ok := l.(interface{ StopLoss(float64) float64 }); ok {
		return s.StopLoss(x)
	}
	return layer(l, x, math.Inf(1))
}

// Layer returns the integral of the survival function from a to b: the expected
// payment of a cover for the part of a claim between them. It is finite for a
// finite b even if the mean is not.
func Layer(l Law, a, b float64) float64 {
	switch {
	case broken(l) || math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case b <= a:
		return 0
	case math.IsInf(a, -1):
		return math.Inf(1)
	}
	if _, ok := l.(interface{ StopLoss(float64) float64 }); ok {
		from, to := StopLoss(l, a), StopLoss(l, b)
		if to <= 0.999*from && !math.IsInf(to, 1) { // else the difference cancels
			return from - to
		}
	}
	return layer(l, a, b)
}

// layer integrates the survival function, unless too much of it is lost.
func layer(l Law, a, b float64) float64 {
	if loss := lossOf(l); loss.Lost() {
		// The first test is enough for most laws, and spares an integral.
		doubt := loss.Area(a, b) / lostShare
		if doubt > min(spread(l), b)*l.Survival(0)/2 && (math.IsInf(doubt, 1) || doubt > area(l, 0, b, times1)) {
			return math.NaN()
		}
	}
	return area(l, a, b, times1)
}

// MGF returns E exp(tY), which may be +Inf.
func MGF(l Law, t float64) float64 {
	if broken(l) {
		return math.NaN()
	}
	if m, ok := l.(interface{ MGF(float64) float64 }); ok {
		return m.MGF(t)
	}
	if t == 0 {
		return 1
	}
	if m := 1 + t*MGFSecant(l, t); !(m < 0.01) {
		return m
	}
	return Expect(l, func(y float64) float64 { return math.Exp(t * y) })
}

// MGFSecant returns (E exp(tY) − 1)/t without cancellation, and the mean at
// t = 0. In its terms the Lundberg equation is λ·MGFSecant(R) = c, which has no
// trivial root.
func MGFSecant(l Law, t float64) float64 {
	switch {
	case broken(l) || math.IsNaN(t) || math.IsInf(t, 0):
		return math.NaN()
	case t == 0:
		return Mean(l)
	}
	if m, ok := l.(interface{ MGFSecant(float64) float64 }); ok {
		return m.MGFSecant(t)
	}
	return mgfSecant(l, t)
}

func mgfSecant(l Law, t float64) float64 {
	if t > 0 && t >= MGFLimit(l) {
		if lossOf(l).Lost() {
			return math.NaN()
		}
		return math.Inf(1)
	}
	breaks := []float64{-4 / t, -40 / t} // a strong discount hides all of the law but its start
	end, _, rest := underflow(l, t)
	if rest > 0 {
		breaks = append(breaks, end)
	}
	return rest + byParts(l, func(x float64) float64 { return math.Expm1(t*x) / t }, func(x, tail float64) float64 {
		if x > end || tail < 1e-305 { // math.Log is wrong for subnormal numbers on some processors
			return 0
		}
		return math.Exp(t*x + math.Log(tail))
	}, breaks...)
}

// underflow returns where the survival function leaves float64, its hazard rate there,
// and the integral of exp(tx)·P(Y > x) from there on if that rate stays. This counts
// only for a t close to [MGFLimit]; for others the end is +Inf and the rest 0.
func underflow(l Law, t float64) (end, hazard, rest float64) {
	if t <= 0 || t < 0.9*MGFLimit(l) || lossOf(l).Lost() {
		return math.Inf(1), 0, 0
	}
	end = InverseSurvival(l, math.Exp(-deepest))
	hazard = math.Log(l.Survival(0.99*end)/l.Survival(end)) / (0.01 * end)
	if !(hazard > t) {
		hazard = MGFLimit(l)
	}
	return end, hazard, math.Exp(t*end+math.Log(l.Survival(end))) / (hazard - t)
}

// byParts returns E g(Y) for a g with g(0) = 0, from slope(x, p) = g′(x)·p.
func byParts(l Law, g func(float64) float64, slope func(x, tail float64) float64, breaks ...float64) float64 {
	if sum, ok := sumAtoms(l, g); ok {
		return sum
	}
	if wrongBelowZero(l) {
		return math.NaN()
	}
	sum := area(l, 0, math.Inf(1), slope, breaks...)
	lo, _ := Support(l)
	below := func(x float64) float64 { return slope(-x, CDF(l, -x)) }
	var part float64
	if math.IsInf(lo, -1) {
		part, _ = num.Integrand{F: below}.IntegrateTail(0, spread(l), precision)
	} else if lo < 0 {
		mirrored := append(Breaks(l), Quantile(l, 1e-2), Quantile(l, 1e-6), Quantile(l, 1e-12))
		for i := range mirrored {
			mirrored[i] = -mirrored[i]
		}
		part, _ = num.Integrate(below, 0, -lo, precision, mirrored...)
	}
	if !(lossOf(l).Effect(g) <= lostShare*(math.Abs(sum)+math.Abs(part))) {
		return math.NaN()
	}
	return sum - part
}

func times1(_, tail float64) float64 { return tail }

// area integrates f(x, P(Y > x)) from a finite a to b, where f(x, 0) = 0.
func area(l Law, a, b float64, f func(x, tail float64) float64, breaks ...float64) float64 {
	_, hi := Support(l)
	b = min(b, hi)
	start := survival(l, a)
	if b <= a || start == 0 {
		return 0
	}
	weighted := func(x, tail float64) float64 {
		if tail == 0 {
			return 0
		}
		return f(x, tail)
	}
	integrand := num.Integrand{F: func(x float64) float64 { return weighted(x, survival(l, x)) }, MostNoise: lostShare}
	if loss := lossOf(l); loss.Lost() {
		integrand.Noise = func(x float64) float64 { return math.Abs(weighted(x, min(loss.Noise, 2*survival(l, x)))) }
	}
	scale := max(InverseSurvival(l, start/2)-a, 1e-6*math.Abs(a))
	breaks = append(breaks, Breaks(l)...)
	if a < 0 {
		breaks = append(breaks, 0)
	}
	if math.IsInf(b, 1) {
		sum, _ := integrand.IntegrateTail(a, scale, precision, breaks...)
		return sum
	}
	// In a widely spread mixture, a long first panel would hide the components that fall fast.
	for width := min(scale, b-a); width > max(100*math.Abs(a), 1e-9*scale); width /= 256 {
		breaks = append(breaks, a+width/256)
	}
	for width := scale; width > 0 && a+width < b; width *= 4 {
		breaks = append(breaks, a+width)
	}
	sum, _ := integrand.Integrate(a, b, precision, breaks...)
	return sum
}

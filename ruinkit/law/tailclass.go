package law

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/guard"
)

// TailClass says to which of three classes of heavy tails a law belongs, by what
// its survival function F̄ does as x grows. R lies within both D and L.
type TailClass struct {
	Regular   bool    // R: F̄(xy)/F̄(x) tends to y^−Index for every y > 0
	Dominated bool    // D: F̄(xy)/F̄(x) stays bounded for 0 < y < 1
	Long      bool    // L: F̄(x + y)/F̄(x) tends to 1 for every y
	Index     float64 // γ if Regular, and otherwise 0
}

// Classify places l in or out of the classes R, D and L. It is a diagnosis, not a
// proof: it looks at the tail as far out as float64 holds it, to 1e-280 at most.
// A bounded law is in none of the classes. A lost tail (see [CheckTail]) is seen
// only down to 1e-12.
func Classify(l Law) (class TailClass, err error) {
	defer guard.Recover(&err)
	if err := Validate(l); err != nil {
		return class, err
	}
	x, _, unbounded := farTail(l)
	index, hasIndex := TailIndex(l)
	if !unbounded || !(x[0] > 0) {
		// A power so steep that the tail underflows at once is known by its closed form.
		return TailClass{Regular: hasIndex, Dominated: hasIndex, Long: hasIndex, Index: index}, nil
	}
	// Some steps back that are incommensurate, so that no periodic tail fits them all.
	near, far := drops(l, x[0], x[1], 0.5), drops(l, x[1], x[2], 0.5)
	if hasIndex && steady(far) && steady(drops(l, x[1], x[2], 0.7)) {
		return TailClass{Regular: true, Dominated: true, Long: true, Index: index}, nil
	}
	class.Dominated = hasIndex || slices.Max(far) <= 1.02*slices.Max(near)
	early, late := largestJump(l, x[0], x[1]), largestJump(l, x[1], x[2])
	class.Long = MGFLimit(l) == 0 && late <= max(0.75*early, 1e-3)
	return class, nil
}

const tailProbes = 257

// drops returns log(F̄(xy)/F̄(x)) on a geometric grid between lo and hi.
func drops(l Law, lo, hi, y float64) []float64 {
	values := make([]float64, tailProbes)
	for i := range values {
		x := lo * math.Pow(hi/lo, (float64(i)+0.5)/tailProbes)
		values[i] = math.Log(l.Survival(x*y) / l.Survival(x))
	}
	return values
}

// steady reports whether the values rise or fall without oscillating.
func steady(values []float64) bool {
	travel := 0.0
	for i, v := range values[1:] {
		travel += math.Abs(v - values[i])
	}
	first, last := values[0], values[len(values)-1]
	return travel-math.Abs(last-first) < 0.1*max(first, last)
}

// largestJump returns the largest relative jump of F̄ at quantiles between lo and hi.
func largestJump(l Law, lo, hi float64) (jump float64) {
	top, bottom := l.Survival(lo), l.Survival(math.Nextafter(hi, 0))
	for i := range 16 {
		x := InverseSurvival(l, top*math.Pow(bottom/top, (float64(i)+0.5)/16))
		jump = max(jump, 1-l.Survival(x*(1+1e-10))/l.Survival(x*(1-1e-10)))
	}
	return jump
}

// ScaleRatio returns F̄(xy)/F̄(x), whose behaviour for large x defines the classes R
// and D. It is NaN where F̄(x) is 0 or lost to rounding.
func ScaleRatio(l Law, x, y float64) float64 { return tailRatio(l, x, x*y) }

// ShiftRatio returns F̄(x + y)/F̄(x), which tends to 1 in the class L. It is NaN
// where F̄(x) is 0 or lost to rounding.
func ShiftRatio(l Law, x, y float64) float64 { return tailRatio(l, x, x+y) }

func tailRatio(l Law, from, to float64) float64 {
	if broken(l) || math.IsNaN(from+to) || l.Survival(from) == 0 || lossOf(l).Noise > lostShare*l.Survival(max(from, to)) {
		return math.NaN()
	}
	return l.Survival(to) / l.Survival(from)
}

// SumSurvival returns P(A + B > x) for independent A and B with the laws a and b,
// with its relative accuracy far out. For regularly varying laws it is asymptotic
// to P(A > x) + P(B > x).
func SumSurvival(a, b Law, x float64) float64 {
	if broken(a) || broken(b) || math.IsNaN(x) {
		return math.NaN()
	}
	if math.IsInf(x, 0) {
		return a.Survival(x)
	}
	// Either both exceed x/2, or one does not and the other makes up the rest.
	smaller := func(small, large Law) float64 {
		breaks := []float64{x / 2, x}
		for _, y := range Breaks(large) {
			breaks = append(breaks, x-y)
		}
		return expect(small, func(y float64) float64 {
			if y > x/2 {
				return 0
			}
			return large.Survival(x - y)
		}, lossOf(large).Noise, breaks)
	}
	sum := min(a.Survival(x/2)*b.Survival(x/2)+smaller(a, b)+smaller(b, a), 1)
	if lossOf(a).Noise+lossOf(b).Noise > lostShare*sum {
		return math.NaN()
	}
	return sum
}

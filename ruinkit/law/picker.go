package law

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"example.org/ruin/ruinkit/internal/guard"
)

// totalWeight checks one weight for each of n things and returns their sum.
func totalWeight(owner, things string, n int, weights []float64) (float64, error) {
	if n == 0 {
		return 0, guard.Invalid("%s has no %s", owner, things)
	}
	if len(weights) != n {
		return 0, guard.Invalid("%s has %d %s but %d weights", owner, n, things, len(weights))
	}
	total := 0.0
	for i, w := range weights {
		if !(w >= 0) || math.IsInf(w, 0) {
			return 0, guard.Invalid("%s weight [%d] is %v; it must be finite and at least 0", owner, i, w)
		}
		total += w
	}
	return total, guard.Positive("the sum of the "+owner+" weights", total)
}

// A picker draws an index in constant time, by Walker's alias method.
type picker []struct {
	keep  float64
	alias int
}

// newPicker takes weights with a positive sum.
func newPicker(weights []float64) picker {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	p := make(picker, len(weights))
	var short, long []int
	for i, w := range weights {
		p[i].keep, p[i].alias = w/total*float64(len(p)), i
		if p[i].keep < 1 {
			short = append(short, i)
		} else {
			long = append(long, i)
		}
	}
	for len(short) > 0 && len(long) > 0 {
		i, donor := short[len(short)-1], long[len(long)-1]
		short = short[:len(short)-1]
		p[i].alias = donor
		if p[donor].keep -= 1 - p[i].keep; p[donor].keep < 1 {
			short, long = append(short, donor), long[:len(long)-1]
		}
	}
	return p
}

func (p picker) draw(r *rand.Rand) int {
	i, rest := bits.Mul64(r.Uint64(), uint64(len(p)))
	if float64(rest>>11)*0x1p-53 < p[i].keep {
		return int(i)
	}
	return p[i].alias
}

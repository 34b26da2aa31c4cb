package law

import (
	"math"
	"math/bits"
)

// FromBits turns random 64-bit words into the draws that [Discrete.Rand] would
// make of them, as many as both slices hold. Package sim uses it, since without
// a call or a branch per draw it is several times faster.
func (d Discrete) FromBits(draws []float64, words []uint64) {
	for k, word := range words[:min(len(words), len(draws))] {
		if d.values == nil {
			draws[k] = math.NaN()
			continue
		}
		i, rest := bits.Mul64(word, uint64(len(d.pick)))
		column := &d.pick[i]
		kept := int(int64(math.Float64bits(float64(int64(rest>>11))*0x1p-53-column.keep)) >> 63) // −1 or 0
		draws[k] = d.values[int(i)&kept|column.alias&^kept]
	}
}

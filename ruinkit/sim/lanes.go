package sim

import "math"

// lanes is four xoshiro256+ generators side by side, word by word, as vector
// instructions want them. They make exponential numbers by inversion, with a
// logarithm that has no branch and no table. The portable code and the vector
// code do the same operations in the same order, so they give the same bits.
type lanes [4][4]uint64

// logTable holds the constants of the logarithm, each four times. The vector
// code knows them by their position.
var logTable = func() (table [16][4]uint64) {
	row := []uint64{oneBits, math.Float64bits(2), oneBits - rootHalfBits, mantissaMask, rootHalfBits,
		math.Float64bits(0x1p52), math.Float64bits(0x1p52 + 1023), math.Float64bits(math.Ln2 / 2)}
	for k := 3.0; k <= 17; k += 2 {
		row = append(row, math.Float64bits(1/k))
	}
	for i, x := range row {
		table[i] = [4]uint64{x, x, x, x}
	}
	return table
}()

const (
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd // √½
	mantissaMask = 1<<52 - 1
)

// fillExp fills dst with exponential numbers of the given mean.
func (l *lanes) fillExp(dst []float64, mean float64) {
	whole := len(dst) &^ 3
	l.fillFours(dst[:whole], 2*mean)
	if whole < len(dst) {
		var last [4]float64
		l.fillFours(last[:], 2*mean)
		copy(dst[whole:], last[:])
	}
}

// fillPortable fills dst, whose length is a multiple of 4, with −scale/2·log(U).
func (l *lanes) fillPortable(dst []float64, scale float64) {
	for lane := range 4 {
		s := state{l[0][lane], l[1][lane], l[2][lane], l[3][lane]}
		for i := lane; i < len(dst); i += 4 {
			dst[i] = scale * halfLog(2-math.Float64frombits((s.a+s.d)>>12|oneBits))
			s, _ = s.next()
		}
		l[0][lane], l[1][lane], l[2][lane], l[3][lane] = s.a, s.b, s.c, s.d
	}
}

// halfLog returns −log(u)/2 for u in (0, 1], to fifteen digits. With u = m/2^k
// and m within a factor √2 of 1, that is k·log(2)/2 + artanh((1 − m)/(1 + m)).
func halfLog(u float64) float64 {
	bits := math.Float64bits(u) + (oneBits - rootHalfBits)
	k, m := float64(1023-int(bits>>52)), math.Float64frombits(bits&mantissaMask+rootHalfBits)
	s := (1 - m) / (1 + m)
	z := s * s
	zz := z * z
	low := math.FMA(math.FMA(z, 1.0/9, 1.0/7), zz, math.FMA(z, 1.0/5, 1.0/3))
	high := math.FMA(math.FMA(z, 1.0/17, 1.0/15), zz, math.FMA(z, 1.0/13, 1.0/11))
	return math.FMA(math.FMA(high, zz*zz, low), s*z, math.FMA(k, math.Ln2/2, s))
}

//go:build !amd64 || purego

package legendre

// These are never called, since num.AVX2 is false.
var (
	productAVX2 func(b, l, r *Block, w float64, n int)
	addAVX2     func(b, o *Block, w float64)
	applyAVX2   func(out *Series, b *Block, s *Series)
	outerAVX2   func(b *Block, p, q *Series, w float64)
	combineAVX2 func(out *packed, weights *Long, rows *[Wide]packed)
	sumsAVX2    func(out *float64, n int, places, masses *Long, rise, fall *float64)
	valuesAVX2  func(values, coefficients, places *Long, rise, fall *float64)
)

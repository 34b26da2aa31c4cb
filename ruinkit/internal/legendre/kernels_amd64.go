//go:build !purego

package legendre

// productAVX2 needs an even n from 2 to Terms.
//
//go:noescape
func productAVX2(b, l, r *Block, w float64, n int)

//go:noescape
func addAVX2(b, o *Block, w float64)

//go:noescape
func applyAVX2(out *Series, b *Block, s *Series)

//go:noescape
func outerAVX2(b *Block, p, q *Series, w float64)

//go:noescape
func combineAVX2(out *packed, weights *Long, rows *[Wide]packed)

//go:noescape
func sumsAVX2(out *float64, n int, places, masses *Long, rise, fall *float64)

//go:noescape
func valuesAVX2(values, coefficients, places *Long, rise, fall *float64)

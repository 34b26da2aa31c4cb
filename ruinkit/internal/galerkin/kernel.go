package galerkin

import "math"

// negligible is a probability that cannot matter even beside [Floor].
const negligible = Floor * 1e-20

// coupling returns the claim operator from a source cell to a target cell at or
// above it,
//
//	K[m][n] = ∫∫ Pₘ(u) Pₙ(x) F̄(u − x) dx du / (width of the source),  x < u,
//
// or nil if it is negligible. Where F̄ is a polynomial to within roughness over
// all the distances involved, a product Gauss rule is enough.
func (t *tail) coupling(target, source span, roughness float64) *block {
	k := new(block)
	if target == source {
		t.addSlices(k, target, source, 0, target.width(), falling)
		return k
	}
	nearest, farthest := target.lo-source.hi, target.hi-source.lo
	if t.survival(nearest)*farthest < negligible*t.scale {
		return nil
	}
	m := t.over(nearest, farthest)
	if math.Abs(m[points-1])+math.Abs(m[points-2]) <= roughness*t.survival(farthest)*(farthest-nearest) {
		t.addProductRule(k, target, source)
		return k
	}
	short, long := min(target.width(), source.width()), max(target.width(), source.width())
	t.addSlices(k, target, source, nearest, nearest+short, rising)
	t.addSlices(k, target, source, nearest+short, nearest+long, level)
	t.addSlices(k, target, source, nearest+long, farthest, falling)
	return k
}

func (t *tail) addProductRule(k *block, target, source span) {
	for q, u := range coarse.t {
		var inner [terms]float64
		offset := target.lo - source.hi + target.width()*(1+u)/2
		for r, x := range coarse.t {
			w := coarse.w[r] * t.survival(offset+source.width()*(1-x)/2)
			for n := range inner {
				inner[n] += w * coarse.p[r][n]
			}
		}
		k.addOuter(coarse.w[q]*target.width()/4, (*[terms]float64)(coarse.p[q][:]), &inner)
	}
}

// stage says how the slice u − x = y of the rectangle target × source changes
// in length as y grows. Within a stage, its integral is a polynomial in y.
type stage int

const (
	rising stage = iota
	level
	falling
)

// addSlices adds the part of the coupling that has lo < u − x < hi.
func (t *tail) addSlices(k *block, target, source span, lo, hi float64, s stage) {
	m := t.over(lo, hi)
	if m[0] == 0 {
		return
	}
	short := min(target.width(), source.width())
	ratio := short / max(target.width(), source.width())
	var pu, px [terms]float64
	for q, weight := range m.weights() {
		// Positions are fractions of each cell, from the ends that face each
		// other: [from, to] in the short one, and sum − ratio·that in the long one.
		tau := (1 + fine.t[q]) / 2
		from, to, sum := 0.0, 1.0, ratio+tau*(1-ratio)
		switch s {
		case rising:
			to, sum = tau, tau*ratio
		case falling:
			from, sum = tau, 1+tau*ratio
		}
		weight *= (to - from) / 2 * short / source.width()
		for r, node := range coarse.t {
			x := from + (to-from)*(1+node)/2
			u := sum - ratio*x
			if target.width() < source.width() {
				u, x = x, u
			}
			basis(&pu, 2*u-1)
			basis(&px, 1-2*x)
			k.addOuter(weight*coarse.w[r], &pu, &px)
		}
	}
}

// addOuter adds w·a·bᵀ. It is the solver's inner loop, and so is written out.
func (k *block) addOuter(w float64, a, b *[terms]float64) {
	b0, b1, b2, b3, b4, b5, b6, b7 := b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7]
	for m := range k {
		c, r := w*a[m], &k[m]
		r[0], r[1], r[2], r[3] = r[0]+c*b0, r[1]+c*b1, r[2]+c*b2, r[3]+c*b3
		r[4], r[5], r[6], r[7] = r[4]+c*b4, r[5]+c*b5, r[6]+c*b6, r[7]+c*b7
	}
}

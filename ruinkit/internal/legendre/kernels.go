package legendre

import "example.org/ruin/ruinkit/internal/num"

// This file has the loops in which the solvers spend most of their time. On amd64 they
// have vector twins, which differ from them in rounding only.

// AddProduct adds w·l·r to b, where only the first n rows and columns of l count: [Terms] or [Low].
func (b *Block) AddProduct(w float64, l, r *Block, n int) {
	if num.AVX2 {
		productAVX2(b, l, r, w, n)
	} else {
		portableProduct(b, l, r, w, n)
	}
}

// Add adds w·o to b.
func (b *Block) Add(w float64, o *Block) {
	if num.AVX2 {
		addAVX2(b, o, w)
	} else {
		portableAdd(b, o, w)
	}
}

// Apply returns b·s.
func (b *Block) Apply(s *Series) (out Series) {
	if num.AVX2 {
		applyAVX2(&out, b, s)
	} else {
		portableApply(&out, b, s)
	}
	return out
}

// AddOuter adds w·p·qᵀ to b.
func (b *Block) AddOuter(w float64, p, q *Series) {
	if num.AVX2 {
		outerAVX2(b, p, q, w)
	} else {
		portableOuter(b, p, q, w)
	}
}

// combine sets p to the sum of weights[n]·rows[n].
func (p *packed) combine(weights *Long, rows *[Wide]packed) {
	if num.AVX2 {
		combineAVX2(p, weights, rows)
	} else {
		portableCombine(p, weights, rows)
	}
}

// AddSums adds to out[m] the sum of masses[i]·P_m(places[i]), for 1 to [Wide] terms.
func AddSums(out []float64, places, masses *Long) {
	if num.AVX2 {
		sumsAVX2(&out[0], len(out), places, masses, &num.Rise[0], &num.Fall[0])
	} else {
		portableSums(out, places, masses)
	}
}

// Values returns the values at the places of the series with the coefficients l, by
// the recursion of C. W. Clenshaw, "A note on the summation of Chebyshev series",
// Mathematical Tables and Other Aids to Computation 9 (1955), 118–120.
func (l *Long) Values(places *Long) (values Long) {
	if num.AVX2 {
		valuesAVX2(&values, l, places, &num.Rise[0], &num.Fall[0])
	} else {
		portableValues(&values, l, places)
	}
	return values
}

func portableProduct(b, l, r *Block, w float64, n int) {
	for k := range b[:n] {
		var sum Series
		for m, v := range l[k][:n] {
			sum.Add(v, &r[m])
		}
		b[k].Add(w, &sum)
	}
}

func portableAdd(b, o *Block, w float64) {
	for k := range b {
		b[k].Add(w, &o[k])
	}
}

func portableApply(out *Series, b *Block, s *Series) {
	for k := range b {
		out[k] = b[k].Dot(s)
	}
}

func portableOuter(b *Block, p, q *Series, w float64) {
	for k := range b {
		b[k].Add(w*p[k], q)
	}
}

func portableCombine(out *packed, weights *Long, rows *[Wide]packed) {
	for i := 0; i+Terms <= len(out); i += Terms { // the rest is padding
		var sum Series
		for n, w := range weights {
			sum.Add(w, (*Series)(rows[n][i:]))
		}
		copy(out[i:], sum[:])
	}
}

// portableSums takes two places at a time, so that their recursions overlap in the processor.
func portableSums(out []float64, places, masses *Long) {
	for i := 0; i < Wide; i += 2 {
		var a0, b0 float64
		a, b, s, t := masses[i], masses[i+1], places[i], places[i+1]
		for m := range out {
			out[m] += a + b
			r, f := num.Rise[m], num.Fall[m]
			a, a0, b, b0 = r*s*a-f*a0, a, r*t*b-f*b0, b
		}
	}
}

func portableValues(values, coefficients, places *Long) {
	var before Long
	for m := Wide - 1; m >= 0; m-- {
		c, r, f := coefficients[m], num.Rise[m], num.Fall[m+1]
		for i, t := range places {
			values[i], before[i] = (c-f*before[i])+r*t*values[i], values[i]
		}
	}
}

package invest

// This file has the two loops in which the solver spends most of its time. On
// amd64 they have vector twins, which differ from them in rounding only.

// nodes holds a value for each node of a rule, and zeros after them.
type nodes [20]float64

// portableProduct is [block.addProduct].
func portableProduct(b, l, r *block, w float64, n int) {
	for k := range b[:n] {
		var s0, s1, s2, s3, s4, s5, s6, s7, s8, s9 float64
		for m, v := range l[k][:n] {
			o := &r[m]
			s0, s1, s2, s3, s4 = s0+v*o[0], s1+v*o[1], s2+v*o[2], s3+v*o[3], s4+v*o[4]
			s5, s6, s7, s8, s9 = s5+v*o[5], s6+v*o[6], s7+v*o[7], s8+v*o[8], s9+v*o[9]
		}
		b[k].add(w, &series{s0, s1, s2, s3, s4, s5, s6, s7, s8, s9})
	}
}

// portableSums is [addLegendreSums]. It takes three places at a time, so that their
// recursions overlap in the processor.
func portableSums(out []float64, places, masses *nodes) {
	for i := 0; i < maxNodes; i += 3 {
		var a0, b0, c0 float64
		a, b, c, ta, tb, tc := masses[i], masses[i+1], masses[i+2], places[i], places[i+1], places[i+2]
		if a == 0 && b == 0 && c == 0 {
			continue
		}
		for m := range out {
			out[m] += a + b + c
			r, f := rise[m], fall[m]
			a, a0, b, b0, c, c0 = r*ta*a-f*a0, a, r*tb*b-f*b0, b, r*tc*c-f*c0, c
		}
	}
}

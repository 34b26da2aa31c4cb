//go:build !purego

package invest

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func product(b, l, r *block, w float64, n int) {
	if vectors {
		productAVX2(b, l, r, w, n)
	} else {
		portableProduct(b, l, r, w, n)
	}
}

func sums(out []float64, places, masses *nodes) {
	if vectors {
		sumsAVX2(&out[0], len(out), places, masses, &rise, &fall)
	} else {
		portableSums(out, places, masses)
	}
}

// productAVX2 needs an even n from 2 to terms.
//
//go:noescape
func productAVX2(b, l, r *block, w float64, n int)

// sumsAVX2 needs n from 1 to wide.
//
//go:noescape
func sumsAVX2(out *float64, n int, places, masses *nodes, rise, fall *[wide]float64)

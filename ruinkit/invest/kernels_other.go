//go:build !amd64 || purego

package invest

func product(b, l, r *block, w float64, n int) { portableProduct(b, l, r, w, n) }

func sums(out []float64, places, masses *nodes) { portableSums(out, places, masses) }

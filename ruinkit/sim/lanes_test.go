package sim

import (
	"math"
	"slices"
	"testing"
)

func TestVectorAndPortableDrawsAreTheSameBits(t *testing.T) {
	vector, portable := NewRand(7).lanes, NewRand(7).lanes
	for _, n := range []int{0, 4, 256, 100_000} {
		got, want := make([]float64, n), make([]float64, n)
		vector.fillFours(got, 0.7)
		portable.fillPortable(want, 0.7)
		if !slices.Equal(got, want) || vector != portable {
			t.Errorf("%d draws differ", n)
		}
	}
}

func TestHalfLog(t *testing.T) {
	r := NewRand(1)
	us := []float64{1, 1 - 0x1p-52, 0.5, math.Sqrt2 / 2, math.Nextafter(math.Sqrt2/2, 0), 0x1p-52}
	for range 10_000 {
		us = append(us, math.Exp(-36*r.Float64()*r.Float64()))
	}
	for _, u := range us {
		if got, want := halfLog(u), -math.Log(u)/2; !(math.Abs(got-want) <= 2e-15*want) {
			t.Fatalf("halfLog(%v) = %v, want %v", u, got, want)
		}
	}
}

func BenchmarkExponentialDraws(b *testing.B) {
	l, dst := NewRand(1).lanes, make([]float64, batch)
	for name, fill := range map[string]func([]float64, float64){"fastest": l.fillFours, "portable": l.fillPortable} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				fill(dst, 1)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*batch), "ns/draw")
		})
	}
}

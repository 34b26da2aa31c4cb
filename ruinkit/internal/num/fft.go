package num

import (
	"math"
	"math/bits"
	"sync"
)

// twiddles[k] holds exp(−2πi·j/2^k) for j < 2^(k−1).
var twiddles [40]struct {
	once sync.Once
	w    []complex128
}

func roots(n int) []complex128 {
	t := &twiddles[bits.TrailingZeros(uint(n))]
	t.once.Do(func() {
		t.w = make([]complex128, n/2)
		for j := range t.w {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j) / float64(n))
			t.w[j] = complex(cos, sin)
		}
	})
	return t.w
}

// Pow2 returns the least power of two that is at least n.
func Pow2(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

// FFT replaces x, whose length is a power of two, by Σ x_j exp(−2πi·jk/n), with
// the frequencies k in bit-reversed order. That order serves any pointwise
// operation between transforms, and [InverseFFT] expects it.
func FFT(x []complex128) {
	n := len(x)
	if n <= 4 {
		switch n {
		case 4:
			s, d, t, e := x[0]+x[2], x[0]-x[2], x[1]+x[3], turn(x[3]-x[1])
			x[0], x[1], x[2], x[3] = s+t, s-t, d+e, d-e
		case 2:
			x[0], x[1] = x[0]+x[1], x[0]-x[1]
		}
		return
	}
	q := n / 4
	a, b, c, d := x[:q], x[q:][:q], x[2*q:][:q], x[3*q:][:q]
	once, twice := roots(n)[:q], roots(n / 2)[:q]
	for j := range a {
		s, t, u, v := a[j]+c[j], b[j]+d[j], a[j]-c[j], turn(d[j]-b[j])
		a[j], b[j], c[j], d[j] = s+t, (s-t)*twice[j], (u+v)*once[j], (u-v)*(once[j]*twice[j])
	}
	FFT(a)
	FFT(b)
	FFT(c)
	FFT(d)
}

// InverseFFT undoes [FFT].
func InverseFFT(x []complex128) {
	backward(x)
	scale := 1 / float64(len(x))
	for j, z := range x {
		x[j] = complex(real(z)*scale, imag(z)*scale)
	}
}

func backward(x []complex128) {
	n := len(x)
	if n <= 4 {
		if n == 4 {
			s, t, d, e := x[0]+x[1], x[0]-x[1], x[2]+x[3], turn(x[2]-x[3])
			x[0], x[1], x[2], x[3] = s+d, t+e, s-d, t-e
		} else {
			FFT(x)
		}
		return
	}
	q := n / 4
	a, b, c, d := x[:q], x[q:][:q], x[2*q:][:q], x[3*q:][:q]
	backward(a)
	backward(b)
	backward(c)
	backward(d)
	once, twice := roots(n)[:q], roots(n / 2)[:q]
	for j := range a {
		w, w2 := conj(once[j]), conj(twice[j])
		bj, cj, dj := b[j]*w2, c[j]*w, d[j]*(w*w2)
		s, t, u, v := a[j]+bj, a[j]-bj, cj+dj, turn(cj-dj)
		a[j], b[j], c[j], d[j] = s+u, t+v, s-u, t-v
	}
}

func turn(z complex128) complex128 { return complex(-imag(z), real(z)) }
func conj(z complex128) complex128 { return complex(real(z), -imag(z)) }

// Spectrum returns a transform of the real sequence a, padded with zeros to n
// terms, n a power of two ≥ max(2, len(a)). It evaluates the polynomial a at
// half the roots of z^n = −1, so pointwise products of spectra are convolutions
// in which terms beyond n wrap around with a minus sign.
func Spectrum(a []float64, n int) []complex128 {
	z, w := make([]complex128, n/2), roots(2*n)
	for j := range min(len(z), len(a)) {
		hi := 0.0
		if j+n/2 < len(a) {
			hi = a[j+n/2]
		}
		z[j] = complex(a[j], -hi) * w[j]
	}
	FFT(z)
	return z
}

// FromSpectrum undoes [Spectrum]. It overwrites z.
func FromSpectrum(z []complex128) []float64 {
	InverseFFT(z)
	a, w := make([]float64, 2*len(z)), roots(4*len(z))
	for j := range z {
		v := z[j] * conj(w[j])
		a[j], a[j+len(z)] = real(v), -imag(v)
	}
	return a
}

// Convolve returns the len(a)+len(b)−1 terms of the convolution of a and b.
// Its error is a few Eps times the product of their Euclidean norms.
func Convolve(a, b []float64) []float64 {
	if len(a) == 0 || len(b) == 0 {
		return nil
	}
	terms := len(a) + len(b) - 1
	n := max(2, Pow2(terms))
	x, y := Spectrum(a, n), Spectrum(b, n)
	for k := range x {
		x[k] *= y[k]
	}
	return FromSpectrum(x)[:terms]
}

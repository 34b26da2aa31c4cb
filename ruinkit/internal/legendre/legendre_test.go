package legendre

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/num"
)

func fill(r *rand.Rand, xs []float64) {
	for i := range xs {
		xs[i] = 2*r.Float64() - 1
	}
}

func randomBlock(r *rand.Rand) (b Block) {
	for k := range b {
		fill(r, b[k][:])
	}
	return b
}

func value(s Series, t float64) float64 {
	var p Series
	num.LegendreAt(p[:], t)
	return s.Dot(&p)
}

func same(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", name, got, want)
	}
}

func TestVectorKernelsMatchThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{Low, Terms} {
		got, l, right := randomBlock(r), randomBlock(r), randomBlock(r)
		want := got
		portableProduct(&want, &l, &right, -0.7, n)
		got.AddProduct(-0.7, &l, &right, n)
		for k := range want {
			same(t, "product", got[k][:], want[k][:], 1e-14)
		}
	}
	b, other := randomBlock(r), randomBlock(r)
	var image Series
	portableApply(&image, &b, &other[0])
	same(t, "image", new(b.Apply(&other[0]))[:], image[:], 1e-14)
	sum := b
	portableOuter(&sum, &other[0], &other[1], -0.7)
	b.AddOuter(-0.7, &other[0], &other[1])
	portableAdd(&sum, &other, 0.3)
	b.Add(0.3, &other)
	for k := range b {
		same(t, "sum with an outer product and a block", b[k][:], sum[k][:], 1e-14)
	}
	var weights Long
	var combined [2]packed
	fill(r, weights[:])
	combined[0].combine(&weights, &triangle()[0])
	portableCombine(&combined[1], &weights, &triangle()[0])
	same(t, "combination", combined[0][:], combined[1][:], 1e-14)
	for n := 1; n <= Wide; n++ {
		var places, masses, got, values Long
		fill(r, places[:])
		fill(r, masses[:])
		fill(r, got[:])
		want := got
		portableSums(want[:n], &places, &masses)
		AddSums(got[:n], &places, &masses)
		same(t, "sums", got[:], want[:], 1e-13)
		portableValues(&values, &masses, &places)
		got = masses.Values(&places)
		same(t, "values", got[:], values[:], 1e-13)
		again := masses.Values(&FinePlaces).Analyse()
		same(t, "analysis", again[:], masses[:], 1e-13)
	}
}

func TestOtherFormsKeepThePolynomial(t *testing.T) {
	whole := Series{1, -2, 3, 0.5, -1, 2, 0.1, -0.7, 1.5, 0.3}
	left, right := whole.Halves()
	power := whole.Power()
	for _, x := range []float64{-1, 0.3, 1} {
		const h = 1e-5
		first, second := power.Slopes(x)
		same(t, "halves and powers", []float64{value(left, x), value(right, x), power.At(x)},
			[]float64{value(whole, (x-1)/2), value(whole, (x+1)/2), value(whole, x)}, 1e-13)
		below, above := value(whole, x-h), value(whole, x+h)
		same(t, "slopes", []float64{first, second}, []float64{(above - below) / 2 / h, (above + below - 2*value(whole, x)) / h / h}, 1e-5)
	}
	var again Series
	Merge(again[:], left[:], right[:])
	same(t, "merged", again[:], whole[:], 1e-13)
}

func TestInverse(t *testing.T) {
	b := randomBlock(rand.New(rand.NewPCG(3, 4)))
	for _, n := range []int{Low, Terms} {
		var product Block
		inverse := b.Inverse(n)
		product.AddProduct(1, &b, &inverse, n)
		for k := range n {
			var unit Series
			unit[k] = 1
			same(t, "b times its inverse", product[k][:], unit[:], 1e-12)
		}
	}
}

func TestConvolution(t *testing.T) {
	const width = 3
	var values, moments Long
	for i, x := range Fine.X {
		values[i] = width * Fine.W[i] * math.Exp(-width*x)
	}
	AddSums(moments[:], &FinePlaces, &values)
	var b Block
	b.SetConvolution([2]*Long{&moments, &moments}, width)
	for _, index := range [][2]int{{0, 0}, {1, 4}, {9, 8}, {9, 0}} {
		var p, q Series
		p[index[0]], q[index[1]] = 1, 1
		want := Fine.Apply(func(x float64) float64 {
			return value(p, 2*x/width-1) * Fine.Apply(func(y float64) float64 { return value(q, 2*y/width-1) * math.Exp(y-x) }, 0, x)
		}, 0, width)
		same(t, "an entry", []float64{b[index[0]][index[1]]}, []float64{want}, 1e-13)
	}
}

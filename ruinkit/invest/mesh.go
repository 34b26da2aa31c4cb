package invest

import (
	"math"
	"slices"
	"sort"
)

// mesh holds the rising edges of the cells. The first ghosts cells lie below 0,
// where J(y) = 1 − (1 − J(0))·exp(y/ε) is known, with ε = c/(λ + ν).
type mesh []float64

const ghosts = 6

// ghostEdges are in units of ε, and ghostSeries is exp(y/ε) between them.
var (
	ghostEdges  = [ghosts + 1]float64{-34, -21, -13, -8, -4.5, -2, 0}
	ghostSeries = func() (s [ghosts]series) {
		for j := range s {
			for i, x := range gauss.X {
				s[j][i] = math.Exp(ghostEdges[j] + x*(ghostEdges[j+1]-ghostEdges[j]))
			}
			s[j] = analysis.apply(&s[j])
		}
		return s
	}()
)

// newMesh returns the mesh with the given positive edges, in any order.
func newMesh(layer float64, edges []float64) mesh {
	g := make(mesh, 0, ghosts+1+len(edges))
	for _, e := range ghostEdges {
		g = append(g, e*layer)
	}
	for _, e := range slices.Sorted(slices.Values(edges)) {
		if e-g[len(g)-1] > 1e-12*e {
			g = append(g, e)
		}
	}
	return g
}

func (g mesh) cells() int          { return len(g) - 1 }
func (g mesh) end() float64        { return g[len(g)-1] }
func (g mesh) width(i int) float64 { return g[i+1] - g[i] }

// find returns the cell of x: the first for any x below it, and cells() beyond the end.
func (g mesh) find(x float64) int {
	return sort.Search(g.cells(), func(i int) bool { return g[i+1] > x })
}

// landing is find(x + move) without the rounding of that sum, searching from cell j.
func (g mesh) landing(j int, x, move float64) int {
	for j < g.cells() && move >= g[j+1]-x {
		j++
	}
	for j > 0 && move < g[j]-x {
		j--
	}
	return j
}

// binary returns the largest power of two up to x.
func binary(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1)
}

// middle returns a point near the middle of [a, b] with few binary digits. Such
// points give the same widths and distances again and again.
func middle(a, b float64) float64 {
	if b >= 4*a && b <= 16*a {
		return binary(math.Sqrt(a) * math.Sqrt(b) * 1.4)
	}
	step := binary((b - a) / 2)
	return math.Round((a+b)/2/step) * step
}

// field is a piecewise polynomial on a mesh, and 0 beyond its end.
type field struct {
	mesh   mesh
	series []series
	powers []power
}

// newField completes the series of J, one per cell, by filling in the ghosts.
func newField(g mesh, s []series) *field {
	fillGhosts(s)
	f := &field{g, s, make([]power, len(s))}
	for i := range s {
		f.powers[i] = s[i].power()
	}
	return f
}

func fillGhosts(s []series) {
	start, _ := s[ghosts].ends()
	for j := range ghosts {
		s[j] = series{1}
		s[j].add(start-1, &ghostSeries[j])
	}
}

func (g mesh) local(i int, x float64) float64 { return max(2*(x-g[i])/g.width(i)-1, -1) }

// in returns the value at x, which lies in cell i.
func (f *field) in(i int, x float64) float64 {
	if i >= len(f.powers) {
		return 0
	}
	return f.powers[i].at(f.mesh.local(i, x))
}

func (f *field) at(x float64) float64 { return f.in(f.mesh.find(x), x) }

// slopes returns the first two derivatives at x, which lies in cell i.
func (f *field) slopes(i int, x float64) (first, second float64) {
	if i >= len(f.powers) {
		return 0, 0
	}
	first, second = f.powers[i].slopes(f.mesh.local(i, x))
	stretch := 2 / f.mesh.width(i)
	return first * stretch, second * stretch * stretch
}

// jump returns the step of the field at the right end of cell i.
func (f *field) jump(i int) float64 {
	_, left := f.series[i].ends()
	if i+1 == len(f.series) {
		return -left
	}
	right, _ := f.series[i+1].ends()
	return right - left
}

// joined returns the field with each cell tilted to meet the next.
func (f *field) joined() *field {
	s := slices.Clone(f.series)
	for i := ghosts; i+1 < len(s); i++ {
		s[i].add(f.jump(i)/2, &series{1, 1})
	}
	return newField(f.mesh, s)
}

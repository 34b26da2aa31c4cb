package sim

import "math"

// The ziggurat covers the density exp(−x) by 256 layers of equal area. A draw
// picks a layer and a place along it, and is done at once if that place lies in
// the layer's core, wholly under the density. The standard library's version
// has 32 bits of resolution and draws through an interface.
const zigguratEdge = 7.69711747013104972 // where the base layer's tail begins

type layer struct {
	core uint64  // of 2^53 places, those in the core
	step float64 // the distance between places
}

var layers, heights = func() (layers [256]layer, heights [257]float64) {
	heights[1] = math.Exp(-zigguratEdge)
	area := (zigguratEdge + 1) * heights[1]
	width := zigguratEdge + 1
	for i := range layers {
		heights[i+1] = min(1, heights[i]+area/width)
		inner := -math.Log(heights[i+1])
		layers[i] = layer{uint64(inner / width * 0x1p53), width * 0x1p-53}
		width = inner
	}
	return layers, heights
}()

// expEdge finishes a draw whose bits x fell outside the core.
func (r *Rand) expEdge(x uint64) float64 {
	i := int(uint8(x))
	if i == 0 {
		return zigguratEdge + r.Exp()
	}
	y := float64(x>>11) * layers[i].step
	if heights[i]+r.Float64()*(heights[i+1]-heights[i]) < math.Exp(-y) {
		return y
	}
	return r.Exp()
}

package volterra

// kinks is the function x ↦ scale·Σ wᵢ·max(yᵢ − x, 0) over the atoms yᵢ of one
// cell. An atom puts such a kink of known size into the solution, and what is
// left without it is smooth enough for wide cells.
type kinks struct {
	atoms, weights []float64
	scale          float64
}

// kinksOf returns the kinks of the atoms in n and adds their projection to sum.
func (t *tree) kinksOf(n *node, scale float64, sum *series) kinks {
	if n.steps != nil {
		addIntegral(sum, n.steps[:], scale*n.width)
	}
	return kinks{t.Atoms[n.first:n.last], t.Weights[n.first:n.last], scale}
}

func (k kinks) at(x float64) float64 {
	sum := 0.0
	for i := len(k.atoms) - 1; i >= 0 && k.atoms[i] > x; i-- {
		sum += k.weights[i] * (k.atoms[i] - x)
	}
	return k.scale * sum
}

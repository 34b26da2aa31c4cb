//go:build !amd64 || purego

package sim

func (l *lanes) fillFours(dst []float64, scale float64) { l.fillPortable(dst, scale) }

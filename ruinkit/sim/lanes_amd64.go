//go:build !purego

package sim

import "golang.org/x/sys/cpu"

func (l *lanes) fillFours(dst []float64, scale float64) {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		l.fillPortable(dst, scale)
		return
	}
	fillAVX2(l, &logTable, dst, scale)
}

//go:noescape
func fillAVX2(l *lanes, table *[16][4]uint64, dst []float64, scale float64)

package semimarkov

import (
	"math"
	"sync"

	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/law"
)

// moments is a table of f(s) = (E exp(sY) − 1)/s that grows where it is read. A
// search asks for some 100,000 values, and a law may need a quadrature for each.
//
// f is a Laplace transform of a positive function, so |f(z)| ≤ f(Re z). If it
// grows at most a hundredfold over a panel and twice as far again, its interpolant
// on the panel is therefore right to about 1e-13.
type moments struct {
	claims law.Law
	limit  float64 // r̄
	unit   float64 // the width of the first panel
	panels sync.Map
}

const maxGrowth = 100

// panel is f on an interval.
type panel struct {
	once  sync.Once
	first float64        // the value at its start
	tame  *laplace.Piece // nil if f grows too fast
}

// secant returns f(s) for 0 ≤ s ≤ r̄.
func (m *moments) secant(s float64) float64 {
	from, width := 0.0, m.unit
	for s > from+width {
		from += width
		width = from
	}
	for ; s < m.limit && width > 1e-14*s; width /= 2 {
		if s > from+width {
			from += width
		}
		if from+3*width >= m.limit {
			continue
		}
		switch p := m.panel(from, width); {
		case p.tame != nil:
			return real(p.tame.At(s))
		case math.IsInf(p.first, 1): // f rises
			return math.Inf(1)
		case !(p.first < 1e200): // too near overflow for a table
			return law.MGFSecant(m.claims, s)
		}
	}
	return law.MGFSecant(m.claims, s)
}

func (m *moments) panel(from, width float64) *panel {
	key := [2]float64{from, width}
	entry, known := m.panels.Load(key)
	if !known {
		entry, _ = m.panels.LoadOrStore(key, new(panel))
	}
	p := entry.(*panel)
	p.once.Do(func() {
		if p.first = law.MGFSecant(m.claims, from); law.MGFSecant(m.claims, from+3*width)/p.first <= maxGrowth {
			p.tame = new(laplace.Interpolate(func(s float64) complex128 { return complex(law.MGFSecant(m.claims, s), 0) }, from, from+width))
		}
	})
	return p
}

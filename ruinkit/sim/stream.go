package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/law"
)

const batch = 256

// Stream draws from one law in batches, which is faster than the law's Rand.
type Stream struct {
	used   uint
	buffer [batch]float64
	fill   func(dst []float64)
}

// Stream returns a stream of draws from the valid law l. Make it once per
// worker, not per path.
func (r *Rand) Stream(l law.Law) *Stream {
	s := &Stream{used: batch, fill: r.filler(l)}
	r.streams = append(r.streams, s)
	return s
}

// Next returns the next draw.
func (s *Stream) Next() float64 {
	if s.used >= batch {
		s.refill()
	}
	s.used++
	return s.buffer[(s.used-1)%batch]
}

// Peek returns the next draws, at least one, without using them up. With
// [Stream.Skip] it lets a tight loop take as many as it turns out to need. The
// slice is valid until the stream's next call.
func (s *Stream) Peek() []float64 {
	if s.used >= batch {
		s.refill()
	}
	return s.buffer[s.used:]
}

// Skip uses up the first n of the draws that [Stream.Peek] returned.
func (s *Stream) Skip(n int) { s.used += uint(min(max(n, 0), batch)) }

// Fill fills dst with draws. For long runs it is faster still than [Stream.Next].
func (s *Stream) Fill(dst []float64) { s.fill(dst) }

//go:noinline
func (s *Stream) refill() {
	s.fill(s.buffer[:])
	s.used = 0
}

// filler returns a function that fills a slice with draws from l.
func (r *Rand) filler(l law.Law) func([]float64) {
	switch l := l.(type) {
	case law.Exponential:
		return func(dst []float64) { r.lanes.fillExp(dst, 1/l.Rate) }
	case law.Gamma:
		if phases := int(l.Shape); float64(phases) == l.Shape && phases >= 1 && phases <= 12 {
			return r.erlangFiller(phases, 1/l.Rate)
		}
	case law.Lomax:
		return func(dst []float64) {
			r.lanes.fillExp(dst, 1/l.Shape)
			for i, x := range dst {
				dst[i] = l.Scale * math.Expm1(x)
			}
		}
	case law.Discrete:
		return r.discreteFiller(l)
	case law.Scaled:
		fill := r.filler(l.Law)
		return func(dst []float64) {
			fill(dst)
			floats.Scale(l.Factor, dst)
		}
	}
	return func(dst []float64) {
		for i := range dst {
			dst[i] = l.Rand(r.std)
		}
	}
}

func (r *Rand) erlangFiller(phases int, mean float64) func([]float64) {
	var more [batch]float64
	return func(dst []float64) {
		r.lanes.fillExp(dst, mean)
		for ; len(dst) > 0; dst = dst[min(batch, len(dst)):] {
			part := more[:min(batch, len(dst))]
			for range phases - 1 {
				r.lanes.fillExp(part, mean)
				floats.Add(dst[:len(part)], part)
			}
		}
	}
}

func (r *Rand) discreteFiller(l law.Discrete) func([]float64) {
	var words [batch]uint64
	return func(dst []float64) {
		for ; len(dst) > 0; dst = dst[min(batch, len(dst)):] {
			s := r.state
			for i := range min(batch, len(dst)) {
				s, words[i] = s.next()
			}
			r.state = s
			l.FromBits(dst, words[:])
		}
	}
}

package sim

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"
)

// Rand is one worker's source of random numbers, xoshiro256++. It is a concrete
// type so that draws cost no call through an interface.
type Rand struct {
	_       [64]byte // keeps workers' states on separate cache lines
	state   state
	lanes   lanes
	std     *rand.Rand
	streams []*Stream
	stop    *flag
	_       [64]byte
}

type flag struct {
	_ [64]byte
	atomic.Bool
	_ [64]byte
}

type state struct{ a, b, c, d uint64 }

func (s state) next() (state, uint64) {
	c, d := s.c^s.a, s.d^s.b
	return state{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}, bits.RotateLeft64(s.a+s.d, 23) + s.a
}

func newRand(stop *flag) *Rand {
	r := &Rand{stop: stop}
	r.std = rand.New(r)
	r.seed(0, 0)
	return r
}

// NewRand returns a source for use outside the engine, such as for one path to plot.
func NewRand(seed uint64) *Rand {
	r := newRand(new(flag))
	r.seed(seed, math.MaxUint64)
	return r
}

// seed gives every pair of arguments its own state, through SplitMix64's mixer.
func (r *Rand) seed(seed, block uint64) {
	mix := func(z uint64) uint64 {
		z += 0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	key := mix(seed)
	b := mix(key ^ mix(^block))
	a := mix(key + b)
	r.state = state{a, b, mix(a), mix(b)}
	for i := range uint64(16) {
		r.lanes[i/4][i%4] = mix(a+i+1) ^ mix(b-i-1)
	}
	for _, s := range r.streams {
		s.used = batch
	}
}

// Uint64 returns 64 random bits.
func (r *Rand) Uint64() (x uint64) {
	r.state, x = r.state.next()
	return x
}

// Float64 returns a uniform number in [0, 1).
func (r *Rand) Float64() float64 { return float64(r.Uint64()>>11) * 0x1p-53 }

// Exp returns an exponential number with mean 1.
func (r *Rand) Exp() float64 {
	x := r.Uint64()
	if l := &layers[uint8(x)]; x>>11 < l.core {
		return float64(int64(x>>11)) * l.step
	}
	return r.expEdge(x)
}

// Normal returns a standard normal number.
func (r *Rand) Normal() float64 { return r.std.NormFloat64() }

// Std returns r in the form that a law's Rand method takes.
func (r *Rand) Std() *rand.Rand { return r.std }

// Cancelled reports whether the simulation's context is done. The engine asks
// after every path; a path that can be very long should ask too, and return.
func (r *Rand) Cancelled() bool { return r.stop.Load() }

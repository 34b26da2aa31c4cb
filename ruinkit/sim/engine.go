package sim

import (
	"context"
	"errors"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/seeds"
)

// A step simulates one path and adds it to the sums.
type step func(sums []float64) error

// padded returns n zeros that share no cache line with another worker's.
func padded(n int) []float64 { return make([]float64, n+16)[8 : 8+n : 8+n] }

// run returns the sums over all paths, added block by block in a fixed order.
func run(s config.Settings, width int, newStep func(*Rand) step) ([]float64, error) {
	seeds.Observer(s.Seed)
	size := min(max(s.Paths/256, 8), 1<<14)
	blocks := (s.Paths + size - 1) / size
	rands, steps := make([]*Rand, s.Workers), make([]step, s.Workers)
	stop := new(flag)
	defer context.AfterFunc(s.Context, func() { stop.Store(true) })()

	var (
		mu      sync.Mutex
		total   = make([]float64, width)
		waiting = map[int][]float64{} // blocks that finished before their turn
		spare   [][]float64
		next    int
	)
	take := func() (sums []float64) {
		mu.Lock()
		defer mu.Unlock()
		if len(spare) == 0 {
			return padded(width)
		}
		sums, spare = spare[len(spare)-1], spare[:len(spare)-1]
		clear(sums)
		return sums
	}
	give := func(block int, sums []float64) {
		mu.Lock()
		defer mu.Unlock()
		for waiting[block] = sums; waiting[next] != nil; {
			floats.Add(total, waiting[next])
			spare = append(spare, waiting[next])
			delete(waiting, next)
			next++
			s.Progress(min(next*size, s.Paths), s.Paths)
		}
	}
	err := num.Parallel(s.Context, s.Workers, blocks, func(worker, block int) error {
		if steps[worker] == nil {
			rands[worker] = newRand(stop)
			steps[worker] = newStep(rands[worker])
		}
		rands[worker].seed(s.Seed, uint64(block))
		sums, path := take(), steps[worker]
		for range min(size, s.Paths-block*size) {
			if err := path(sums); err != nil || stop.Load() {
				return errors.Join(err, s.Context.Err())
			}
		}
		give(block, sums)
		return nil
	})
	return total, err
}

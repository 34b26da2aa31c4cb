package num

import (
	"context"
	"sync"
	"sync/atomic"

	"example.org/ruin/ruinkit/internal/guard"
)

// Parallel calls body(worker, i) for every i < n, on at most the given number
// of goroutines; worker tells which, for scratch space. It stops early when ctx
// is done or a call fails or panics, and returns the error of the lowest i.
func Parallel(ctx context.Context, workers, n int, body func(worker, i int) error) error {
	var (
		next   atomic.Int64
		mu     sync.Mutex
		first  error
		lowest = n
	)
	call := func(worker, i int) (err error) {
		defer guard.Recover(&err)
		if err := ctx.Err(); err != nil {
			return err
		}
		return body(worker, i)
	}
	loop := func(worker int) {
		for i := int(next.Add(1) - 1); i < n; i = int(next.Add(1) - 1) {
			if err := call(worker, i); err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < lowest {
					first, lowest = err, i
				}
				mu.Unlock()
				return
			}
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(workers, n); worker++ {
		group.Go(func() { loop(worker) })
	}
	loop(0)
	group.Wait()
	return first
}

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"example.org/ruin/ruinkit/classical"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/law"
)

// Every side simulates these paths, so the ratio of times is that of claims per
// second. The largest capital is so large that no side can stop a path early.
const (
	premium = 1.1
	horizon = 100
	paths   = 1_000_000
)

var (
	simulated = classical.Model{Rate: 1, Premium: premium, Claims: law.Exponential{Rate: 1}}
	capitals  = []float64{0, 10, 30, 100}
)

func simulate(opts ...estimate.Option) (outcome, error) {
	return fastest(capitals, func() ([]float64, error) {
		result, err := simulated.SimulateBefore(horizon, capitals, append(opts, estimate.Paths(paths))...)
		return result.P, err
	})
}

// against runs our simulation, and checks that both sides lie within five
// standard errors of the deterministic solver.
func against(peer outcome, opts ...estimate.Option) (race, error) {
	if !slices.Equal(peer.U, capitals) {
		return race{}, fmt.Errorf("the peer's capitals are %v, not %v", peer.U, capitals)
	}
	exact, err := simulated.RuinBefore(horizon, capitals)
	if err != nil {
		return race{}, err
	}
	ours, err := simulate(opts...)
	if err != nil {
		return race{}, err
	}
	r := race{ours: ours, peer: peer}
	for i, p := range exact.P {
		allowed := 5*math.Sqrt(p*(1-p)/paths) + 3.0/paths
		if !(max(math.Abs(ours.Values[i]-p), math.Abs(peer.Values[i]-p)) <= allowed) {
			r.unfair = fmt.Errorf("at capital %g we have %v and the peer has %v, for %v ± %.2g", capitals[i], ours.Values[i], peer.Values[i], p, allowed)
		}
	}
	return r, nil
}

func (t *tools) numba() (race, error) {
	peer, err := t.py("numba_loop.py")
	if err != nil {
		return race{}, err
	}
	return against(peer)
}

func twoWorkers() (race, error) {
	one, err := simulate(estimate.Workers(1))
	if err != nil {
		return race{}, err
	}
	return against(one, estimate.Workers(2))
}

func plainGo() (race, error) {
	peer, err := fastest(capitals, func() ([]float64, error) { return plainLoop(paths), nil })
	if err != nil {
		return race{}, err
	}
	return against(peer)
}

// plainLoop is the simulation as one would write it by hand, on all cores.
func plainLoop(paths int) []float64 {
	workers := runtime.GOMAXPROCS(0)
	shares := make([]float64, len(capitals))
	var mu sync.Mutex
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			var source struct { // padded, so that workers share no cache line
				_ [64]byte
				rand.PCG
				_ [64]byte
			}
			source.Seed(1, uint64(worker))
			r, ruined := rand.New(&source.PCG), make([]int, len(capitals), len(capitals)+16)
			for path := worker; path < paths; path += workers {
				var paid, worst float64
				for now := r.ExpFloat64(); now <= horizon; now += r.ExpFloat64() {
					paid += r.ExpFloat64()
					if loss := paid - premium*now; loss > worst {
						worst = loss
					}
				}
				for i, u := range capitals {
					if worst > u {
						ruined[i]++
					}
				}
			}
			mu.Lock()
			defer mu.Unlock()
			for i, n := range ruined {
				shares[i] += float64(n) / float64(paths)
			}
		})
	}
	group.Wait()
	return shares
}

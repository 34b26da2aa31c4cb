package estimate

import (
	"context"

	"example.org/ruin/ruinkit/internal/config"
)

// Option is a trailing argument of a solver. A solver ignores the options that
// do not apply to its method and rejects values that make no sense.
type Option func(*config.Settings)

// Tolerance sets the error that a deterministic solver must reach, in (0, 1).
// Each solver documents its default, and whether it is relative or absolute.
func Tolerance(tolerance float64) Option {
	return func(s *config.Settings) { s.Tolerance = tolerance }
}

// Seed selects the random numbers of a simulation. The default is 1.
func Seed(seed uint64) Option {
	return func(s *config.Settings) { s.Seed = seed }
}

// Paths sets the number of simulated paths or bootstrap samples. A simulation
// takes 100,000 unless it documents another default.
func Paths(n int) Option {
	return func(s *config.Settings) { s.Paths = n }
}

// Confidence sets the level of a random estimate's interval. The default is 0.99.
func Confidence(level float64) Option {
	return func(s *config.Settings) { s.Confidence = level }
}

// Workers sets how many goroutines share the work. The default is one per
// core. Results do not depend on it.
func Workers(n int) Option {
	return func(s *config.Settings) { s.Workers = n }
}

// Context makes a solver stop with ctx's error once ctx is done.
func Context(ctx context.Context) Option {
	return func(s *config.Settings) { s.Context = ctx }
}

// Progress has a solver call report as it advances, never from two goroutines
// at once.
func Progress(report func(done, total int)) Option {
	return func(s *config.Settings) { s.Progress = report }
}

// Package config holds the values behind the options of package estimate.
package config

import "context"

// Settings is what a solver's options amount to.
type Settings struct {
	Tolerance  float64
	Seed       uint64
	Paths      int
	Confidence float64
	Workers    int
	Context    context.Context
	Progress   func(done, total int)
}

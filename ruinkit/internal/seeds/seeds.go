// Package seeds lets a notebook learn which seeds its simulations used, while
// the simulations know nothing of notebooks.
package seeds

// Observer is called, from any goroutine, with the seed of each simulation. Only
// package initialisation may set it.
var Observer = func(seed uint64) {}

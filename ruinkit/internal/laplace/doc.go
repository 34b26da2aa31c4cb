// Package laplace takes Laplace transforms of any law and inverts transforms.
//
// [Tail] transforms a survival function anywhere in the right half-plane: it
// fits polynomials to it once ([Fit]) and integrates them exactly, so a high
// frequency costs no more than a low one. [Line] inverts by a filtered Fourier
// series on a Bromwich line. Neither has a grid in money or time, so neither
// minds how many claims a capital or a horizon spans. Gonum has no such routines.
package laplace

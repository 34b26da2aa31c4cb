// Package control finds the least probability of ruin for an insurer that may change
// its stocks and its reinsurance at every moment.
//
// At the capital x a [Policy] holds the amounts A(x) in Brownian stocks and keeps the
// part r(Y, b(x)) of a claim Y, which is b·Y or min(Y, b):
//
//	dX = [c − (1 + ξ)λ·E(Y − r(Y, b)) + ⟨A, μ⟩] dt + ⟨A, σ dW⟩ + σ₀ dB − (retained claims).
//
// There is no interest. [Model.Optimal] solves the Hamilton-Jacobi-Bellman equation for
// the probability φ = 1 − ψ of survival,
//
//	max over A and b of  ½v·φ″(x) + d·φ′(x) + λ(E φ(x − r(Y, b)) − φ(x)) = 0,
//
// where d and v are the drift and the variance between claims. [Model.Ruin] solves the
// same equation without the maximum, for any policy.
//
// # Method
//
// Both march upwards from the capital 0, since the equation at x looks only below x.
// On each cell φ′ is a Legendre series that meets the equation at the Gauss nodes, and
// the optimum comes from policy iteration within the cell. A cell ends where another
// retention overtakes the present one, so that a jump falls on an edge. Cells far below
// are joined into runs, so the work grows only a little faster than the number of cells.
//
// # Sources
//
//   - C. Hipp and M. Plum, "Optimal investment for insurers", Insurance: Mathematics and
//     Economics 27 (2000), 215–228.
//   - H. Schmidli, "Optimal proportional reinsurance policies in a dynamic setting",
//     Scandinavian Actuarial Journal 2001, 55–68.
//   - H. Schmidli, "On minimizing the ruin probability by investment and reinsurance",
//     Annals of Applied Probability 12 (2002), 890–907.
//   - C. Hipp and M. Vogt, "Optimal dynamic XL reinsurance", ASTIN Bulletin 33 (2003), 193–207.
//   - P. Azcue and N. Muler, "Optimal investment strategy to minimize the ruin probability
//     of an insurance company under borrowing constraints", Insurance: Mathematics and
//     Economics 44 (2009), 26–34.
package control

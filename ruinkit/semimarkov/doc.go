// Package semimarkov is the finite-horizon model of Romera and Runggaldier
// (2012), in which an insurer buys proportional reinsurance and holds a risky
// asset.
//
// # Model
//
// Claims and price changes are the events of one semi-Markov process. At each
// event the insurer chooses a retention b and an amount δ, and holds them for
// the wait Z until the next, where the capital becomes
//
//	X + C(b)·Z − b·Y            at a claim Y,
//	X + C(b)·Z + δ·(exp(W) − 1) at a price change with log-return W.
//
// C(b) is the income after reinsurance: see [Terms]. Ruin is a capital below 0
// at an event no later than the horizon T. The paper counts a capital of exactly
// 0 as ruin, which matters only where that has positive probability.
//
// # The paper's method
//
// With V the gain from an event k at time t to the next event or the horizon,
// [Model.Lundberg] is l_r(t, k) = E exp(−rV) − 1. Its positive root is R(t, k),
// [Model.ExponentAt], and the least root from t on is R_t, [Model.Exponent].
// Ruin from capital x is at most exp(−R_t·x), [Model.LundbergBound]. [Model.Optimize]
// finds the policy with the largest R_t, which does not look at the capital.
//
// # True ruin, and the best policy
//
// The ruin probability of a policy solves
//
//	ψ(t, x, k) = E[1{t + Z ≤ T}·ψ(t + Z, X′, K′)],  ψ = 1 below 0,
//
// and the least one solves the same equation with a minimum over (b, δ).
// [Model.Ruin] and [Model.Optimal] solve them backwards from the horizon, with
// polynomial interpolation in time, capital and retention and Gauss rules for
// the laws. Neither needs a moment of the claims. They refine every step together
// until successive answers agree, and that agreement is the stated error: an
// estimate, which the tests compare with exact values and with [Model.Simulate].
package semimarkov

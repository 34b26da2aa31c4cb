package law

import "math"

// These closed forms spare Expect a bisection at each node near the lower end of a law.

// Quantile implements [Quantile].
func (e Exponential) Quantile(p float64) float64 { return -math.Log1p(-p) / e.Rate }

// Quantile implements [Quantile].
func (l Lomax) Quantile(p float64) float64 { return l.Scale * math.Expm1(-math.Log1p(-p)/l.Shape) }

// Quantile implements [Quantile].
func (w Weibull) Quantile(p float64) float64 { return w.Scale * math.Pow(-math.Log1p(-p), 1/w.Shape) }

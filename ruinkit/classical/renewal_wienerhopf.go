package classical

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/laplace"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/law"
)

// factorisation is the Wiener-Hopf factorisation of the walk with steps
// X = Y − cW, in units of the mean claim. With
//
//	L(ω) = log[(1 − E exp(−iωX))·(1 + i/ω)],
//
// which is finite at 0 and vanishes at ∞, the maximum M of the walk has
//
//	log E exp(−sM) = −1/2π ∫ (L(ω) − L(0))·(1/(s − iω) + 1/iω) dω
//
// over the real line, and ψ(u) = P(M > u). Atoms and kinks in the laws make L
// oscillate for ever. That share of L is then tapered off, by the same filters
// as the inversion, so that their spread shows both errors.
type factorisation struct {
	config.Settings
	logarithm func(frequency float64) complex128
	steady    func(frequency float64) complex128 // the share of L that does not oscillate
	origin    float64                            // L(0)
	lowest    float64                            // a frequency below all that matter
	low       estimate.Value                     // 1/π ∫ Im L(ω)/ω dω below it
	accuracy  float64                            // of the pieces
	budget    int                                // pieces in an octave
	mostTerms int
	smooth    bool // whether L needs no taper
	octaves   [][]laplace.Piece
}

const (
	nearZero = 1e-12 // of the mean claim; a capital below it counts as 0
	farOut   = 1e30
	highest  = 1e24 // frequency
)

func (m Renewal) factorisedRuin(s config.Settings, us []float64) (estimate.Curve, error) {
	mean := law.Mean(m.Claims)
	blocks, tops := map[float64][]int{}, []float64{}
	for i, u := range us {
		top := 0.0
		if u > nearZero*mean {
			top = laplace.Octave(min(u/mean, farOut), 1)
		}
		if blocks[top] == nil {
			tops = append(tops, top)
		}
		blocks[top] = append(blocks[top], i)
	}
	f, err := m.factorise(s, max(1, slices.Max(tops)))
	if err != nil {
		return estimate.Curve{}, err
	}
	values := slices.Repeat([]estimate.Value{{Err: 1}}, len(us))
	for done, top := range tops {
		for terms, open := laplace.FirstTerms, blocks[top]; len(open) > 0 && terms <= f.mostTerms; terms *= 2 {
			at, err := f.invert(top, terms)
			if err != nil {
				return estimate.Curve{}, err
			}
			open = slices.DeleteFunc(open, func(i int) bool {
				p, spread, floor := at(min(us[i]/mean, farOut))
				value := estimate.Value{X: p, Err: spread + floor}
				if us[i]/mean > farOut || p < value.Err {
					value = estimate.Value{Err: max(p, 0) + value.Err}
				}
				if value.Err < values[i].Err {
					values[i] = value
				}
				return values[i].Err <= s.Tolerance || spread < floor/4
			})
		}
		s.Progress(done+1, len(tops))
	}
	i := -1
	return curve.Of(us, "Wiener-Hopf factorisation", func(float64) (float64, float64) {
		i++
		return values[i].X, values[i].Err
	}), nil
}

// factorise prepares L for capitals up to top.
func (m Renewal) factorise(s config.Settings, top float64) (*factorisation, error) {
	mean := law.Mean(m.Claims)
	claims, err := laplace.NewTail(m.Claims, math.Inf(1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", "Claims", err)
	}
	waits, err := laplace.NewTail(m.Waits, math.Inf(1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", "Waits", err)
	}
	speed := m.Premium / mean
	claim := func(z complex128) complex128 { return claims.At(z/complex(mean, 0)) / complex(mean, 0) }
	wait := func(z complex128) complex128 { return complex(speed, 0) * cmplx.Conj(waits.At(z*complex(speed, 0))) }
	logarithm := func(frequency float64) complex128 {
		if s.Context.Err() != nil {
			return 0
		}
		z := complex(0, frequency)
		a, b := claim(z), wait(z)
		return cmplx.Log((1 - z) * (b - a - z*a*b))
	}
	// A smooth law shows through unchanged where the other has an atom at 0.
	noWait, noClaim := 1-m.Waits.Survival(0), 1-m.Claims.Survival(0)
	bareClaim, bareWait := noWait > 0 && len(law.Breaks(m.Claims)) == 0, noClaim > 0 && len(law.Breaks(m.Waits)) == 0
	steady := func(frequency float64) complex128 {
		z, rest := complex(0, frequency), complex(1-noWait*noClaim, 0)
		if bareClaim {
			rest -= complex(noWait, 0) * (complex(1-noClaim, 0) - z*claim(z))
		}
		if bareWait {
			rest -= complex(noClaim, 0) * (complex(1-noWait, 0) + z*wait(z))
		}
		return cmplx.Log(rest * complex(1, 1/frequency))
	}
	income := speed * law.Mean(m.Waits)
	magnify := income / (income - 1)
	f := &factorisation{
		Settings: s, logarithm: logarithm, steady: steady, origin: math.Log(income - 1), lowest: 1e-9 / top,
		accuracy: max(s.Tolerance/200, 16*num.Eps*magnify),
		budget:   4 + min(4000, mostTransforms/laplace.Order/(claims.Cost()+waits.Cost())),
	}
	// Where ψ has steps the spread hardly falls, and more terms would be wasted.
	if f.mostTerms = 32 * laplace.FirstTerms; len(claims.Atoms) > 0 && len(waits.Atoms) > 0 {
		f.mostTerms = 2 * laplace.FirstTerms
	}
	f.smooth = !slices.ContainsFunc(f.fit(1000, 2000, 4), func(p laplace.Piece) bool { return p.Err > f.accuracy })

	// For a very heavy tail this integral converges slowly, and is summed as a series.
	low, gap := num.Integrand{F: func(x float64) float64 { return imag(logarithm(1/x)) / x }}.IntegrateTail(1/f.lowest, 1/f.lowest, 1e-8)
	f.low = estimate.Value{X: low / math.Pi, Err: gap/math.Pi + 4*(claims.Err+waits.Err+num.Eps)*magnify}
	return f, s.Context.Err()
}

func (f *factorisation) fit(from, to float64, budget int) []laplace.Piece {
	return laplace.Fit(f.logarithm, []float64{from, to}, budget, func(p *laplace.Piece) float64 { return p.Err / f.accuracy })
}

// extend fits the next octave. It starts from more pieces than the last one had,
// unless those were far better than needed, as when the oscillation dies away.
func (f *factorisation) extend(start float64) error {
	n := 1
	needed := func(p laplace.Piece) bool { return p.Err > f.accuracy/10 }
	if k := len(f.octaves); k > 0 && len(f.octaves[k-1]) > 8 && slices.ContainsFunc(f.octaves[k-1], needed) {
		n = min(f.budget, 3*len(f.octaves[k-1])/2)
	}
	edges, parts := floats.Span(make([]float64, n+1), start, 2*start), make([][]laplace.Piece, n)
	err := num.Parallel(f.Context, f.Workers, n, func(_, i int) error {
		parts[i] = f.fit(edges[i], edges[i+1], f.budget/n)
		return nil
	})
	f.octaves = append(f.octaves, slices.Concat(parts...))
	return err
}

// invert returns ψ on the octave that ends at top, with the parts of its error
// that more terms would and would not remove.
func (f *factorisation) invert(top float64, terms int) (func(u float64) (p, spread, floor float64), error) {
	line := laplace.NewLine(max(top, nearZero), f.Tolerance, terms)
	band, reach := imag(line.Nodes[terms-1]), math.Inf(1)
	if !f.smooth {
		if reach = float64(terms) / 4; top > 0 {
			reach = min(max(reach, band), 8*float64(terms))
		}
	}
	r, err := f.rule(real(line.Nodes[0]), band, reach)
	if err != nil {
		return nil, err
	}
	floor, constant := f.low.Err+line.Alias+r.err, f.origin/2-f.low.X
	var sums [laplace.Filters]float64
	if top == 0 {
		for t, integral := range r.limits {
			sums[t] = -math.Expm1(constant - integral/math.Pi)
		}
		return func(float64) (float64, float64, float64) { return sums[0], laplace.Spread(sums), floor }, nil
	}
	var values [laplace.Filters][]complex128
	for t := range values {
		values[t] = make([]complex128, terms)
	}
	err = num.Parallel(f.Context, f.Workers, terms, func(_, k int) error {
		z := line.Nodes[k]
		for t, integral := range r.integrals(z) {
			values[t][k] = (1 - cmplx.Exp(complex(constant, 0)-(z*integral+complex(f.origin*f.lowest, 0)/z)/math.Pi)) / z
		}
		return nil
	})
	return func(u float64) (float64, float64, float64) {
		waves := line.Waves(u)
		for t := range sums {
			sums[t] = line.Sums(waves, values[t])[t]
		}
		return sums[0], laplace.Spread(sums), floor
	}, err
}

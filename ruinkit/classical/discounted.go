package classical

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/curve"
	"example.org/ruin/ruinkit/internal/guard"
	"example.org/ruin/ruinkit/internal/num"
	"example.org/ruin/ruinkit/internal/scale"
	"example.org/ruin/ruinkit/internal/tail"
	"example.org/ruin/ruinkit/internal/volterra"
	"example.org/ruin/ruinkit/law"
)

// DiscountedRuin returns E exp(−discount·τ) for each capital, where τ is the time of ruin: the
// worth of 1 that is due at ruin. It needs neither a profit nor a finite mean claim. The
// discount must be positive, and the tolerance is that of [Model.Ruin].
func (m Model) DiscountedRuin(discount float64, us []float64, opts ...estimate.Option) (c estimate.Curve, err error) {
	defer guard.Recover(&err)
	if err := guard.Positive("discount", discount); err != nil {
		return c, err
	}
	e, err := m.discounted(discount, us, 1, opts)
	if err != nil {
		return c, err
	}
	z, err := e.solve(e.remainder.At, e.claims.Masses, 1)
	if err != nil {
		return c, err
	}
	return curve.Of(us, "adaptive Galerkin solution of Gerber and Shiu's renewal equation", z.at), e.check(z.Solution, e.reach)
}

// Penalty is what is due at ruin, given the surplus just before it and the deficit just after.
type Penalty func(before, deficit float64) float64

// GerberShiu returns the expected discounted penalty at ruin, for each capital:
//
//	E[exp(−discount·τ)·penalty(X(τ−), −X(τ)); τ < ∞].
//
// The discount may be 0. The penalty must be finite and at least 0; it may jump and be
// unbounded. Ruin by oscillation costs penalty(0, 0). The penalty is sampled, so a window
// narrower than a twentieth of its distance from 0, or of a typical claim, may be missed.
// The tolerance is that of [Model.Ruin], down to 1e-20 of the values near capital 0.
func (m Model) GerberShiu(discount float64, penalty Penalty, us []float64, opts ...estimate.Option) (values []estimate.Value, err error) {
	defer guard.Recover(&err)
	if penalty == nil {
		return nil, guard.Invalid("the penalty is nil")
	}
	e, err := m.discounted(discount, us, 1, opts)
	if err != nil {
		return nil, err
	}
	due := func(before, deficit float64) float64 {
		w := penalty(before, deficit)
		if !(w >= 0 && w <= math.MaxFloat64) {
			e.Fail(guard.NonNegative(fmt.Sprintf("penalty(%g, %g)", before, deficit), w))
			return 0
		}
		return w
	}
	accuracy := e.tolerance / 1000
	overshoot := tail.NewOvershoot(&e.Effort, e.claims, e.unit, accuracy/10)
	atClaim := func(u float64) (float64, float64) {
		sum, err := overshoot.Expect(func(deficit float64) float64 { return due(u, deficit) }, u)
		if math.IsInf(sum, 1) {
			e.Fail(errNoExpectation)
		}
		return sum, err
	}
	last, lastErr := e.beyond(accuracy, func(t float64) (float64, float64) {
		value, err := atClaim(e.end + t)
		return math.Exp(-e.root*t) * value, math.Exp(-e.root*t) * err
	})
	if math.IsInf(last, 1) {
		e.Fail(errNoExpectation)
	}
	forcing := e.remainderOf(atClaim, last, lastErr, accuracy)
	kinks, atZero := slices.Clone(e.claims.Masses), 0.0
	for i, y := range e.claims.Atoms {
		if y > 0 {
			kinks[i] *= due(y, 1e-14*y)
		}
	}
	if m.Sigma > 0 {
		atZero = due(0, 0)
	}
	z, err := e.solve(forcing.At, kinks, atZero)
	if err != nil {
		return nil, err
	}
	return z.values(us), e.check(z.Solution, e.reach)
}

var errNoExpectation = guard.Invalid("the penalty has no finite expectation: it grows too fast for the tail of Claims")

// discountedEquation is the renewal equation of H. U. Gerber and B. Landry, "On the discounted
// penalty at ruin in a jump-diffusion and the perpetual put option", Insurance: Mathematics and
// Economics 22 (1998), 263–276,
//
//	σ²/2·z′(u) + (c + σ²Φ/2)·z(u) = λ∫₀ᵘ z(u−y) (F̄(y) − Φ·S(y)) dy + λ·forcing(u).
//
// Here Φ is the root of Lundberg's equation, and S the remainder of F̄ at the rate Φ. The
// forcing is the remainder of the expected penalty of one claim, which for a penalty of 1 is S.
type discountedEquation struct {
	ruinEquation
	claims              tail.Function
	remainder           *tail.Remainder // S
	root, weight        float64         // Φ, and λ/(c + σ²Φ/2)
	unit, reach         float64         // a typical claim, and the largest capital
	covered, end, final float64         // how far the solver looks, where remainders start, and F̄ there
}

func (m Model) process(discount float64) scale.Process {
	return scale.Process{Rate: m.Rate, Premium: m.Premium, Sigma: m.Sigma, Claims: m.Claims, Discount: discount}
}

// discounted returns the equation for the given capitals. Its solutions take a share of the tolerance.
func (m Model) discounted(discount float64, us []float64, share float64, opts []estimate.Option) (*discountedEquation, error) {
	if err := guard.First(m.Validate(), guard.NonNegative("discount", discount), guard.Capitals(us)); err != nil {
		return nil, err
	}
	claims, p := tail.OfClaims(m.Claims), m.process(discount)
	s, err := guard.Options(toleranceFor(claims), opts)
	if err := guard.First(err, m.checkScales()); err != nil {
		return nil, err
	}
	root, err := p.Root(s.Context, claims)
	if err != nil {
		return nil, err
	}
	income := 1 + m.layer()*root
	e := &discountedEquation{claims: claims, root: root, weight: m.Rate / m.Premium / income, unit: p.Unit(), reach: slices.Max(us)}
	e.setEnd()

	mass := 1 - discount/m.Premium/income/root
	if root == 0 {
		mass = min(e.weight*law.Mean(m.Claims), 1)
	}
	// With a large root the kernel is the small difference of its terms.
	effort, accuracy := num.Effort{Context: s.Context}, volterra.Accuracy(share*s.Tolerance/(1+4*root*e.unit), mass)
	last, lastErr := 0.0, (e.final+claims.Loss.At(e.end))/root
	if !(root*(e.end-e.covered) >= hidden) {
		last, lastErr = e.beyond(accuracy, e.weighted(func(t float64) float64 { return math.Exp(-root * t) }))
	}
	e.remainder = tail.NewRemainder(&effort, e.survival(&effort), root, e.end, last, lastErr, accuracy)
	if effort.Err != nil {
		return nil, effort.Err
	}
	whole, _ := e.remainder.At(0)
	if root > 0 {
		claims.Less = func(y float64) (float64, float64) {
			value, err := e.remainder.At(y)
			return root * value, root * err
		}
	}
	stopLoss := func(float64) float64 { return min(whole, 1/e.weight) }
	equation := volterra.New(s.Context, claims, stopLoss, e.weight, m.layer()/income, share*s.Tolerance)
	// The kernel's mass is known exactly, which shows what the root and the remainder are worth.
	equation.Doubt = max(math.Abs(e.weight*whole-mass)-2*num.Eps, 0) / (e.weight * whole)
	e.ruinEquation = ruinEquation{Equation: equation, tolerance: s.Tolerance, loss: claims.Loss}
	return e, nil
}

// hidden is the exponent of a discount that leaves nothing to see.
const hidden = 40

// setEnd lets remainders start so far out that what lies beyond hardly counts, since they
// find the kinks of a law more surely than the quadrature of that part does.
func (e *discountedEquation) setEnd() {
	// The solver covers whole octaves, of a unit that is at most 1/weight.
	e.covered = math.Ldexp(1, math.Ilogb(min(max(e.reach, 1/e.weight), 1e302))+1)
	e.end = e.covered + min((hidden+1)/e.root, 1e5*e.covered)
	least := max(1e-25*e.claims.Survival(e.covered), 1e-300)
	if e.final = e.claims.Survival(e.end); e.final <= least {
		e.end = min(e.end, e.claims.End(e.unit, least))
		e.final = e.claims.Survival(e.end)
	}
}

// survival returns F̄ as an integrand, whose faults the effort records.
func (e *discountedEquation) survival(effort *num.Effort) tail.Integrand {
	checked := &tail.Tree{Function: e.claims, Effort: effort}
	at := func(y float64) (float64, float64) { return checked.At(y), e.claims.Loss.At(y) }
	return tail.Integrand{At: at, Breaks: e.claims.Breaks, Unit: e.unit, Falls: true}
}

func (e *discountedEquation) remainderOf(f func(float64) (value, err float64), last, lastErr, accuracy float64) *tail.Remainder {
	return tail.NewRemainder(&e.Effort, tail.Integrand{At: f, Breaks: e.claims.Breaks, Unit: e.unit}, e.root, e.end, last, lastErr, accuracy)
}

// weighted returns t ↦ weight(t)·F̄(end + t), with its error.
func (e *discountedEquation) weighted(weight func(float64) float64) func(float64) (value, err float64) {
	return func(t float64) (float64, float64) {
		w := weight(t)
		return w * e.claims.Survival(e.end+t), w * e.claims.Loss.At(e.end+t)
	}
}

// beyond integrates a function of the distance past the end, which is 0 where F̄ is.
func (e *discountedEquation) beyond(accuracy float64, f func(t float64) (value, err float64)) (value, err float64) {
	var breaks []float64
	for _, b := range e.claims.Breaks {
		if b > e.end {
			breaks = append(breaks, b-e.end)
		}
	}
	length := min(e.end, 1/e.root)
	g := num.Integrand{F: func(t float64) float64 { v, _ := f(t); return v }}
	if e.claims.Loss.Lost() {
		g.Noise = func(t float64) float64 { _, err := f(t); return err }
		err, _ = num.Integrand{F: g.Noise}.IntegrateTail(0, length, 0.5)
	}
	if e.final > 0 {
		// Few digits do where the discount hides this part.
		accuracy = max(accuracy, min(1e-3, accuracy*math.Exp(e.root*(e.end-e.covered))))
		sum, doubt := g.IntegrateTail(0, length, accuracy, breaks...)
		value, err = sum, err+doubt
	}
	return value, err
}

// scaled is a solution in units of its size near 0.
type scaled struct {
	*volterra.Solution
	size float64
}

func (z scaled) at(u float64) (value, err float64) {
	value, err = z.Value(u)
	return z.size * value, z.size * err
}

func (z scaled) values(us []float64) []estimate.Value {
	values := make([]estimate.Value, len(us))
	for i, u := range us {
		values[i].X, values[i].Err = z.at(u)
	}
	return values
}

// solve returns z for a forcing with the given kinks at the atoms. With a diffusion, z(0) is atZero.
func (e *discountedEquation) solve(forcing func(float64) (value, err float64), kinks []float64, atZero float64) (scaled, error) {
	first, _ := forcing(0)
	size := max(e.weight*first, atZero)
	if far, _ := forcing(e.reach); e.weight*far > 1e200*size {
		e.Fail(fmt.Errorf("%w: the values span more than 200 decades", estimate.ErrLimit))
	}
	if e.Err != nil {
		return scaled{}, e.Err
	}
	factor := e.weight / max(size, 1e-300)
	z, err := e.Solve(volterra.Problem{Initial: atZero / max(size, 1e-300), Reach: min(e.reach, e.covered), Forcing: &volterra.Forcing{
		At: func(u float64) (float64, float64) {
			value, err := forcing(u)
			return factor * value, factor * err
		},
		Kinks: floats.ScaleTo(make([]float64, len(kinks)), factor, kinks),
	}})
	return scaled{z, size}, err
}

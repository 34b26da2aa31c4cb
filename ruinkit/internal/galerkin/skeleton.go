package galerkin

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"example.org/ruin/ruinkit/internal/config"
	"example.org/ruin/ruinkit/law"
)

// Skeleton holds the two steps that take the reserve from one claim to the
// next, on a fixed mesh and without diffusion.
type Skeleton struct {
	mesh    *mesh
	n       int
	s       block
	factors []factors // per cell
}

// Load is a function of the capital just before a claim, held as its Legendre
// moments on each cell. Loads may be combined linearly, entry by entry.
type Load []float64

// Recursion returns the profiles that run builds from a Skeleton, at the
// capitals us, to the relative tolerance of s. They must be probabilities of
// ruin within the given number of claims, or less. It calls run once per mesh.
// Drift must not fall with capital.
func (e Equation) Recursion(claims int, us []float64, s config.Settings, run func(*Skeleton) []Profile) (*Solution, error) {
	// Ruin of a capital of safe or more takes a claim that is negligibly rare, or
	// impossible. Where ψ vanishes no mesh has relative accuracy all the way up, so
	// it is refined to the last capital before.
	largest := law.InverseSurvival(e.Claims, negligible/float64(claims))
	safe, reach := float64(claims)*largest, 0.0
	for _, u := range us {
		if u < safe {
			reach = max(reach, u)
		}
	}
	e.Breaks = append(slices.Clone(e.Breaks), safe)
	m, err := newMesh(e, reach, s)
	if err != nil {
		return nil, err
	}
	for first := m.end(); m.end() < 16*max(first, reach) && m.extend(); {
	}
	solution, err := m.adapt(func(n int) (pass, error) {
		for octaves := 2; ; octaves *= 2 {
			k, err := newSkeleton(m, n)
			if err != nil {
				return pass{}, err
			}
			p := pass{profiles: run(k), farErr: m.cutOff(claims), layer: 1}
			if err := m.Context.Err(); err != nil {
				return p, err
			}
			allowed := max(m.Tolerance, 1e-12) / 50 * slices.Min(m.levels(p.profiles, reach))
			added := 0
			for n == terms && added < octaves && m.cutOff(claims) > allowed && m.extend() {
				added++
			}
			if added == 0 {
				return p, m.tail.err
			}
		}
	})
	if solution != nil {
		solution.safe, solution.safeErr = safe, float64(claims)*m.tail.survival(largest)
	}
	return solution, err
}

// cutOff bounds the effect of ending the mesh: the reserve must climb from reach
// to the end before the last claim, and one claim must then take its share.
func (m *mesh) cutOff(claims int) float64 {
	climb := 0.0
	for _, c := range m.cells {
		speed := 0.0
		for i := range m.Rates {
			speed = max(speed, m.Drift(i, c.hi))
		}
		climb += max(c.hi-max(c.lo, m.reach), 0) / speed
	}
	n := float64(claims)
	return mathext.GammaIncRegComp(n, min(slices.Min(m.Rates)*climb, 1e300)) * min(n*m.tail.survival(m.end()/n), 1)
}

// leaving returns entry (i, j) of Λ − Q.
func (e Equation) leaving(i, j int) float64 {
	if i == j {
		return e.Rates[i] - e.switching(i, i)
	}
	return -e.switching(i, j)
}

func newSkeleton(m *mesh, n int) (*Skeleton, error) {
	k := &Skeleton{mesh: m, n: n, s: accumulation(n)}
	d := len(m.Rates)
	size := n * d
	for _, c := range m.cells {
		if err := m.prepare(c); err != nil {
			return nil, err
		}
		a := make([]float64, size*size)
		for r := range size {
			for t := range n {
				row := a[r*size+t*d:]
				for j := range d {
					row[j] = m.leaving(r%d, j) * c.width() * k.s[r/d][t]
				}
				row[r%d] += c.transport[r%d][r/d][t]
			}
		}
		f, err := factor(a, size)
		if err != nil {
			return nil, err
		}
		k.factors = append(k.factors, f)
	}
	return k, nil
}

// Stopped reports whether the solve has been cancelled, so that a long recursion
// can return early.
func (k *Skeleton) Stopped() bool { return k.mesh.Context.Err() != nil }

// Claim returns u ↦ E ψ(u − Y), where ψ is 1 below 0. A nil profile is 0 from 0
// on, and so gives F̄.
func (k *Skeleton) Claim(psi Profile) Load {
	n, cells := k.n, k.mesh.cells
	load := make(Load, n*len(cells))
	for at, c := range cells {
		row := load[at*n : (at+1)*n]
		copy(row, c.forcing[:])
		if psi == nil {
			continue
		}
		floats.Scale(1-psi[0].left(), row)
		row[0] += c.width() * psi[at].right
		k.s.addApplied(row, c.width(), &psi[at].c)
		for j, source := range cells[:at+1] {
			if coupling := k.mesh.coupling(c, source); coupling != nil {
				coupling.addApplied(row, 1, &psi[j].c)
			}
		}
	}
	return load
}

// addApplied adds the leading entries of w·k·c to dst.
func (k *block) addApplied(dst []float64, w float64, c *[terms]float64) {
	for m := range dst {
		r := &k[m]
		dst[m] += w * ((r[0]*c[0] + r[1]*c[1] + r[2]*c[2] + r[3]*c[3]) + (r[4]*c[4] + r[5]*c[5] + r[6]*c[6] + r[7]*c[7]))
	}
}

// Wait returns, for each starting regime, u ↦ E f_J(G), where G and J are the
// reserve and the regime just before the next claim. It solves
//
//	b ψ′ + (Q − Λ)ψ + Λf = 0
//
// downwards from the far end. A nil load is 0.
func (k *Skeleton) Wait(f []Load) []Profile {
	m, n, d := k.mesh, k.n, len(f)
	profiles := make([]Profile, d)
	psi, c := make([]float64, d), make([]float64, n*d)
	for i := range profiles {
		profiles[i] = make(Profile, len(m.cells))
	}
	for at, cell := range slices.Backward(m.cells) {
		clear(c)
		for i, load := range f {
			if load != nil {
				for t, moment := range load[at*n : (at+1)*n] {
					c[t*d+i] = m.Rates[i] * moment
				}
			}
			for j := range d {
				c[i] -= m.leaving(i, j) * cell.width() * psi[j]
			}
		}
		k.factors[at].solve(c)
		for i, profile := range profiles {
			profile[at] = piece{span: cell.span, right: psi[i]}
			for t := range n {
				profile[at].c[t] = c[t*d+i]
			}
		}
		floats.Add(psi, c[:d])
	}
	return profiles
}

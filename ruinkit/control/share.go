package control

import (
	"math"
	"slices"

	"example.org/ruin/ruinkit/internal/num"
)

// leastShare is so small that ceding everything is as good.
func (s *march) leastShare() float64 { return s.tolerance / 1000 }

// bounds returns the least and the largest share of a free choice at x.
func (s *march) bounds(x float64, ch choice) (lo, hi float64) {
	return max(ch.low*x*(1+1e-12), s.leastShare()), min(ch.high*x, 1)
}

// bestShareNear returns a local maximum of the gain within the given factor of ch.
func (s *march) bestShareNear(c *cell, x float64, ch choice, factor float64) float64 {
	lo, hi := s.bounds(x, ch)
	b := max(ch.b, lo)
	b, _ = num.Minimize(func(b float64) float64 { return -s.gain(c, x, b) }, max(b/factor, lo), min(b*factor, hi))
	return b
}

// betterShare takes a step of Newton's method in the logarithm of the share. Atoms put
// kinks into the gain, and then it searches the neighbourhood.
func (s *march) betterShare(c *cell, x float64, ch choice) float64 {
	if len(s.tree.Atoms) > 0 {
		return s.bestShareNear(c, x, ch, 1.05)
	}
	lo, hi := s.bounds(x, ch)
	h := min(nearby/3, math.Log(hi/lo)/2)
	ratio := math.Exp(h)
	b := min(max(ch.b, lo*ratio), hi/ratio)
	below, here, above := s.gain(c, x, max(b/ratio, lo)), s.gain(c, x, b), s.gain(c, x, min(b*ratio, hi))
	slope, bend := (above-below)/(2*h), (2*here-above-below)/(h*h)
	step := math.Copysign(0.5, slope)
	if bend > 2*math.Abs(slope) {
		step = slope / bend
	}
	return min(max(b*math.Exp(step), lo), hi)
}

// freeShare returns the share b at x as a free choice between the two nearest marks.
func (in *insurer) freeShare(x, b float64) choice {
	o := choice{regime: free, b: b, high: math.Inf(1)}
	i, _ := slices.BinarySearch(in.marks, x/b)
	if i > 0 {
		o.high = pin(in.marks[i-1])
	}
	if i < len(in.marks) {
		o.low = 1 / in.marks[i]
	}
	return o
}

// scanned returns the falling shares at which a search starts. They end with the first
// that cannot be afforded.
func (s *search) scanned() (shares []float64) {
	for b := 0.85; b > 100*s.leastShare(); {
		if shares = append(shares, b); !s.affords(b) {
			break
		}
		if b > 0.02 {
			b *= 0.4 + 0.45*math.Sqrt(b)
		} else {
			b /= 6
		}
	}
	return shares
}

// shares returns the local maxima of the gain under a proportional treaty, from a scan,
// except the one at ch. The gain drops where the share of an atom of the claims passes
// the capital.
func (s *search) shares(c *cell, x float64, ch choice) (found []choice) {
	scan := []choice{{b: 1}}
	add := func(b float64) { scan = append(scan, s.freeShare(x, b)) }
	add(1 - 2*nearby)
	for _, b := range s.scanned() {
		add(b)
	}
	if ch.regime == free && ch.b < 0.1 {
		add(ch.b)
	}
	for _, size := range s.marks {
		if b := pin(size) * x; b < 1 {
			scan = append(scan, choice{regime: pinned, b: b, high: pin(size)})
			add((1 - 2*nearby) * b)
			add(min((1+2*nearby)*b, (1+b)/2))
		}
	}
	slices.SortFunc(scan, func(p, q choice) int { return int(math.Copysign(1, p.b-q.b)) })
	gains := make([]float64, len(scan))
	for i, o := range scan {
		gains[i] = s.gain(c, x, o.b)
	}
	for i, o := range scan {
		before, after := max(i-1, 0), min(i+1, len(scan)-1)
		lo, hi := max(scan[before].b, o.low*x*(1+1e-12)), scan[after].b
		if gains[i] < gains[after] || gains[i] < gains[before] {
			continue
		}
		if o.regime == free {
			if ch.regime == free && lo <= ch.b && ch.b <= hi {
				continue
			}
			o.b, _ = num.Minimize(func(b float64) float64 { return -s.gain(c, x, b) }, lo, hi)
			if o.b > (1-nearby)*min(o.high*x, 1) || o.b < (1+nearby)*o.low*x {
				continue
			}
		}
		found = append(found, o)
	}
	return found
}

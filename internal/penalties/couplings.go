package penalties

import (
	"math"

	"github.com/lehr-solver/lehr/model"
)

// couplings gives those of a problem by variable, however they are stored.
type couplings struct {
	*model.Problem
	// A sparse problem's variable i has entries[start[i]:start[i+1]].
	start   []int
	entries []entry
}

// entry is a coupling to a variable. There may be several, which add up.
type entry struct {
	to    int32
	value float64
}

func isDense(p *model.Problem) bool { return len(p.Dense)+len(p.Dense32) > 0 }

func newCouplings(p *model.Problem) *couplings {
	c, s := &couplings{Problem: p}, p.Sparse
	if isDense(p) {
		return c
	}
	start := make([]int, p.N+2)
	for k := range s.Value {
		start[s.I[k]+2]++
		start[s.J[k]+2]++
	}
	for i := range p.N {
		start[i+2] += start[i+1]
	}
	c.start, c.entries = start[:p.N+1], make([]entry, 2*len(s.Value))
	for k, v := range s.Value {
		i, j := s.I[k], s.J[k]
		c.entries[start[i+1]], c.entries[start[j+1]] = entry{j, v}, entry{i, v}
		start[i+1]++
		start[j+1]++
	}
	return c
}

// of returns the couplings of a variable, which last until the next call.
func (c *couplings) of(i int32) []entry {
	if !isDense(c.Problem) {
		return c.entries[c.start[i]:c.start[i+1]]
	}
	c.entries = appendDense(c.entries[:0], c.Problem, i)
	return c.entries
}

func appendDense(to []entry, p *model.Problem, i int32) []entry {
	for j := range int32(p.N) {
		if j == i {
			continue
		}
		if at := model.DenseIndex(p.N, int(i), int(j)); len(p.Dense) > 0 && p.Dense[at] != 0 {
			to = append(to, entry{j, p.Dense[at]})
		} else if len(p.Dense32) > 0 && p.Dense32[at] != 0 {
			to = append(to, entry{j, float64(p.Dense32[at])})
		}
	}
	return to
}

func linear(p *model.Problem) []float64 {
	h := make([]float64, p.N)
	copy(h, p.Linear)
	return h
}

// descend flips bits of a state for as long as that lowers the energy.
func (c *couplings) descend(state []int32) {
	// Rounding could make flips that cost nothing go round for ever.
	const passes = 64
	fields := linear(c.Problem)
	add := func(i, sign int32) {
		for _, e := range c.of(i) {
			fields[e.to] += float64(float64(sign) * e.value)
		}
	}
	for i, x := range state {
		if x != 0 {
			add(int32(i), 1)
		}
	}
	for pass, moved := 0, true; moved && pass < passes; pass++ {
		moved = false
		for i, x := range state {
			if sign := 1 - 2*x; float64(sign)*fields[i] < 0 {
				state[i], moved = 1-x, true
				add(int32(i), sign)
			}
		}
	}
}

// line holds the couplings of one variable.
type line struct {
	// value is indexed by variable, and is zero for all but those in others.
	value  []float64
	others []int32
	// size sums the magnitudes of the terms in each value, and total all of those.
	size  []float64
	total float64
}

func newLine(n int) *line { return &line{value: make([]float64, n), size: make([]float64, n)} }

func (l *line) reset() {
	for _, j := range l.others {
		l.value[j], l.size[j] = 0, 0
	}
	l.others, l.total = l.others[:0], 0
}

func (l *line) add(j int32, v float64) {
	if l.size[j] == 0 && v != 0 {
		l.others = append(l.others, j)
	}
	l.value[j] += v
	l.size[j] += math.Abs(v)
	l.total += math.Abs(v)
}

// strongest returns the variable with the largest score, or -1 if none is positive.
func (l *line) strongest(score func(j int32) float64) (best int32, most float64) {
	best = -1
	for _, j := range l.others {
		if s := score(j); s > most || s == most && j < best {
			best, most = j, s
		}
	}
	return best, most
}

func (l *line) magnitude(j int32) float64 { return math.Abs(l.value[j]) }

// denoise returns 0 for what is only the rounding error of terms of a total size, as a
// conversion from spins leaves it. Whole numbers have none.
func denoise(v, size float64) float64 {
	if math.Abs(v) <= size*0x1p-46 && v != math.Round(v) {
		return 0
	}
	return v
}

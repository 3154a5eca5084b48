package kernel

import (
	"sort"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// segment is the variables from..to-1, and their code.
type segment struct {
	from, to int
	code     []uint32
	// foreign lists the cache lines that it reads and that other threads have just written.
	foreign []uint32
}

// work measures the cost of sweeping the variables before i, in couplings.
func work(m *walk.Model, i int32) int { return 8*int(i) + m.Start[i] }

const (
	// leastShare is the work, a microsecond or two, that outweighs handing it to
	// another thread.
	leastShare = 6_000
	// Above ampleShare a thread gets several, so that a slow one can be helped. But that
	// moves rows between caches, so if they fit in one it takes cachedShare.
	ampleShare  = 20_000
	cachedShare = 200_000
	cachedRows  = 1 << 18
)

// Threads returns how many can share a band's sweep to good effect: those that each
// colour has work for, averaged over the work.
func Threads(m *walk.Model) int {
	total, longest := 0, 0
	for c := 1; c < len(m.Colours); c++ {
		w := work(m, m.Colours[c]) - work(m, m.Colours[c-1])
		total, longest = total+w, longest+min(w, leastShare)
	}
	return max(total/max(longest, 1), 1)
}

// cut divides a sweep into steps for some threads. No variables of one colour are
// coupled, so a colour is a step with equal segments. Colours that are too small to
// share are joined.
func cut(m *walk.Model, threads int) (steps [][]segment) {
	colours := m.Colours
	if colours == nil {
		// A model whose rank-one term rounded to nothing was never coloured.
		return [][]segment{{{to: m.N}}}
	}
	share := ampleShare
	if m.N < cachedRows {
		share = cachedShare
	}
	for c := 1; c < len(colours); c++ {
		from, to := colours[c-1], colours[c]
		w := work(m, to) - work(m, from)
		step := make([]segment, max(min(w/leastShare, threads*(1+w/(threads*share))), 1))
		if last := len(steps) - 1; len(step) == 1 && last >= 0 && len(steps[last]) == 1 {
			steps[last][0].to = int(to)
			continue
		}
		at := int(from)
		for k := range step {
			want := work(m, from) + w*(k+1)/len(step)
			step[k].from = at
			at += sort.Search(int(to)-at, func(i int) bool { return work(m, int32(at+i)) >= want })
			step[k].to = at
		}
		steps = append(steps, step)
	}
	return steps
}

const (
	cacheLine = 64
	// mostForeign lines are as many as a core's own cache would keep until they are needed.
	mostForeign = 4096
)

// findForeign fills in the foreign lines of the k-th segment of a step. The same thread
// has the k-th segment of the step before.
func (p *Program) findForeign(m *walk.Model, step, k int) {
	s, before := &p.steps[step][k], p.steps[(step+len(p.steps)-1)%len(p.steps)]
	each, from, to := cacheLine/p.rowSize, before[0].from, before[len(before)-1].to
	if (to-from)/each > mostForeign {
		return
	}
	seen := make([]bool, to/each+1-from/each)
	for _, j := range m.Column[m.Start[s.from]:m.Start[s.to]] {
		if j := int(j); j >= from && j < to && (k >= len(before) || j < before[k].from || j >= before[k].to) {
			seen[j/each-from/each] = true
		}
	}
	for line, read := range seen {
		if read {
			s.foreign = append(s.foreign, uint32((from/each+line)*cacheLine))
		}
	}
}

// fetch loads a segment's foreign lines in one burst. Its sweep would wait for a few at
// a time.
//
//go:noinline
func (s *segment) fetch(rows []byte) (sum byte) {
	for _, at := range s.foreign {
		sum += rows[at]
	}
	return sum
}

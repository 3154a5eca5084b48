package search

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// shortlist keeps the best distinct states, up to size of them.
type shortlist struct {
	size int
	// worst is a heap with the highest energy on top.
	worst byEnergy
	seen  map[uint64]bool
}

type sample struct {
	rank  int64
	state []int32
}

type byEnergy []sample

func (h byEnergy) Len() int           { return len(h) }
func (h byEnergy) Less(a, b int) bool { return h[a].rank > h[b].rank }
func (h byEnergy) Swap(a, b int)      { h[a], h[b] = h[b], h[a] }
func (h *byEnergy) Push(x any)        { s, _ := x.(sample); *h = append(*h, s) }
func (h *byEnergy) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (p *shortlist) wants(energy int64) bool {
	return len(p.worst) < p.size || energy < p.worst[0].rank
}

// add keeps a copy of a state, if it is new and good enough, and returns it.
func (p *shortlist) add(state []int32, energy int64) []int32 {
	if !p.wants(energy) {
		return nil
	}
	var hash uint64
	for _, x := range state {
		hash = walk.Draw(hash, int64(x))
	}
	if p.seen[hash] {
		return nil
	}
	if p.seen == nil {
		p.seen = map[uint64]bool{}
	}
	p.seen[hash], state = true, slices.Clone(state)
	heap.Push(&p.worst, sample{energy, state})
	if len(p.worst) > p.size {
		heap.Pop(&p.worst)
	}
	return state
}

// collect offers a ladder's best state and those of its replicas as samples.
func (s *search) collect(c crew.Crew, l *ladder, bands []*band, best find) error {
	if l.samples.size < 2 {
		return nil
	}
	l.samples.add(best.state, best.energy)
	bench := s.takeBench()
	defer bench.release()
	for _, b := range bands {
		for r, energy := range b.Energy {
			if l.samples.wants(energy) {
				if err := s.engine.Read(c, b.Band, r, bench.scratch); err != nil {
					return err
				}
				l.samples.add(bench.scratch, energy)
			}
		}
	}
	return nil
}

// widen tries the neighbours of the samples, best first. The runners-up are
// mostly a move or two from a minimum, where a cold replica seldom rests.
func (p *shortlist) widen(b *bench) {
	// Negated energies put the best untried sample on top.
	var fresh byEnergy
	for _, s := range p.worst {
		heap.Push(&fresh, sample{-s.rank, s.state})
	}
	var moves, better []replica.Move
	for tries := 2 * p.size; tries > 0 && len(fresh) > 0; tries-- {
		next, _ := heap.Pop(&fresh).(sample)
		if len(p.worst) == p.size && -next.rank > p.worst[0].rank {
			return
		}
		helper := b.load(next.state)
		helper.Survey()
		better = better[:0]
		for i := range next.state {
			moves = helper.Moves(moves[:0], i)
			for _, mv := range moves {
				if p.wants(helper.Energy() + mv.Delta) {
					better = append(better, mv)
				}
			}
		}
		slices.SortStableFunc(better, func(a, b replica.Move) int { return cmp.Compare(a.Delta, b.Delta) })
		for _, mv := range better {
			energy := helper.Energy() + mv.Delta
			if !p.wants(energy) {
				break
			}
			copy(b.scratch, next.state)
			b.s.Kind.Apply(mv, b.scratch)
			if kept := p.add(b.scratch, energy); kept != nil {
				heap.Push(&fresh, sample{-energy, kept})
			}
		}
	}
}

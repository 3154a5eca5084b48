package cuda

import (
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// mirror is the host's copy of a shard's states. The first Read or Load after a
// round fetches them all, and what Load and Copy change goes to the device with
// the next round.
type mirror struct {
	mu     sync.Mutex
	states []int32
	// current holds from a fetch to the next round. Only then are replicas loaded,
	// and only otherwise are copies queued.
	current bool
	// loaded and queued hold the arguments of Load and Copy for each band.
	loaded []uint32
	queued [][]uint8
}

// settle uploads the bands' records, and carries out what Load and Copy left
// for the device. It runs on the context's thread.
func (s *shard) settle() {
	var loaded, queued bool
	for b := range s.bands {
		record := &s.bands[b]
		for r := range record.Source {
			record.Source[r] = uint32(r)
		}
		for r, from := range s.queued[b] {
			record.Source[r], queued = uint32(from), true
		}
		record.Loaded, loaded = s.loaded[b], loaded || s.loaded[b] != 0
		s.loaded[b], s.queued[b] = 0, nil
	}
	s.upload(s.args.Bands, bytesOf(s.bands))
	if loaded {
		s.upload(s.args.States, bytesOf(s.states))
		s.method.prepare()
	}
	if queued {
		s.method.copy()
	}
}

func (s *shard) fetch() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current {
		return nil
	}
	return s.context.Do(func() error {
		if slices.ContainsFunc(s.queued, func(from []uint8) bool { return from != nil }) {
			s.settle()
		}
		s.download(bytesOf(s.states), s.args.States)
		s.current = s.failure == nil
		return s.failure
	})
}

// words returns the k-th of the mirror's states.
func (s *shard) words(k int) []int32 { return s.states[k*s.m.N:][:s.m.N] }

func (s *shard) load(b int, mask uint32, state []int32) error {
	if err := s.fetch(); err != nil {
		return err
	}
	s.loaded[b] |= mask
	if byLanes(s.m) {
		words := s.words(b)
		for i, x := range state {
			words[i] = words[i]&^int32(mask) | -x&int32(mask)
		}
		return nil
	}
	for r := range s.shape.Replicas {
		if mask>>r&1 != 0 {
			s.encode(s.words(b*s.shape.Replicas+r), state)
		}
	}
	return nil
}

func (s *shard) read(b, r int, state []int32) error {
	if err := s.fetch(); err != nil {
		return err
	}
	if !byLanes(s.m) {
		s.decode(state, s.words(b*s.shape.Replicas+r))
		return nil
	}
	for i, word := range s.words(b) {
		state[i] = word >> r & 1
	}
	return nil
}

// encode and decode convert one replica's words, which for K-hot are its slots.
func (s *shard) encode(words, state []int32) {
	switch s.m.Encoding {
	case model.Binary, model.OneHot:
		copy(words, state)
	case model.KHot:
		walk.Slots(state, words)
	}
}

func (s *shard) decode(state, words []int32) {
	switch s.m.Encoding {
	case model.Binary, model.OneHot:
		copy(state, words)
	case model.KHot:
		clear(state)
		for _, i := range words[:s.m.K] {
			state[i] = 1
		}
	}
}

func (s *shard) copy(b int, from []uint8) error {
	if s.queue(b, from) {
		return nil
	}
	state := make([]int32, s.m.N)
	for r, source := range from {
		if int(source) == r {
			continue
		}
		if err := s.read(b, int(source), state); err != nil {
			return err
		}
		if err := s.load(b, 1<<r, state); err != nil {
			return err
		}
	}
	return nil
}

// queue leaves a copy to the device, if the states are there alone.
func (s *shard) queue(b int, from []uint8) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current || s.queued[b] != nil {
		return false
	}
	s.queued[b] = slices.Clone(from)
	return true
}

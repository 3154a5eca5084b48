package cuda

import (
	"sync"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// mirror is what the host knows of a shard's states. No call moves more than one
// band's, so that each is short however wide the search is.
type mirror struct {
	mu sync.Mutex
	// words holds a band's states once it has been fetched, and current tells that
	// they are still the device's.
	words   [][]int32
	current []bool
	// loaded and queued hold the arguments of Load and Copy for each band, until the
	// next round.
	loaded []uint32
	queued [][]uint8
	// staged is a state on its way to the device.
	staged []int32
}

func newMirror(bands, n int) mirror {
	return mirror{
		words: make([][]int32, bands), current: make([]bool, bands),
		loaded: make([]uint32, bands), queued: make([][]uint8, bands), staged: make([]int32, n),
	}
}

// statesPerBand counts the states that a band has on the device.
func (s *shard) statesPerBand() int {
	if byLanes(s.m) {
		return 1
	}
	return s.shape.Replicas
}

// home returns the address of a band's k-th state.
func (s *shard) home(b, k int) driver.Pointer {
	return s.args.States + driver.Pointer(4*stateWords(s.m)*(b*s.statesPerBand()+k))
}

// settle uploads the bands' records, and carries out what Load and Copy left
// for the device.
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
		s.loaded[b], s.queued[b] = 0, s.queued[b][:0]
	}
	s.upload(s.args.Bands, bytesOf(s.bands))
	if loaded {
		s.method.prepare()
	}
	if queued {
		s.method.copy()
	}
}

// reach calls do within the context, once no copy is pending for a band.
func (s *shard) reach(b int, do func()) error {
	return s.context.Do(func() error {
		if len(s.queued[b]) > 0 {
			s.settle()
		}
		do()
		return s.failure
	})
}

// fetch returns a band's words.
func (s *shard) fetch(b int) ([]int32, error) {
	if s.current[b] {
		return s.words[b], nil
	}
	if s.words[b] == nil {
		s.words[b] = make([]int32, s.statesPerBand()*stateWords(s.m))
	}
	err := s.reach(b, func() { s.download(bytesOf(s.words[b]), s.home(b, 0)) })
	s.current[b] = err == nil
	return s.words[b], err
}

func (s *shard) load(b int, mask uint32, state []int32) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if byLanes(s.m) {
		return s.loadLanes(b, mask, state)
	}
	s.encode(s.staged, state)
	return s.reach(b, func() {
		for r := range s.shape.Replicas {
			if mask>>r&1 != 0 {
				s.upload(s.home(b, r), bytesOf(s.staged))
			}
		}
		s.loaded[b], s.current[b] = s.loaded[b]|mask, false
	})
}

func (s *shard) loadLanes(b int, mask uint32, state []int32) (err error) {
	words, all := s.staged, uint32(1<<s.shape.Replicas-1)
	if mask&all == all {
		mask, s.current[b] = 1<<walk.Lanes-1, false
	} else if words, err = s.fetch(b); err != nil {
		return err
	}
	for i, x := range state {
		words[i] = words[i]&^int32(mask) | -x&int32(mask)
	}
	return s.reach(b, func() { s.upload(s.home(b, 0), bytesOf(words)) })
}

func (s *shard) read(b, r int, state []int32) error {
	s.mu.Lock()
	words, err := s.fetch(b)
	s.mu.Unlock()
	switch {
	case err != nil:
	case byLanes(s.m):
		for i, word := range words {
			state[i] = word >> (r % walk.Lanes) & 1
		}
	default:
		s.decode(state, words[r*stateWords(s.m):])
	}
	return err
}

// copy leaves the work to the next round.
func (s *shard) copy(b int, from []uint8) (err error) {
	if s.m.Move == walk.Trades {
		return s.copyShown(b, from)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queued[b]) > 0 {
		err = s.reach(b, func() {})
	}
	s.queued[b], s.current[b] = append(s.queued[b], from...), false
	return err
}

// encode and decode convert one replica's words, which for K-hot are its slots, and for
// a permutation its places.
func (s *shard) encode(words, state []int32) {
	switch {
	case s.m.Square != nil:
		encodeSquare(s.m, words, state)
	case s.m.Encoding == model.KHot:
		walk.Slots(state, words)
	default:
		copy(words, state)
	}
}

func (s *shard) decode(state, words []int32) {
	switch {
	case s.m.Square != nil:
		decodeSquare(s.m, state, words)
	case s.m.Encoding == model.KHot:
		clear(state)
		for _, i := range words[:s.m.K] {
			state[i] = 1
		}
	default:
		copy(state, words)
	}
}

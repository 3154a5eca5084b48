package walk

import "github.com/lehr-solver/lehr/internal/crew"

// Shape is the number of bands in an engine and of replicas in each, at most Lanes.
// A band is the replicas that are swept, selected among and exchanged together.
type Shape struct{ Bands, Replicas int }

// Engine holds the replicas of a search on some hardware and sweeps them. Load,
// Read and Copy may be called for different bands at once. Each call may use the
// threads of its crew.
type Engine interface {
	// Load gives a state to each replica of a band whose bit is set in mask.
	Load(c crew.Crew, band int, mask uint32, state []int32) error
	// Read copies out the state of a replica.
	Read(c crew.Crew, band, replica int, state []int32) error
	// Copy gives each replica r of a band the state of replica from[r], as Load
	// would. A replica that is copied from keeps its own.
	Copy(c crew.Crew, band int, from []uint8) error
	// Run takes bands through their stretches: every band, in order, unless the
	// engine can run them apart. All have the same First and Sweeps, and either all
	// cool or none does.
	Run(c crew.Crew, stretches []*Stretch) error
	// Close releases the engine's resources.
	Close() error
}

// Stretch is some consecutive sweeps of one band. How a search is cut into
// stretches does not change it.
type Stretch struct {
	// Band is its place in the engine.
	Band int
	// Key is the band's stream. Sweep s draws from Draw(Key, s).
	Key uint64
	// First numbers the first sweep.
	First  int64
	Sweeps int

	// Cooling holds the temperature of all replicas for each sweep. If it is nil
	// they sit on Rungs instead, coldest first, and exchange after each sweep.
	Cooling []Temp
	Rungs   []Temp
	// Gaps[k] is 1/(1/T[k] - 1/T[k+1]).
	Gaps []Temp
	// Holder is the replica on each rung, and Swaps counts the exchanges between
	// each rung and the next. The engine updates both.
	Holder []uint8
	Swaps  []int64

	// Energy is that of each replica. The engine adds the changes that it makes.
	Energy []int64
	// Sum gains each replica's Energy >> Drop after each sweep of an anneal, and
	// may wrap.
	Sum  [Lanes]int64
	Drop uint
	// Best and BestState are replaced whenever a sweep ends with a replica below
	// Best: the lowest, and of those the first.
	Best      int64
	BestState []int32
}

// SweepKey returns the stream of the k-th sweep of the stretch.
func (s *Stretch) SweepKey(k int) uint64 { return Draw(s.Key, s.First+int64(k)) }

// Temps fills in each replica's temperature for the k-th sweep.
func (s *Stretch) Temps(k int, temps *[Lanes]Temp) {
	if s.Cooling != nil {
		for r := range s.Energy {
			temps[r] = s.Cooling[k]
		}
		return
	}
	for rung, r := range s.Holder {
		temps[r] = s.Rungs[rung]
	}
}

// Finish does what follows the k-th sweep. It lowers Best if it can and returns
// the replica whose state is to become BestState, or -1. Then, unless the band
// is cooling, every other pair of rungs exchanges replicas with probability
// min(1, exp((1/T[k] - 1/T[k+1])·(E[k] - E[k+1]))).
func (s *Stretch) Finish(k int) (best int) {
	best = -1
	for r, e := range s.Energy {
		if e < s.Best {
			s.Best, best = e, r
		}
	}
	if s.Cooling != nil {
		for r, e := range s.Energy {
			s.Sum[r] += e >> (s.Drop & 63)
		}
		return best
	}
	key := s.SweepKey(k)
	for rung := int((s.First + int64(k)) & 1); rung < len(s.Gaps); rung += 2 {
		cold, hot := s.Holder[rung], s.Holder[rung+1]
		noise := Exponential[Top(Draw(key, int64(Lanes+rung)))]
		if s.Energy[hot]-s.Energy[cold] <= s.Gaps[rung].Times(noise) {
			s.Holder[rung], s.Holder[rung+1] = hot, cold
			s.Swaps[rung]++
		}
	}
	return best
}

// Slots lists the set variables of a K-hot state and then the clear ones, each
// in rising order, as a replica holds them after Load.
func Slots(state, slots []int32) {
	at := 0
	for _, want := range [...]int32{1, 0} {
		for i, x := range state {
			if x == want {
				slots[at] = int32(i)
				at++
			}
		}
	}
}

// Sides returns the ranges of a K-hot replica's slots: a sweep visits the n
// slots from first on, and pairs each with one of the others from other on.
func (m *Model) Sides() (first, n, other, others int) {
	if m.K == 0 || m.K == m.N {
		return 0, 0, 0, 0
	}
	if 2*m.K <= m.N {
		return m.K, m.N - m.K, 0, m.K
	}
	return 0, m.K, m.K, m.N - m.K
}

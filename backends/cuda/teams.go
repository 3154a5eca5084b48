package cuda

import (
	"math"
	"strconv"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// teams launches the kernels that give each replica a warp or a block.
type teams struct {
	s                                 *shard
	walker, exchanger, keeper, copier driver.Kernel
	// rebuilder computes a cache, and opener the ledger that follows it under Trades.
	rebuilder, opener driver.Kernel
	// apart has a block for each replica. together has one for each band, and is
	// for exchange, where it saves two launches a sweep; it may be nil.
	apart, together *layout
	// rebuilds splits the places of a state. A permutation has no cache, and so none.
	rebuilds []span
}

// layout is one way to launch the sweeps.
type layout struct {
	grid                     driver.Grid
	sharedCache, sharedState int
	// A launch takes batch whole sweeps, or if there are several spans one of them.
	batch int
	spans []span
}

const (
	// A team that is alone on its multiprocessor needs no more threads than
	// windowThreads to find a move, or than rowThreads to add a dense row.
	windowThreads = 256
	rowThreads    = 512
	// residentThreads is what a multiprocessor's registers allow.
	residentThreads = 1024
	// smallModel is the longest state for which a warp is team enough.
	smallModel = 128

	// Modelled cycles: of an accepted step, of each wait for memory in it, and of
	// weighing a label.
	stepCycles  = 2000
	loadCycles  = 500
	labelCycles = 150
)

func newTeams(s *shard) (*teams, error) {
	m, a, k := s.m, &s.args, &teams{s: s}
	if err := s.kernels(k.wanted()); err != nil {
		return nil, err
	}
	members := m.N
	a.Steps, a.Group = a.N, 1
	switch m.Move {
	case walk.Flips, walk.Reversals:
	case walk.Trades:
		// A thread for each of a variable's proposals.
		a.Group = 2
	case walk.Exchanges:
		a.Group = exchangeLanes
	case walk.Reseats:
		a.Steps, members = int32(m.K), m.K
	case walk.Swaps:
		_, steps, _, _ := m.Sides()
		a.Steps, members = int32(steps), m.K
	case walk.Neighbours:
		a.Group = walk.Lanes
	case walk.Labels:
		a.Group = int32(min(ceilPow2(m.K), walk.Lanes))
	}

	threads, err := k.size()
	if err != nil {
		return nil, err
	}
	replicas := s.shape.Bands * s.shape.Replicas
	k.apart = k.arrange(replicas, threads, 1)
	if walk.Lanes*s.shape.Replicas <= k.walker.MaxThreads && (a.N <= smallModel || s.shape.Bands >= s.device.Multiprocessors) {
		if l := k.arrange(s.shape.Bands, walk.Lanes, s.shape.Replicas); l.sharedState > 0 {
			k.together = l
		}
	}
	if m.Square == nil {
		k.rebuilds = k.cost(k.perReplica()).cut(0, members, s.budget())
	}
	return k, nil
}

// wanted names the model's kernels.
func (k *teams) wanted() map[string]*driver.Kernel {
	m := k.s.m
	wanted := map[string]*driver.Kernel{"teams_exchange": &k.exchanger, "teams_keep": &k.keeper, "teams_copy": &k.copier}
	if m.Square != nil {
		wanted[m.Move.String()] = &k.walker
		return wanted
	}
	width := strconv.Itoa(8 * fieldBytes(m))
	wanted[m.Move.String()+width], wanted["rebuild"+width] = &k.walker, &k.rebuilder
	if m.Move == walk.Trades {
		wanted["ledger"+width] = &k.opener
	}
	return wanted
}

// size returns the threads of a team that has a block, and lays out its cache.
// Teams are as wide as is of use, until they would crowd each other out.
func (k *teams) size() (threads int, err error) {
	s, m := k.s, k.s.m
	threads = min(ceilPow2(m.N*int(s.args.Group)/4), windowThreads)
	if m.Square != nil {
		threads = min(ceilPow2(m.Square.Size*int(s.args.Group)), windowThreads)
	} else if m.IsDense() {
		threads = max(threads, min(ceilPow2(m.Stride/4), rowThreads))
	}
	threads = clamp(threads, walk.Lanes, k.walker.MaxThreads)
	for ; ; threads /= 2 {
		if err := k.layCache(threads); err != nil {
			return 0, err
		}
		l := k.place(s.shape.Bands*s.shape.Replicas, threads, 1)
		if threads == walk.Lanes || k.sharing(l.grid)*threads <= residentThreads {
			return threads, nil
		}
	}
}

// layCache fills in where a replica's totals and fields lie.
func (k *teams) layCache(threads int) error {
	m, a := k.s.m, &k.s.args
	labels, fields := 1, max(m.N, m.Stride)
	a.ByVariable, a.ByLabel = 1, 0
	switch m.Move {
	case walk.Flips, walk.Swaps, walk.Trades:
	case walk.Exchanges, walk.Reversals:
		return nil
	case walk.Reseats:
		// A flag of four bytes for each variable follows the fields.
		fields += 4 * m.Stride / fieldBytes(m)
	case walk.Neighbours:
		labels, a.ByVariable, a.ByLabel, fields = m.K, 0, int32(m.K), m.K*threads/walk.Lanes
	case walk.Labels:
		labels, a.ByVariable, a.ByLabel, fields = m.K, int32(m.K), 1, m.N*m.K
		if m.IsDense() {
			// The extra four put one variable's labels in different banks.
			a.ByVariable, a.ByLabel, fields = 1, int32(m.Stride+4), m.K*(m.Stride+4)
		}
	}
	if fields > math.MaxInt32 {
		return tooLarge("fields in a replica", int64(fields), math.MaxInt32)
	}
	if m.U != nil {
		if limit := math.MaxInt32 / 16; labels > limit {
			return tooLarge("labels", int64(labels), int64(limit))
		}
		a.TotalsBytes = int32(padded(8 * labels))
	}
	a.CacheBytes = int64(a.TotalsBytes) + int64(padded(fields*fieldBytes(m)))
	if m.Move == walk.Trades {
		return k.layLedger()
	}
	return nil
}

// padded rounds bytes up to the 16 that a thread moves at once.
func padded(bytes int) int { return ceilDiv(bytes, 16) * 16 }

// place puts the teams' caches, and then their states, in shared memory if they fit.
func (k *teams) place(blocks, threads, teams int) *layout {
	l := &layout{grid: grid(blocks, threads)}
	cache, state := int(k.s.args.CacheBytes), padded(4*stateWords(k.s.m))
	room := k.walker.MaxShared / teams
	if cache <= room {
		l.sharedCache = cache
		if cache+state <= room {
			l.sharedState = state
		}
	}
	l.grid.Threads[1], l.grid.Shared = teams, teams*(l.sharedCache+l.sharedState)
	return l
}

func (k *teams) arrange(blocks, threads, teams int) *layout {
	l := k.place(blocks, threads, teams)
	c, steps := k.cost(l.grid), int(k.s.args.Steps)
	l.spans, l.batch = c.cut(0, steps, k.s.budget()), k.s.sweepsWithin(c(0, steps)+stepCycles)
	return l
}

// sharing returns how many blocks a multiprocessor would hold at once, were
// registers no limit.
func (k *teams) sharing(g driver.Grid) int {
	const static = 3 << 10
	d := k.s.device
	return clamp(d.SharedMemory/(g.Shared+static), 1, ceilDiv(g.Blocks[0], d.Multiprocessors))
}

// cost models the worst case, in which every step is accepted.
func (k *teams) cost(g driver.Grid) cost {
	m, threads := k.s.m, float64(g.Threads[0])
	// Up to eight warps hide each other's waits, and then they queue.
	blocks := float64(ceilDiv(g.Blocks[0], k.s.device.Multiprocessors))
	crowd := max(blocks/float64(k.sharing(g)), blocks*threads*float64(g.Threads[1])/(8*walk.Lanes))
	step, entry := float64(stepCycles), 2*loadCycles/threads
	switch m.Move {
	case walk.Flips, walk.Swaps:
	case walk.Exchanges, walk.Reversals:
		return squareCost(m, threads, crowd)
	case walk.Trades:
		return tradesCost(m, entry, crowd)
	case walk.Neighbours:
		entry = 6 * loadCycles / walk.Lanes
	case walk.Reseats:
		step += (labelCycles + loadCycles/4) * float64(m.N) / threads
	case walk.Labels:
		step += labelCycles * float64(m.K) / float64(k.s.args.Group)
	}
	switch {
	case m.IsDense():
		step += entry * float64(m.Stride) / 4
	case m.Move == walk.Swaps:
		// Any variable may be in a slot.
		step += entry * float64(longest(m.Start))
	default:
		return func(from, to int) float64 {
			return crowd * (step*float64(to-from) + entry*float64(m.Start[to]-m.Start[from]))
		}
	}
	return func(from, to int) float64 { return crowd * step * float64(to-from) }
}

// longest returns the most entries in a line of a sparse matrix.
func longest[T int | int32](start []T) (entries int) {
	for i := 1; i < len(start); i++ {
		entries = max(entries, int(start[i]-start[i-1]))
	}
	return entries
}

// perReplica is the grid of the kernels that prepare and copy replicas.
func (k *teams) perReplica() driver.Grid {
	return grid(k.s.shape.Bands*k.s.shape.Replicas, clamp(ceilPow2(stateWords(k.s.m)/2), 2*walk.Lanes, windowThreads))
}

func (k *teams) sweep(a args) {
	s, l := k.s, k.apart
	batch, exchanges := l.batch, a.Cooling == 0
	if exchanges && k.together != nil {
		l, batch, exchanges, a.Together = k.together, k.together.batch, false, 1
	} else if exchanges {
		batch = 1
	}
	a.SharedCache, a.SharedState = int32(l.sharedCache), int32(l.sharedState)
	for a := range a.batches(batch) {
		for _, span := range l.spans {
			a.From, a.To = span.from, span.to
			s.walk(k.walker, l.grid, a)
		}
		if exchanges {
			s.launch(k.exchanger, grid(s.shape.Bands, walk.Lanes), a)
		}
	}
}

func (k *teams) prepare() {
	a := k.s.args
	for _, span := range k.rebuilds {
		a.From, a.To = span.from, span.to
		k.s.launch(k.rebuilder, k.perReplica(), a)
		if k.s.m.Move == walk.Trades {
			k.s.launch(k.opener, k.perReplica(), a)
		}
	}
}

func (k *teams) copy() { k.s.launch(k.copier, k.perReplica(), k.s.args) }

func (k *teams) keep() {
	k.s.launch(k.keeper, grid(k.s.shape.Bands, k.perReplica().Threads[0]), k.s.args)
}

package cuda

import (
	"cmp"
	"fmt"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// shard is some consecutive bands on one device. The methods in this file run
// within the context's Do.
type shard struct {
	m     *walk.Model
	shape walk.Shape
	first int
	// ladder is the number of bands in each of the search's ladders.
	ladder  int
	device  driver.Device
	context driver.Context

	method method
	args   args
	bands  []band
	// cooling and bests are on their way to and from the device.
	cooling   []walk.Temp
	bests     []int32
	allocated []driver.Pointer
	// failure is the first error of a launch or a copy. Later ones are skipped.
	failure error
	// busy is the most multiprocessors that a launch of the sweeps has had blocks for.
	busy int

	mirror
}

// method is a family of kernels. Its functions launch them.
type method interface {
	// prepare computes what the kernels cache about replicas that were loaded.
	prepare()
	// copy gives each replica the state of its Source.
	copy()
	// sweep runs a.Sweeps sweeps.
	sweep(a args)
	// keep brings Bests up to date.
	keep()
}

const (
	// coolingEntries bounds the temperatures that are on the device at once.
	coolingEntries = 1 << 16
	// launchTime bounds the modelled seconds of a launch. A display's watchdog
	// allows at least two.
	launchTime = 0.05
)

func (s *shard) open(im *image) (err error) {
	m, bands, n := s.m, s.shape.Bands, stateWords(s.m)
	s.args = args{
		C: m.C, LogK: m.LogK, Strongest: im.strongest,
		Encoding: int32(m.Encoding), N: int32(n), K: int32(m.K), Shift: int32(m.Shift),
		Stride: int32(m.Stride), DenseBytes: int32(len(im.dense) / max(m.N*m.Stride, 1)),
		ColourCount: int32(len(m.Colours) - 1), BandCount: int32(bands), Replicas: int32(s.shape.Replicas),
	}
	a, states, lows := &s.args, bands*s.statesPerBand(), 0
	if byLanes(m) {
		s.method, err = newLanes(s)
	} else {
		lows = states
		s.method, err = newTeams(s)
	}
	if err != nil {
		return err
	}
	temperatures := bands * max(coolingEntries/bands, 1)
	buffers := []buffer{
		filled(&a.Exponential, bytesOf(walk.Exponential[:])), filled(&a.Gumbel, bytesOf(walk.Gumbel[:])),
		filled(&a.Linear, im.linear), filled(&a.Dense, im.dense), filled(&a.Values, im.values),
		filled(&a.Start, im.start), filled(&a.Columns, im.columns),
		filled(&a.Colours, bytesOf(m.Colours)), filled(&a.U, bytesOf(m.U)),
		empty(&a.Cooling, temperatures, sizeOf[walk.Temp]()), empty(&a.Bands, bands, sizeOf[band]()),
		empty(&a.States, states, 4*n), empty(&a.Lows, lows, 4*n), empty(&a.Bests, bands, 4*n),
		empty(&a.Caches, lows, int(a.CacheBytes)),
	}
	if m.Square != nil {
		buffers = append(buffers, a.Square.set(m.Square)...)
	} else if m.Rules != nil {
		buffers = append(buffers, a.Rules.set(m.Rules)...)
	}
	if err := s.allocate(buffers); err != nil {
		return err
	}
	if err := search.Reserve(4*float64(n)*float64(states+bands), "its replicas"); err != nil {
		return err
	}
	s.bands, s.bests = make([]band, bands), make([]int32, bands*n)
	s.mirror = newMirror(bands, n)
	return nil
}

// buffer is an allocation to be made.
type buffer struct {
	at    *driver.Pointer
	bytes float64
	data  []byte
}

func filled(at *driver.Pointer, data []byte) buffer { return buffer{at, float64(len(data)), data} }

func empty(at *driver.Pointer, count, size int) buffer {
	return buffer{at: at, bytes: float64(count) * float64(size)}
}

// allocate leaves the pointer of an empty buffer null.
func (s *shard) allocate(buffers []buffer) error {
	var all, couplings float64
	for _, b := range buffers {
		all, couplings = all+b.bytes, couplings+float64(len(b.data))
	}
	free, err := s.context.FreeMemory()
	if err != nil {
		return err
	}
	if all > float64(free) {
		advice := "use fewer replicas, more GPUs or the cpu backend"
		if couplings > float64(free) {
			advice = "the couplings alone do not fit, so use a larger GPU or the cpu backend"
		}
		return fmt.Errorf("%w: it needs %s on GPU %d (%s), where %s is free; %s", model.ErrTooLarge,
			memory.Format(int64(min(all, 1<<62))), s.device.Ordinal, s.device.Name, memory.Format(free), advice)
	}
	for _, b := range buffers {
		if b.bytes == 0 {
			continue
		}
		if *b.at, err = s.context.Allocate(int64(b.bytes)); err != nil {
			return err
		}
		s.allocated = append(s.allocated, *b.at)
		if err := s.context.Upload(*b.at, b.data); err != nil {
			return err
		}
	}
	return nil
}

func (s *shard) close() (err error) {
	for _, p := range s.allocated {
		err = cmp.Or(err, s.context.Free(p))
	}
	s.allocated = nil
	return err
}

// kernels looks up kernels by name.
func (s *shard) kernels(wanted map[string]*driver.Kernel) (err error) {
	for name, k := range wanted {
		if *k, err = s.context.Kernel(name); err != nil {
			return err
		}
	}
	return nil
}

func (s *shard) launch(k driver.Kernel, grid driver.Grid, a args) {
	if s.failure == nil {
		s.failure = s.context.Launch(k, grid, bytesOf([]args{a}))
	}
}

// walk launches a kernel that sweeps.
func (s *shard) walk(k driver.Kernel, grid driver.Grid, a args) {
	s.busy = max(s.busy, min(grid.Blocks[0]*grid.Blocks[1], s.device.Multiprocessors))
	s.launch(k, grid, a)
}

func (s *shard) upload(to driver.Pointer, from []byte) {
	if s.failure == nil {
		s.failure = s.context.Upload(to, from)
	}
}

func (s *shard) download(to []byte, from driver.Pointer) {
	if s.failure == nil {
		s.failure = s.context.Download(to, from)
	}
}

func (s *shard) run(stretches []*walk.Stretch) error {
	for b, stretch := range stretches {
		s.bands[b].set(stretch)
	}
	s.settle()
	clear(s.current)

	a, sweeps := s.args, stretches[0].Sweeps
	batch := max(coolingEntries/len(stretches), 1)
	if stretches[0].Cooling == nil {
		a.Cooling, batch = 0, sweeps
	}
	for done := 0; done < sweeps; done += batch {
		a.First, a.Sweeps = stretches[0].First+int64(done), int32(min(batch, sweeps-done))
		if a.Cooling != 0 {
			s.cooling = s.cooling[:0]
			for k := range int(a.Sweeps) {
				for _, stretch := range stretches {
					s.cooling = append(s.cooling, stretch.Cooling[done+k])
				}
			}
			s.upload(a.Cooling, bytesOf(s.cooling))
		}
		s.method.sweep(a)
	}
	s.method.keep()
	if s.failure == nil {
		s.failure = s.context.Wait()
	}
	s.collect(stretches)
	return s.failure
}

// collect fetches the bands' records, and the best states that the search will want.
func (s *shard) collect(stretches []*walk.Stretch) {
	s.download(bytesOf(s.bands), s.args.Bands)
	if s.failure != nil {
		return
	}
	// A copy costs about as much to start as this many bytes do to move.
	const overhead = 64 << 10
	n, fetched, leaders := stateWords(s.m), 0, s.newLeaders(stretches)
	for k, b := range leaders {
		if b >= fetched {
			fetched = b + 1
			for _, next := range leaders[k+1:] {
				if (next-fetched)*4*n >= overhead {
					break
				}
				fetched = next + 1
			}
			s.download(bytesOf(s.bests[b*n:fetched*n]), s.args.Bests+driver.Pointer(4*b*n))
		}
		s.decode(stretches[b].BestState, s.bests[b*n:])
	}
	for b, stretch := range stretches {
		s.bands[b].get(stretch)
	}
}

// newLeaders lists the bands that lead their ladder here with a best state of this round.
func (s *shard) newLeaders(stretches []*walk.Stretch) (leaders []int) {
	for b := 0; b < len(s.bands); {
		leader, end := b, min(b+s.ladder-(s.first+b)%s.ladder, len(s.bands))
		for ; b < end; b++ {
			if s.bands[b].Best < s.bands[leader].Best {
				leader = b
			}
		}
		if s.bands[leader].Best < stretches[leader].Best {
			leaders = append(leaders, leader)
		}
	}
	return leaders
}

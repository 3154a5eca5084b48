package cuda

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// card is what the engine is told of a device, so that small models take the
// paths of large ones.
type card struct {
	name            string
	multiprocessors int
	clock           float64
	// shared bounds the dynamic shared memory.
	shared int
}

var (
	// wide gives each replica a block, and crowded a warp.
	wide    = card{"wide", 100, 1.5e9, 1 << 20}
	crowded = card{"crowded", 1, 1.5e9, 1 << 20}
	// bare keeps everything in global memory, and tight little more than a cache.
	bare  = card{"bare", 100, 1.5e9, 0}
	tight = card{"tight", 100, 1.5e9, 320}
	// slow splits sweeps between launches.
	slow    = card{"slow", 100, 1e6, 1 << 20}
	slowest = card{"slowest", 1, 2e4, 1 << 20}
)

// disguised is a context that lives up to a card, and notes its kernels.
type disguised struct {
	driver.Context
	shared   int
	launched *sync.Map
}

func (d disguised) Kernel(name string) (driver.Kernel, error) {
	k, err := d.Context.Kernel(name)
	k.MaxShared = min(k.MaxShared, d.shared)
	return k, err
}

func (d disguised) Launch(k driver.Kernel, g driver.Grid, parameter []byte) error {
	d.launched.Store(k.Name, true)
	return d.Context.Launch(k, g, parameter)
}

// trial takes an engine and the definition through the same calls.
type trial struct {
	name  string
	m     *walk.Model
	shape walk.Shape
	card  card
	seed  uint64
}

func (c trial) randomState(rng *rand.Rand) []int32 {
	if c.m.Rules != nil {
		return replica.KindOf(c.m).Random(rng.Uint64())
	}
	state := make([]int32, c.m.N)
	for i, at := range rng.Perm(c.m.N) {
		switch c.m.Encoding {
		case model.KHot:
			state[at] = int32(min(max(c.m.K-i, 0), 1))
		case model.OneHot:
			state[i] = rng.Int32N(int32(c.m.K))
		case model.Binary:
			state[i] = rng.Int32N(2)
		}
	}
	return state
}

// scale returns a temperature at which many moves are accepted, and many not.
func (c trial) scale() float64 {
	m, sum := c.m, 1.0
	if q := m.Square; q != nil {
		return math.Ldexp(float64(slices.Max(q.Flow))*float64(slices.Max(q.Distance)), int(q.Shift))
	}
	for i := range m.N {
		for j := range i {
			sum += math.Abs(float64(m.Coupling(i, j))) / float64(m.N) / 4
		}
	}
	return math.Ldexp(sum, int(m.Shift))
}

// transcript returns what the engine answers to a fixed series of calls. Energies
// are made up, since an engine only adds to them or replaces them.
func (c trial) transcript(e walk.Engine) (answers []any, err error) {
	rng, scale, replicas := rand.New(rand.NewPCG(c.seed, 1)), c.scale(), c.shape.Replicas
	note := func(failure error) {
		if err == nil {
			err = failure
		}
	}
	temperature := func() walk.Temp {
		// Only at zero are ties common.
		if rng.IntN(4) == 0 {
			return walk.Temp{}
		}
		return walk.NewTemp(scale * math.Exp2(1-6*rng.Float64()))
	}
	stretches := make([]*walk.Stretch, c.shape.Bands)
	for b := range stretches {
		s := &walk.Stretch{Band: b, Key: rng.Uint64(), Best: math.MaxInt64, BestState: make([]int32, c.m.N), Drop: uint(b), Swaps: make([]int64, replicas-1)}
		for r, holder := range rng.Perm(replicas) {
			s.Energy, s.Holder, s.Rungs = append(s.Energy, rng.Int64N(3)), append(s.Holder, uint8(holder)), append(s.Rungs, temperature())
			if r > 0 {
				s.Gaps = append(s.Gaps, walk.NewTemp(4*scale))
			}
			note(e.Load(crew.Crew{}, b, math.MaxUint32<<r, c.randomState(rng)))
		}
		stretches[b] = s
	}

	first := rng.Int64N(1 << 40)
	run := func(sweeps int, cools bool) {
		for _, s := range stretches {
			s.First, s.Sweeps, s.Cooling = first, sweeps, nil
			for cools && len(s.Cooling) < sweeps {
				s.Cooling = append(s.Cooling, temperature())
			}
		}
		first += int64(sweeps)
		note(e.Run(crew.Crew{}, stretches))
		for _, s := range stretches {
			answers = append(answers, s.Best, s.Sum, slices.Clone(s.BestState), slices.Clone(s.Energy), slices.Clone(s.Holder), slices.Clone(s.Swaps))
		}
	}
	copySome := func() {
		for b := range stretches {
			from, kept := make([]uint8, replicas), 1+rng.IntN(replicas)
			order := rng.Perm(replicas)
			for k, r := range order {
				from[r] = uint8(order[k%kept])
			}
			note(e.Copy(crew.Crew{}, b, from))
		}
	}
	readAll := func() {
		for k := range len(stretches) * replicas {
			state := make([]int32, c.m.N)
			note(e.Read(crew.Crew{}, k/replicas, k%replicas, state))
			answers = append(answers, state)
		}
	}

	run(3, false)
	copySome()
	run(2, true)
	copySome()
	copySome()
	note(e.Load(crew.Crew{}, 0, 1, c.randomState(rng)))
	run(1, false)
	readAll()
	return answers, err
}

// check returns the kernels that ran, and how the engine left the definition.
func (c trial) check(devices []driver.Device, open func(driver.Device) (driver.Context, error), want []any) (kernels []string, err error) {
	told, launched := slices.Clone(devices), new(sync.Map)
	for k := range told {
		told[k].Multiprocessors, told[k].Clock = c.card.multiprocessors, c.card.clock
	}
	e, err := newEngine(search.Job{Model: c.m, Shape: c.shape}, told, func(d driver.Device) (driver.Context, error) {
		context, err := open(d)
		return disguised{context, c.card.shared, launched}, err
	})
	if err != nil {
		return nil, err
	}
	got, err := c.transcript(e)
	if closing := e.Close(); err == nil {
		err = closing
	}
	if err == nil && !reflect.DeepEqual(got, want) {
		err = fmt.Errorf("left the definition:\n%.2000s", cmp.Diff(want, got))
	}
	for name := range launched.Range {
		kernels = append(kernels, name.(string))
	}
	return kernels, err
}

func (c trial) definition() []any {
	want, _ := c.transcript(walk.NewReference(c.m, c.shape))
	return want
}

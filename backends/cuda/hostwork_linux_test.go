package cuda

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
)

var hostWork = flag.Duration("host-work", 0, "measure the host's work in searches of this much modelled kernel time")

// TestHostWork is `make bench-cuda-host`. It is no Benchmark because it needs a simulated
// clock, on which the kernels take their modelled time, so that rounds are as long as on a card.
func TestHostWork(t *testing.T) {
	if *hostWork == 0 {
		t.Skip("is a measurement: run `make bench-cuda-host`")
	}
	var workloads []workload
	if data := os.Getenv("LEHR_DATA"); data == "" {
		fmt.Println("The G-set is skipped, as LEHR_DATA is not set.")
	} else {
		for _, name := range []string{"G22", "G55", "G81"} {
			f, err := problemfile.Read(filepath.Join(data, "maxcut", name), nil, problemfile.Options{})
			if err != nil {
				t.Fatal(err)
			}
			workloads = append(workloads, workload{name, f.Problem})
		}
	}
	fmt.Println("| Problem | Replicas | Sweeps | Modelled kernel time | Host CPU time | Share | Copies | Launches |\n|---|---|---|---|---|---|---|---|")
	for _, w := range append(workloads, teamWorkloads()...) {
		t.Run(w.name, func(t *testing.T) {
			check := model.Params{Sweeps: 20, Fill: 4}
			want, err := cpu.New().Solve(t.Context(), w.problem, check, nil)
			if err != nil {
				t.Fatal(err)
			}
			if got := new(understudy).solve(t, w.problem, check); !slices.Equal(got.Solutions[0].State, want.Solutions[0].State) {
				t.Fatal("the measured search is not the real one")
			}

			u, began := new(understudy), cpuTime()
			result := u.solve(t, w.problem, model.Params{Seed: 1, Fill: model.FillDevice, Persist: true, TimeLimit: *hostWork})
			host := cpuTime() - began - u.spent
			fmt.Printf("| %s | %d | %d | %d ms | %d ms | %.1f%% | %d | %d |\n", w.name, result.Replicas, result.Sweeps,
				u.modelled.Milliseconds(), host.Milliseconds(), 100*host.Seconds()/u.modelled.Seconds(), u.card.copies, u.card.allLaunches())
		})
	}
}

func cpuTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now) // Linux has this clock.
	return time.Duration(now.Nano())
}

// understudy is the engine on a hollow card, for which the processor makes the sweeps off
// the clock. The search thus meets real states and energies, and the engine real new bests.
type understudy struct {
	*engine
	card  hollow
	bands []cpuBand
	// twins are the stretches that the engine is given, and copies those that the bands
	// have yet to make.
	twins  []*walk.Stretch
	copies [][]uint8
	// spent is the CPU time off the clock.
	spent, modelled time.Duration
}

func (u *understudy) solve(t *testing.T, p *model.Problem, params model.Params) (result *model.Result) {
	device := u.card.device()
	open := device.Open
	device.Open = func(c crew.Crew, job search.Job) (walk.Engine, error) {
		e, err := open(c, job)
		u.engine, _ = e.(*engine)
		u.offClock(func() { u.cast(job) })
		return u, err
	}
	params.Threads = 1
	synctest.Test(t, func(t *testing.T) {
		var err error
		if result, err = device.Solve(t.Context(), p, params, func(model.Progress) {}); err != nil {
			t.Fatal(err)
		}
	})
	return result
}

func (u *understudy) cast(job search.Job) {
	var program *kernel.Program
	if kernel.HasLanes(job.Model, job.Hottest, simd.Best()) {
		program = kernel.NewProgram(crew.Crew{}, job.Model, job.Hottest, simd.Best(), job.Shape.Bands, 1)
	}
	for range job.Shape.Bands {
		var band cpuBand
		if program != nil {
			band = program.NewBand()
		} else {
			each := make(replicas, job.Shape.Replicas)
			for r := range each {
				each[r] = job.Kind.New(simd.Best())
			}
			band = each
		}
		u.bands, u.twins, u.copies = append(u.bands, band), append(u.twins, &walk.Stretch{BestState: make([]int32, job.Model.N)}), append(u.copies, nil)
	}
	// A card's memory costs the host no page faults.
	for k, bytes := range u.card.memory {
		u.card.memory[k] = slices.Clone(bytes)
	}
}

func (u *understudy) offClock(do func()) {
	began := cpuTime()
	for b, from := range u.copies {
		if len(from) > 0 {
			u.bands[b].Copy(crew.Crew{}, from)
			u.copies[b] = from[:0]
		}
	}
	do()
	u.spent += cpuTime() - began
}

func (u *understudy) Load(c crew.Crew, band int, mask uint32, state []int32) error {
	u.offClock(func() { u.bands[band].Load(c, mask, state) })
	return u.engine.Load(c, band, mask, state)
}

func (u *understudy) Read(c crew.Crew, band, r int, state []int32) error {
	err := u.engine.Read(c, band, r, state)
	u.offClock(func() { u.bands[band].Read(c, r, state) })
	return err
}

func (u *understudy) Copy(c crew.Crew, band int, from []uint8) error {
	u.copies[band] = append(u.copies[band], from...)
	return u.engine.Copy(c, band, from)
}

func (u *understudy) Run(c crew.Crew, stretches []*walk.Stretch) error {
	s := u.shards[0]
	u.card.finish = func() {
		u.offClock(func() {
			records := unsafe.Slice((*band)(unsafe.Pointer(&u.card.at(s.args.Bands)[0])), len(stretches))
			for b, stretch := range stretches {
				u.sweep(stretch)
				records[b].Best = stretch.Best
				copy(records[b].Energy[:], stretch.Energy)
				records[b].Sum = stretch.Sum
			}
			took := time.Duration(float64(stretches[0].Sweeps) * sweepCycles(s, stretches[0].Cooling == nil) / rtx4090.Clock * 1e9)
			u.modelled += took
			time.Sleep(took)
		})
	}
	// The hollow card has no real best state to give.
	for b, twin := range u.twins {
		unused := twin.BestState
		*twin = *stretches[b]
		twin.BestState = unused
	}
	return u.engine.Run(c, u.twins)
}

func (u *understudy) sweep(s *walk.Stretch) {
	var temps [walk.Lanes]walk.Temp
	for k := range s.Sweeps {
		s.Temps(k, &temps)
		u.bands[s.Band].Sweep(crew.Crew{}, s.SweepKey(k), &temps, s.Energy)
		if r := s.Finish(k); r >= 0 {
			u.bands[s.Band].Read(crew.Crew{}, r, s.BestState)
		}
	}
}

// sweepCycles is the cost by which the backend sizes its launches.
func sweepCycles(s *shard, exchanges bool) float64 {
	if k, ok := s.method.(*lanes); ok {
		return k.cycles
	}
	k, _ := s.method.(*teams)
	l := k.apart
	if exchanges && k.together != nil {
		l = k.together
	}
	return k.cost(l.grid)(0, int(s.args.Steps))
}

// cpuBand is a [kernel.Band], or replicas that act as one.
type cpuBand interface {
	Load(c crew.Crew, mask uint32, state []int32)
	Read(c crew.Crew, replica int, state []int32)
	Copy(c crew.Crew, from []uint8)
	Sweep(c crew.Crew, key uint64, temps *[walk.Lanes]walk.Temp, energy []int64)
}

type replicas []replica.Replica

func (all replicas) Load(_ crew.Crew, mask uint32, state []int32) {
	for r, one := range all {
		if mask>>r&1 != 0 {
			one.Load(state)
		}
	}
}

func (all replicas) Read(_ crew.Crew, r int, state []int32) { copy(state, all[r].State()) }

func (all replicas) Copy(_ crew.Crew, from []uint8) {
	for r, source := range from {
		if int(source) != r {
			all[r].Load(all[source].State())
		}
	}
}

func (all replicas) Sweep(_ crew.Crew, key uint64, temps *[walk.Lanes]walk.Temp, energy []int64) {
	for r, one := range all {
		before := one.Energy()
		one.Sweep(key, r, temps[r])
		energy[r] += one.Energy() - before
	}
}

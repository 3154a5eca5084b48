package cuda

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

// rtx4090 has the published figures of that card.
var rtx4090 = driver.Device{Memory: 24 << 30, Capability: 89, Multiprocessors: 128, SharedMemory: 100 << 10, Clock: 2.52e9}

// hollow is an RTX 4090 that has memory but skips its kernels, for searches too wide
// for the emulator. It notes what it is asked to do.
type hollow struct {
	memory [][]byte
	// launches counts those of each kernel, and blocks is the most that a sweep had.
	launches map[string]int
	blocks   int
	// moved is the bytes of all copies.
	copies, moved int
	// finish, if not nil, stands for the kernels of a round.
	finish func()
}

const hollowBits = 40

func (h *hollow) open(driver.Device) (driver.Context, error) { return h, nil }
func (h *hollow) device() search.Device                      { return asOne([]driver.Device{rtx4090}, h.open) }
func (h *hollow) at(p driver.Pointer) []byte                 { return h.memory[p>>hollowBits-1][p%(1<<hollowBits):] }

func (*hollow) Do(f func() error) error    { return f() }
func (*hollow) FreeMemory() (int64, error) { return rtx4090.Memory, nil }
func (*hollow) Free(driver.Pointer) error  { return nil }

// Kernel leaves room for the most static shared memory that any has.
func (*hollow) Kernel(name string) (driver.Kernel, error) {
	k := driver.Kernel{Name: name, MaxThreads: 1024, MaxShared: rtx4090.SharedMemory - 10<<10}
	if strings.HasSuffix(name, "64") || name == "trades32" {
		k.MaxThreads = 512
	}
	return k, nil
}

func (h *hollow) Allocate(bytes int64) (driver.Pointer, error) {
	h.memory = append(h.memory, make([]byte, bytes))
	return driver.Pointer(len(h.memory)) << hollowBits, nil
}

func (h *hollow) Upload(to driver.Pointer, from []byte) error {
	h.copies, h.moved = h.copies+1, h.moved+copy(h.at(to), from)
	return nil
}

func (h *hollow) Download(to []byte, from driver.Pointer) error {
	h.copies, h.moved = h.copies+1, h.moved+copy(to, h.at(from))
	return nil
}

func (h *hollow) Launch(k driver.Kernel, g driver.Grid, _ []byte) error {
	if h.launches == nil {
		h.launches = map[string]int{}
	}
	h.launches[k.Name]++
	switch strings.TrimRight(k.Name, "2346") {
	case "lanes_resident", "lanes_spread", "flips", "swaps", "reseats", "labels", "neighbours", "trades", "exchanges", "reversals":
		h.blocks = max(h.blocks, g.Blocks[0]*g.Blocks[1])
	}
	return nil
}

func (h *hollow) Wait() error {
	if h.finish != nil {
		h.finish()
	}
	return nil
}

func (h *hollow) allLaunches() (n int) {
	for _, launches := range h.launches {
		n += launches
	}
	return n
}

func (h *hollow) solve(t *testing.T, p *model.Problem, params model.Params) *model.Result {
	t.Helper()
	result, err := h.device().Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// randomCut is like the random graphs of the G-set.
func randomCut(n, edges int) *model.Problem {
	rng, p := rand.New(rand.NewPCG(7, 7)), &model.Problem{N: n, Linear: make([]float64, n)}
	for range edges {
		i := rng.IntN(n)
		j := (i + 1 + rng.IntN(n-1)) % n
		p.Sparse.Add(i, j, 2)
		p.Linear[i]--
		p.Linear[j]--
	}
	return p
}

type workload struct {
	name    string
	problem *model.Problem
}

// teamWorkloads has a dense QUBO and the three kinds of problem that clustering poses.
func teamWorkloads() []workload {
	draw := func(kind walktest.Kind, n, size int) *model.Problem {
		return kind.Problem(rand.New(rand.NewPCG(1, 1)), n, size)
	}
	return []workload{
		{"dense binary, N=1000", draw(walktest.Kind{Encoding: model.Binary, Storage: "dense", Values: "byte"}, 1000, 0)},
		{"dense K-hot, N=1000, K=20", draw(walktest.Kind{Encoding: model.KHot, Storage: "dense32", Values: "real"}, 1000, 20)},
		{"dense one-hot, N=1000, K=8", draw(walktest.Kind{Encoding: model.OneHot, Storage: "dense32", Values: "real"}, 1000, 8)},
		{"sparse one-hot, N=2000, K=50", draw(walktest.Kind{Encoding: model.OneHot, Storage: "sparse", Values: "unit", RankOne: true}, 2000, 50)},
	}
}

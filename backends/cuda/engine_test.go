package cuda

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

func newTrial(kind walktest.Kind, n, size int, shape walk.Shape, card card) trial {
	seed := uint64(n*1000 + size + len(kind.String()))
	m := walk.Compile(kind.Problem(rand.New(rand.NewPCG(seed, 0)), n, size))
	return trial{fmt.Sprintf("%v/n=%d,k=%d/%dx%d/%s", kind, n, m.K, shape.Bands, shape.Replicas, card.name), m, shape, card, seed}
}

// everyKind takes each family of problems to a card of its own, and each kernel
// to every card.
func everyKind() (trials []trial) {
	cards, rng := []card{wide, crowded, bare, tight, slow}, rand.New(rand.NewPCG(1, 1))
	for k, kind := range walktest.Kinds() {
		n, size := 33+rng.IntN(30), 2+rng.IntN(14)
		if kind.Encoding == model.KHot {
			size = 1 + rng.IntN(n-1)
		}
		trials = append(trials, newTrial(kind, n, size, walk.Shape{Bands: 1 + k%3, Replicas: 2 + k%4}, cards[k%len(cards)]))
	}
	return append(trials, everyKernel(append(cards, slowest))...)
}

func everyKernel(cards []card) (trials []trial) {
	for _, values := range []string{"unit", "long"} {
		for _, c := range []struct {
			encoding model.Encoding
			storage  string
			rankOne  bool
			n, size  int
		}{
			{model.Binary, "sparse", false, 75, 0},
			{model.Binary, "sparse", true, 137, 0},
			{model.Binary, "dense", true, 45, 0},
			{model.KHot, "sparse", true, 139, 50},
			{model.KHot, "sparse", false, 45, 30},
			{model.KHot, "dense", true, 131, 4},
			{model.OneHot, "sparse", true, 37, 5},
			{model.OneHot, "dense", true, 35, 3},
			{model.OneHot, "sparse", true, 39, 11},
		} {
			for _, card := range cards {
				kind := walktest.Kind{Encoding: c.encoding, Storage: c.storage, Values: values, RankOne: c.rankOne}
				trials = append(trials, newTrial(kind, c.n, c.size, walk.Shape{Bands: 2, Replicas: 3}, card))
			}
		}
	}
	return append(trials, constrainedKernels(cards)...)
}

// extremes holds the smallest sizes, whole bands, and rows and label sets that
// are longer than a team.
func extremes() (trials []trial) {
	add := func(encoding model.Encoding, storage, values string, n, size, bands, replicas int, card card) {
		kind := walktest.Kind{Encoding: encoding, Storage: storage, Values: values, RankOne: size%2 == 1}
		trials = append(trials, newTrial(kind, n, size, walk.Shape{Bands: bands, Replicas: replicas}, card))
	}
	for _, card := range []card{wide, bare} {
		for n := range 3 {
			add(model.Binary, "sparse", "unit", n, 0, 1, 1, card)
			add(model.Binary, "sparse", "unit", n, 1, 1, 2, card)
			add(model.KHot, "dense", "unit", n, n, 1, 2, card)
			add(model.KHot, "dense", "unit", n, n/2, 1, 2, card)
			add(model.OneHot, "sparse", "unit", n, 1+20*n, 1, 2, card)
		}
		add(model.Binary, "sparse", "int", 301, 0, 2, 32, card)
		add(model.KHot, "dense", "short", 21, 7, 1, 32, card)
		add(model.KHot, "dense", "long", 21, 7, 1, 32, card)
		add(model.OneHot, "dense", "byte", 33, 71, 1, 2, card)
	}
	for _, values := range []string{"unit", "byte", "short", "int", "long"} {
		add(model.Binary, "dense", values, 301, 0, 1, 1, wide)
	}
	// With few states, replicas reach equal energies in different sweeps.
	add(model.Binary, "sparse", "unit", 5, 0, 20, 8, wide)
	add(model.OneHot, "dense", "unit", 5, 4, 20, 8, wide)
	add(model.Binary, "dense", "byte", 301, 0, 1, 32, crowded)
	add(model.KHot, "dense", "real", 301, 3, 5, 1, crowded)

	for _, c := range []struct {
		encoding model.Encoding
		size     int
	}{{model.Binary, 0}, {model.KHot, 100}, {model.OneHot, 3}, {model.OneHot, 50}} {
		p := walktest.Kind{Encoding: c.encoding, Storage: "sparse", Values: "byte"}.Problem(rand.New(rand.NewPCG(2, 2)), 301, c.size)
		for leaf := 1; leaf < p.N; leaf++ {
			p.Sparse.Add(0, leaf, float64(1+leaf%5))
		}
		trials = append(trials, trial{fmt.Sprintf("hub/%v/k=%d", c.encoding, c.size), walk.Compile(p), walk.Shape{Bands: 1, Replicas: 2}, wide, 2})
	}
	return trials
}

func TestKernelsFollowTheDefinition(t *testing.T) {
	devices, backend, ran := slices.DeleteFunc(gpus(t), func(d driver.Device) bool { return !usable(d) }), New(), map[string]bool{}
	t.Parallel()
	trials, tried := slices.Concat(everyKind(), extremes(), everyFamily()), 0
	for k, c := range trials {
		t.Run(c.name, func(t *testing.T) {
			kernels, err := c.check(devices[:min(1+k%2, len(devices))], backend.open, c.definition())
			if err != nil {
				t.Error(err)
			}
			for _, name := range kernels {
				ran[name] = true
			}
			tried++
		})
	}
	for line := range strings.Lines(ptx) {
		if name := entry(line); name != "" && !ran[name] && tried == len(trials) {
			t.Errorf("no trial launches %s", name)
		}
	}
}

// entry returns the name of the kernel that a line of PTX begins, if any.
func entry(line string) string {
	if name, ok := strings.CutPrefix(line, ".visible .entry "); ok {
		return strings.TrimRight(name, "(\r\n")
	}
	return ""
}

// A round is longer than the temperatures that the device holds at once.
func TestLongCoolingGoesInBatches(t *testing.T) {
	devices := gpus(t)
	t.Parallel()
	m := walk.Compile(&model.Problem{N: 1, Linear: []float64{3}})
	shape, sweeps := walk.Shape{Bands: 64, Replicas: 1}, coolingEntries/64+7
	e, err := newEngine(search.Job{Model: m, Shape: shape}, devices[:1], New().open)
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	var results [2][]*walk.Stretch
	for k, e := range []walk.Engine{walk.NewReference(m, shape), e} {
		for b := range shape.Bands {
			s := &walk.Stretch{Band: b, Key: uint64(b), Sweeps: sweeps, Energy: []int64{0}, Best: 1, BestState: []int32{0}}
			for at := range sweeps {
				s.Cooling = append(s.Cooling, walk.NewTemp(float64((at*at+b)%11)))
			}
			results[k] = append(results[k], s)
			if err := e.Load(crew.Crew{}, b, 1, s.BestState); err != nil {
				t.Fatal(err)
			}
		}
		if err := e.Run(crew.Crew{}, results[k]); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("left the definition:\n%.2000s", cmp.Diff(results[0], results[1]))
	}
}

// counting is a context that counts its copies and launches.
type counting struct {
	driver.Context
	calls int
}

func (c *counting) Upload(to driver.Pointer, from []byte) error {
	c.calls++
	return c.Context.Upload(to, from)
}

func (c *counting) Download(to []byte, from driver.Pointer) error {
	c.calls++
	return c.Context.Download(to, from)
}

func (c *counting) Launch(k driver.Kernel, g driver.Grid, parameter []byte) error {
	c.calls++
	return c.Context.Launch(k, g, parameter)
}

func TestARoundTakesFewCallsHoweverManySweeps(t *testing.T) {
	devices := gpus(t)
	t.Parallel()
	context, err := New().open(devices[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, encoding := range []model.Encoding{model.Binary, model.KHot, model.OneHot} {
		c, counter := newTrial(walktest.Kind{Encoding: encoding, Storage: "sparse"}, 33, 3, walk.Shape{Bands: 1, Replicas: 2}, wide), &counting{Context: context}
		e, err := newEngine(search.Job{Model: c.m, Shape: c.shape}, devices[:1], func(driver.Device) (driver.Context, error) { return counter, nil })
		if err != nil {
			t.Fatal(err)
		}
		s := &walk.Stretch{
			Sweeps: 100, Energy: []int64{0, 0}, BestState: c.randomState(rand.New(rand.NewPCG(1, 1))),
			Rungs: make([]walk.Temp, 2), Gaps: make([]walk.Temp, 1), Holder: []uint8{0, 1}, Swaps: []int64{0},
		}
		err = errors.Join(e.Load(crew.Crew{}, 0, 3, s.BestState), e.Run(crew.Crew{}, []*walk.Stretch{s}))
		for _, s.Cooling = range [][]walk.Temp{nil, make([]walk.Temp, s.Sweeps)} {
			counter.calls = 0
			if err = errors.Join(err, e.Copy(crew.Crew{}, 0, []uint8{0, 0}), e.Run(crew.Crew{}, []*walk.Stretch{s})); counter.calls > 7 {
				t.Errorf("%v: %d sweeps took %d copies and launches", encoding, s.Sweeps, counter.calls)
			}
		}
		if err := errors.Join(err, e.Close()); err != nil {
			t.Fatal(err)
		}
	}
}

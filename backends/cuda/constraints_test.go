package cuda

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// familyTrials takes one problem with constraints to some cards.
func familyTrials(family walktest.Family, size int, values string, shape walk.Shape, cards ...card) (trials []trial) {
	seed := uint64(size*1000 + len(family) + len(values))
	m := walk.Compile(family.Problem(rand.New(rand.NewPCG(seed, 0)), size, values))
	for _, card := range cards {
		name := fmt.Sprintf("%v/%s/%s/n=%d/%dx%d/%s", m.Move, family, values, m.N, shape.Bands, shape.Replicas, card.name)
		trials = append(trials, trial{name, m, shape, card, seed})
	}
	return trials
}

// constrainedKernels is large enough for a team to be more than a warp.
func constrainedKernels(cards []card) (trials []trial) {
	for _, c := range []struct {
		family walktest.Family
		size   int
		values string
	}{
		{"mixed", 5, "byte"}, {"mixed", 5, "long"}, {"machines", 9, "unit"}, {"directed-assignment", 9, "byte"}, {"tour", 7, "byte"},
	} {
		trials = append(trials, familyTrials(c.family, c.size, c.values, walk.Shape{Bands: 2, Replicas: 2}, cards...)...)
	}
	return append(trials, familyTrials("tour", 35, "byte", walk.Shape{Bands: 1, Replicas: 2}, wide)...)
}

// everyFamily has sweeps whole and split, in shared and global memory.
func everyFamily() (trials []trial) {
	cards := []card{wide, crowded, bare, tight, slow, slowest}
	for k, family := range walktest.Families {
		for c, card := range cards {
			values := walktest.Values[(k+c)%len(walktest.Values)]
			trials = append(trials, familyTrials(family, 4+(k+c)%3, values, walk.Shape{Bands: 1 + c%2, Replicas: 2 + k%2}, card)...)
		}
	}
	// Whole bands, and more rows and stops than a team has threads.
	trials = append(trials, familyTrials("knapsack", 3, "byte", walk.Shape{Bands: 1, Replicas: 32}, wide)...)
	trials = append(trials, familyTrials("assignment", 4, "byte", walk.Shape{Bands: 1, Replicas: 32}, wide)...)
	trials = append(trials, familyTrials("conflicts", 9, "unit", walk.Shape{Bands: 1, Replicas: 2}, wide)...)
	return append(trials, familyTrials("tour", 37, "unit", walk.Shape{Bands: 1, Replicas: 2}, crowded)...)
}

// A weight that is a little off changes few moves, so this reads the ledger itself.
func TestWeightsFollowTheRules(t *testing.T) {
	devices := gpus(t)
	t.Parallel()
	for _, family := range []walktest.Family{"knapsack", "knapsacks", "impossible"} {
		c := familyTrials(family, 4, "byte", walk.Shape{Bands: 1, Replicas: 1}, wide)[0]
		g, rows := c.m.Rules, len(c.m.Rules.Low)
		weights := make([]int32, rows)
		for k := range weights {
			weights[k] = g.FirstWeight(int32(k), walk.Bends(0))
			g.Cap[k] = weights[k] + weights[k]/16
		}
		e, err := newEngine(search.Job{Model: c.m, Shape: c.shape}, devices[:1], New().open)
		if err != nil {
			t.Fatal(err)
		}
		s, ledger := e.shards[0], make([]int32, 2*rows)
		stretch := &walk.Stretch{Sweeps: 1, Cooling: []walk.Temp{walk.NewTemp(c.scale())}, Energy: []int64{0}, BestState: make([]int32, c.m.N)}
		err = e.Load(crew.Crew{}, 0, 1, stretch.BestState)
		for ; stretch.First < 64 && err == nil; stretch.First++ {
			err = errors.Join(e.Run(crew.Crew{}, []*walk.Stretch{stretch}), s.reach(0, func() {
				s.download(bytesOf(ledger), s.args.Caches+driver.Pointer(int(s.args.Rules.LedgerAt)+ledgerBytes+4*c.m.N))
			}))
			sums, violation := ledger[:rows], int64(0)
			for k, sum := range sums {
				violation += g.Violation(int32(k), sum)
			}
			for k, sum := range sums {
				weights[k] = g.Reweigh(int32(k), sum, weights[k], violation == 0)
			}
			if got := ledger[rows:]; err == nil && !slices.Equal(got, weights) {
				err = fmt.Errorf("sweep %d leaves the weights %v, want %v", stretch.First, got, weights)
			}
		}
		if err := errors.Join(err, e.Close()); err != nil {
			t.Errorf("%s: %v", family, err)
		}
	}
}

// The sweeps are enough for the weights of rows to rise and fall.
func TestConstrainedProblemsGiveTheBitsOfCPU(t *testing.T) {
	b := start(t, machine{"DEVICES": "2", "MULTIPROCESSORS": "4"}.host(map[string]string{"devices": "all"}))
	t.Parallel()
	for k, family := range walktest.Families {
		t.Run(string(family), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(8, uint64(k)))
			p := family.Problem(rng, 5+k%2, []string{"byte", "real", "short"}[k%3])
			params := model.Params{Seed: rng.Uint64(), Schedule: model.Exchange, Sweeps: 12, Ladders: 2, Replicas: 4, EveryReplica: true}
			agrees(t, b, p, params)
			params.Schedule, params.Sweeps, params.EveryReplica, params.Samples = model.Anneal, 150, false, 3
			agrees(t, b, p, params)
		})
	}
}

func TestConstrainedLaunchesStayUnderTheWatchdog(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	slow := start(t, machine{"WATCHDOG": "20000", "CLOCK": "100"}.host(nil))
	for family, size := range map[walktest.Family]int{"knapsacks": 10, "assignment": 14, "tour": 30} {
		p, params := family.Problem(rand.New(rand.NewPCG(6, 6)), size, "byte"), model.Params{Sweeps: 4, Ladders: 1, Replicas: 1}
		agrees(t, slow, p, params)
		fast := start(t, machine{"WATCHDOG": "20000", "LOG": os.DevNull}.host(nil))
		if _, err := fast.Solve(t.Context(), p, params, nil); err == nil || !strings.Contains(err.Error(), "watchdog") {
			t.Errorf("%s is too small to need short launches: %v", family, err)
		}
	}
}

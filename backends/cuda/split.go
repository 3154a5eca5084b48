package cuda

import (
	"iter"
	"math/bits"
	"sort"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// span is the steps from..to-1 of a sweep.
type span struct{ from, to int32 }

// cost models the cycles that a launch takes over some steps of a sweep.
type cost func(from, to int) float64

// cut splits steps into spans that each stay within the budget, or are a single
// step. There is always at least one.
func (c cost) cut(from, to int, budget float64) (spans []span) {
	for {
		n := sort.Search(to-from, func(k int) bool { return k > 0 && c(from, from+k+1) > budget })
		spans = append(spans, span{int32(from), int32(from + n)})
		if from += n; from == to {
			return spans
		}
	}
}

// batches splits the sweeps of a into runs of at most the given number.
func (a args) batches(sweeps int) iter.Seq[args] {
	return func(yield func(args) bool) {
		for done := 0; done < int(a.Sweeps); done += sweeps {
			batch := a
			batch.First, batch.Sweeps = a.First+int64(done), int32(min(sweeps, int(a.Sweeps)-done))
			if a.Cooling != 0 {
				batch.Cooling += driver.Pointer(done * int(a.BandCount) * sizeOf[walk.Temp]())
			}
			if !yield(batch) {
				return
			}
		}
	}
}

// budget returns the modelled cycles that a launch may take.
func (s *shard) budget() float64 { return launchTime * s.device.Clock }

// sweepsWithin returns how many sweeps of the given cycles a launch may take.
func (s *shard) sweepsWithin(cycles float64) int { return int(min(max(s.budget()/cycles, 1), 1<<20)) }

func grid(blocks, threads int) driver.Grid {
	return driver.Grid{Blocks: [2]int{blocks, 1}, Threads: [2]int{threads, 1}}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func ceilPow2(n int) int { return 1 << bits.Len(uint(max(n, 1)-1)) }

func clamp(n, low, high int) int { return max(min(n, high), low) }

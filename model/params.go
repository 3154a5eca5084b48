package model

import (
	"fmt"
	"time"
)

// Schedule says how the replicas' temperatures change.
type Schedule int

const (
	// Auto lets the backend choose from the problem.
	Auto Schedule = iota
	// Exchange is replica exchange: each ladder holds fixed temperatures, and
	// neighbours on it trade places.
	Exchange
	// Anneal cools all replicas from hot to cold, again and again.
	Anneal
)

// String returns "auto", "exchange" or "anneal".
func (s Schedule) String() string {
	switch s {
	case Auto:
		return "auto"
	case Exchange:
		return "exchange"
	case Anneal:
		return "anneal"
	}
	return fmt.Sprintf("schedule(%d)", int(s))
}

// FillDevice is the Params.Fill that stands for all processors of the device. For
// a CPU that is Params.Threads, if it is given.
const FillDevice = -1

// Params steer a search. The zero value asks for defaults, which depend on the
// problem alone, and stops when the search has converged.
type Params struct {
	Seed     uint64
	Schedule Schedule

	// Replicas is the number of states searched at once, over all ladders. A
	// backend may round it up to fill its ladders evenly.
	Replicas int
	// Ladders is the least number of independent groups that the replicas form. If
	// it is 0, each has up to 32 replicas.
	Ladders int
	// Fill widens the ladders to keep this many processors at work, as far as the
	// problem has use for them. With FillDevice the backend counts its own. It does
	// not apply with EveryReplica.
	Fill int
	// FirstLadder numbers the first ladder. Ladders share nothing, so a search
	// can be split into solves that each run some of them.
	FirstLadder int

	// Hot and Cold are the ends of the temperature range, in units of energy.
	// Give both or neither.
	Hot, Cold float64
	// AnnealSweeps fixes the length of each anneal, and with Auto selects
	// Anneal. By default each anneal is longer than the one before.
	AnnealSweeps int64
	// Cooling lists the temperatures of each anneal, in the place of Hot and Cold. They
	// may rise or be 0. Each holds for an equal share of AnnealSweeps, which must be a
	// multiple of their number. Clustering by a likelihood or modularity ignores them.
	Cooling []float64

	// Sweeps is the number of sweeps for each replica to run, converged or not.
	// A sweep proposes about one move for each variable.
	Sweeps int64
	// TimeLimit bounds the time of the solve, set-up included.
	TimeLimit time.Duration
	// Target ends the search once a state that keeps the constraints has an energy at
	// or below it.
	Target *float64
	// Persist keeps a converged search going until a limit or cancellation.
	Persist bool
	// Tolerance is the gain that no longer counts as progress towards
	// convergence, as a share of the gap between random states and the best.
	// Long stretches of search have to gain more, in proportion.
	Tolerance float64

	// Samples asks for up to this many distinct solutions. The default is 1.
	Samples int
	// EveryReplica asks instead for the last state of each replica, unpolished
	// and with repeats. Annealed replicas are then independent of each other.
	EveryReplica bool
	// Initial holds states to start from, dealt to the replicas in turn. They may break
	// constraints. Unless EveryReplica is set, no result is worse than the best of them.
	Initial [][]int32

	// Threads bounds the CPU threads; the default is all. It never changes the
	// answer of a lockstep backend.
	Threads int
	// Options are the backend's own, as it describes them.
	Options map[string]string
}

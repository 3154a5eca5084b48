package model

import (
	"fmt"
	"time"
)

// Solution is a state and its energy. The state fits the problem's encoding, but may
// break its constraints: see [Problem.Violation].
type Solution struct {
	// State holds a bit, or for OneHot a label, for each variable.
	State  []int32
	Energy float64
}

// Stop is the reason that a search ended.
type Stop int

// The reasons for which a search ends.
const (
	StopConverged Stop = iota
	StopSweeps
	StopTime
	StopTarget
	StopCancelled
)

// String returns "converged", "sweeps", "time", "target" or "cancelled".
func (s Stop) String() string {
	if names := [...]string{"converged", "sweeps", "time", "target", "cancelled"}; s >= 0 && int(s) < len(names) {
		return names[s]
	}
	return fmt.Sprintf("stop(%d)", int(s))
}

// Result is the outcome of a search. A backend must fill Solutions and Stop;
// it leaves at zero whatever else it does not know.
type Result struct {
	// Solutions holds at least one solution, the best first: by violation, and then
	// by energy. If the first keeps the constraints, all do. With Params.EveryReplica
	// they are in replica order instead, and any may break them.
	Solutions []Solution
	Stop      Stop
	// Sweeps is the number that each replica ran. On a lockstep backend, giving
	// it as Params.Sweeps replays the search, however it was stopped. It is 0 if
	// no one count does, as when the machines of a pool stopped unevenly.
	Sweeps int64
	// Elapsed is the time spent in the backend.
	Elapsed time.Duration

	// Bound, if not nil, is the backend's claim that no state which keeps the
	// constraints has a lower energy. It is +Inf if no state keeps them.
	Bound *float64
	// Optimal is its claim that the best solution keeps the constraints, and that no
	// state which does has a lower energy. Bound is then that energy.
	Optimal bool

	// Schedule, Replicas and Ladders are the settings that were used.
	Schedule Schedule
	Replicas int
	Ladders  int
	// Fill is the number of processors that Params.Fill stood for.
	Fill int
	// Idle is the share of the device that FillDevice would have put to work and that
	// this search left idle, from 0 to 1.
	Idle float64
	// Temperatures are those of the first ladder, coldest first. For an anneal
	// they are its two ends.
	Temperatures []float64
	// ExchangeRates holds the share of accepted exchanges between each
	// temperature and the next.
	ExchangeRates []float64
	// Trace follows the best energy as it fell. Its last point tells when the
	// best solution was found. States that break a constraint are left out.
	Trace []TracePoint
}

// TracePoint is the best energy at one moment of a search.
type TracePoint struct {
	Sweeps  int64
	Elapsed time.Duration
	Energy  float64
}

// Progress reports on a running search.
type Progress struct {
	Sweeps  int64
	Elapsed time.Duration
	// Energy is that of the best state so far. It rises only when the violation of the
	// constraints falls.
	Energy float64
	// State has that energy. It is nil if an earlier report carried it, and
	// otherwise the receiver's to keep.
	State []int32
}

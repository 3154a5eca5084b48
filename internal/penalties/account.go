package penalties

import (
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

// relay passes on a search's progress as that of the whole.
func (r *race) relay(who *runner, from int64, began time.Duration) func(model.Progress) {
	if r.progress == nil {
		return nil
	}
	return func(p model.Progress) {
		if who == &r.moves {
			p.Energy = math.Inf(1)
			if p.State != nil {
				p.Energy = r.qubo.Energy(p.State)
			}
		}
		if best := r.result.Solutions; len(best) > 0 && best[0].Energy < p.Energy {
			p.Energy, p.State = best[0].Energy, slices.Clone(best[0].State)
		}
		if p.Energy >= r.reported {
			p.Energy, p.State = r.reported, nil
		}
		r.reported = p.Energy
		p.Sweeps, p.Elapsed = max(from+p.Sweeps, r.result.Sweeps), began+p.Elapsed
		r.progress(p)
	}
}

// take adds the result of a run to the account.
func (r *race) take(who *runner, result *model.Result, from int64, began time.Duration) {
	qubo, solutions := r.qubo.Problem, slices.Clone(result.Solutions)
	if who == &r.moves {
		who.keeps = who.problem.Violation(solutions[0].State) == 0
		for k, s := range solutions {
			solutions[k].Energy = qubo.Energy(s.State)
		}
		state := slices.Clone(solutions[0].State)
		r.qubo.descend(state)
		lower := model.Solution{State: state, Energy: qubo.Energy(state)}
		who.settled = lower.Energy >= solutions[0].Energy
		if !who.settled {
			solutions = slices.Insert(solutions, 0, lower)
			if who.keeps {
				who.problem = r.through(state)
			}
		}
	}
	who.energy = solutions[0].Energy

	before := r.result
	all := ranking.Best(qubo, slices.Concat(before.Solutions, solutions), r.params.Samples, ranking.AsGiven)
	if len(before.Solutions) == 0 || all[0].Energy < before.Solutions[0].Energy {
		r.result = *result
		// A bound on the states that keep the rows is none on the QUBO.
		r.result.Bound, r.result.Optimal = nil, false
		r.result.Trace = extend(before, result, who.energy, from, began)
	}
	r.result.Solutions, r.result.Sweeps = all, max(before.Sweeps, from+result.Sweeps)
	// A replay would not get as far as a last plain run that ends within the count of the
	// heats.
	unseen := r.result.Sweeps == before.Sweeps && !slices.EqualFunc(all, before.Solutions, func(a, b model.Solution) bool { return slices.Equal(a.State, b.State) })
	r.inexact = r.inexact || unseen || result.Sweeps == 0
}

// extend returns the trace so far, followed by the gains of a run that ended at a lower
// energy. A state that broke the rows may have seemed lower still.
func extend(before model.Result, run *model.Result, energy float64, from int64, began time.Duration) []model.TracePoint {
	trace := before.Trace
	points := slices.Clone(run.Trace)
	if last := len(points) - 1; last >= 0 {
		points[last].Energy = energy
	}
	for _, p := range points {
		if p.Energy >= energy && (len(trace) == 0 || p.Energy < trace[len(trace)-1].Energy) {
			trace = append(trace, model.TracePoint{Sweeps: max(from+p.Sweeps, before.Sweeps), Elapsed: began + p.Elapsed, Energy: p.Energy})
		}
	}
	return trace
}

package host

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/lehr-solver/lehr/internal/parallel"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// check verifies a solution of the problem that was sent, and makes it one of the
// problem that was asked, with the host's energy.
func (a *attempt) check(s *model.Solution) error {
	decoded, err := a.form.Decode(s.State)
	if err != nil {
		return err
	}
	sent, claimed := a.form.Sent, s.Energy
	if !a.lowered && a.best != nil && slices.Equal(s.State, a.best.State) {
		s.Energy = a.best.Energy
	} else {
		s.Energy = sent.Energy(s.State)
	}
	if !agree(sent, s.State, claimed, s.Energy) {
		return fmt.Errorf("it reported the energy %v for a state whose energy is %v", claimed, s.Energy)
	}
	if a.lowered {
		s.State, s.Energy = decoded, a.problem.Energy(decoded)
	}
	return nil
}

// checkResult verifies every solution, and keeps the best of the true ones even
// if another is false.
func (a *attempt) checkResult(r *model.Result) error {
	if len(r.Solutions) == 0 {
		return errors.New("its result has no solution")
	}
	sent := *r
	sent.Solutions = slices.Clone(r.Solutions)
	faults := make([]error, len(r.Solutions))
	workers := checkers(len(r.Solutions), energyCost(a.request.Problem))
	parallel.Each(workers, len(faults), func(i int) { faults[i] = a.check(&r.Solutions[i]) })
	for i, fault := range faults {
		if fault == nil {
			a.offer(r.Solutions[i])
		}
	}
	if fault := cmp.Or(faults...); fault != nil {
		return fault
	}
	if r.Stop < model.StopConverged || r.Stop > model.StopCancelled {
		return errors.New("its result has no known reason for stopping")
	}
	return a.checkClaim(&sent)
}

// checkClaim holds the bound of a result, as the backend gave it, against every state that
// is known: its own, its reports, the initial states and those of backends that failed.
func (a *attempt) checkClaim(sent *model.Result) (err error) {
	if sent.Bound == nil && !sent.Optimal {
		return nil
	}
	a.offerInitial()
	if err := a.checkPending(); err != nil {
		return err
	}
	if a.claim, err = a.form.Claim(sent); err != nil {
		return err
	}
	return a.claim.Check(a.problem, *a.best)
}

// complete makes a verified result keep the promises of [model.Result].
func (a *attempt) complete(r *model.Result) {
	finite := func(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
	for _, values := range []*[]float64{&r.Temperatures, &r.ExchangeRates} {
		if slices.ContainsFunc(*values, func(v float64) bool { return !finite(v) }) {
			*values = nil
		}
	}
	r.Trace = slices.DeleteFunc(a.form.Trace(r.Trace), func(t model.TracePoint) bool { return !finite(t.Energy) })
	a.completeWidth(r)
	if a.params.EveryReplica {
		return
	}
	// Which reports get checked depends on the clock, so one of them may improve
	// the result only where that cannot break a promise to repeat it.
	cutShort := r.Stop == model.StopTime || r.Stop == model.StopCancelled || a.request.Params.Target == nil && r.Stop == model.StopTarget
	if !a.can(plugins.Seeded) && !a.can(plugins.Lockstep) || cutShort && !a.can(plugins.Lockstep) {
		r.Solutions = append(r.Solutions, *a.best)
	}
	if cutShort && a.inherited != nil && a.best == a.inherited {
		// No number of sweeps on this backend replays that answer.
		r.Solutions, r.Sweeps = append(r.Solutions, *a.inherited), 0
	}
	if len(a.params.Initial) > 0 {
		a.best = nil
		a.offerInitial()
		r.Solutions = append(r.Solutions, *a.best)
	}
	r.Solutions = ranking.Best(a.problem, r.Solutions, a.params.Samples, ranking.AsGiven)
	best := r.Solutions[0]
	feasible := a.problem.Violation(best.State) == 0
	if !feasible {
		r.Trace = nil
	}
	for i := range r.Trace {
		r.Trace[i].Energy = max(r.Trace[i].Energy, best.Energy)
	}
	if target := a.params.Target; r.Stop == model.StopTarget &&
		(target == nil || !feasible || best.Energy > *target && !agree(a.problem, best.State, *target, best.Energy)) {
		r.Stop = model.StopConverged
		a.notify("backend %s stopped at a target that it had not reached", a.plugin.name)
	}
}

// completeWidth believes only what the backend could know of its width.
func (a *attempt) completeWidth(r *model.Result) {
	if !a.can(plugins.Fill) || !(r.Idle >= 0 && r.Idle <= 1) {
		r.Idle = 0
	}
	if asked := a.request.Params.Fill; asked != model.FillDevice {
		r.Fill = asked
	} else if !isProcessorCount(r.Fill) {
		r.Fill, r.Sweeps = 0, 0 // Sweeps replay nothing without the width.
	}
}

// agree reports whether rounding explains the gap between two energies of a
// state. The terms that the state counts may have been rounded to float32. All
// others, and the offset, may only have passed through a running float64 sum, so
// a large coefficient that the state avoids cannot hide a lie.
func agree(p *model.Problem, state []int32, claimed, actual float64) bool {
	gap := math.Abs(claimed - actual)
	if gap <= 0x1p-40*math.Abs(actual) {
		return true
	}
	counted, all := magnitudes(p, state)
	return gap <= 0x1p-23*counted+0x1p-40*(all+math.Abs(p.Offset))
}

// magnitudes sums the sizes of the terms that a state counts, and of all terms.
func magnitudes(p *model.Problem, state []int32) (counted, all float64) {
	var oneHot bool
	switch p.Encoding {
	case model.Binary, model.KHot:
	case model.OneHot:
		oneHot = true
	}
	add := func(v float64, counts bool) {
		if all += math.Abs(v); counts {
			counted += math.Abs(v)
		}
	}
	joined := func(a, b int32) bool { return a == b && (oneHot || a == 1) }
	for at, v := range p.Linear {
		if oneHot {
			add(v, int(state[at/p.K]) == at%p.K)
		} else {
			add(v, state[at] == 1)
		}
	}
	for k, v := range p.Sparse.Value {
		add(v, joined(state[p.Sparse.I[k]], state[p.Sparse.J[k]]))
	}
	for i, at := 0, 0; at < len(p.Dense)+len(p.Dense32); i++ {
		for _, other := range state[i+1:] {
			if len(p.Dense) > 0 {
				add(p.Dense[at], joined(state[i], other))
			} else {
				add(float64(p.Dense32[at]), joined(state[i], other))
			}
			at++
		}
	}
	total, byValue := 0.0, map[int32]float64{}
	for i, u := range p.RankOne.U {
		u, x := math.Abs(u), state[i]
		if all += math.Abs(p.RankOne.C) * u * total; joined(x, x) {
			counted += math.Abs(p.RankOne.C) * u * byValue[x]
		}
		total, byValue[x] = total+u, byValue[x]+u
	}
	return counted, all
}

// energyCost estimates the nanoseconds that one solution takes to receive and
// check.
func energyCost(p *model.Problem) float64 {
	var share float64 // of the dense couplings that a state counts
	switch p.Encoding {
	case model.Binary:
		share = 0.25
	case model.KHot:
		share = math.Pow(float64(p.K)/float64(max(p.N, 1)), 2)
	case model.OneHot:
		share = 1 / float64(p.K)
	}
	terms := len(p.Sparse.Value)
	for k := range p.Constraints {
		terms += 10 + 4*len(p.Constraints[k].Variables) // Ranking sums them again.
	}
	return 1000 + 30*float64(p.N) + 2*float64(terms) + 4*share*float64(len(p.Dense)+len(p.Dense32))
}

// checkers returns how many goroutines are worth starting for some solutions.
func checkers(solutions int, nanosEach float64) int {
	return int(min(float64(min(solutions, runtime.GOMAXPROCS(0))), 1+float64(solutions)*nanosEach/1e6))
}

package annealing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Solver searches for a low-energy state. If it also has the Describe method of
// a contract.Backend, it is asked only for what it declares.
type Solver interface {
	Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error)
}

// request is one solve that the search would like.
type request struct {
	net *multilevel.Network
	multilevel.Objective
	// labels is the state to start from, and k the number of labels.
	labels    []int32
	k         int
	hot, cold float64
	sweeps    int64
	replicas  int
	// sample asks for each replica's last state instead of the best.
	sample bool
}

// problem states the objective as a one-hot problem.
func (r *request) problem() *model.Problem {
	net, edges := r.net, r.net.Entries()/2
	p := &model.Problem{
		Encoding: model.OneHot, N: net.Nodes(), K: r.k,
		Sparse:  model.Sparse{I: make([]int32, 0, edges), J: make([]int32, 0, edges), Value: make([]float64, 0, edges)},
		RankOne: model.RankOne{C: r.Resolution, U: net.Mass[r.Form]},
	}
	for v := range p.N {
		for k, j := range net.Neighbours(v) {
			if int(j) > v {
				p.Sparse.Add(v, int(j), -net.WeightAt(v, k))
			}
		}
	}
	return p
}

// abilities are the parts of a request that a solver can honour.
type abilities struct{ native, sweeps, initial, everyReplica, fill bool }

func (a abilities) samples() bool { return a.native && a.initial && a.everyReplica }

func (s *series) abilities(ctx context.Context) (abilities, error) {
	describer, ok := s.solver.(interface {
		Describe(context.Context) (contract.Info, error)
	})
	if !ok {
		return abilities{!s.basic, !s.basic, !s.basic, !s.basic, !s.basic}, nil
	}
	info, err := describer.Describe(ctx)
	has := func(c contract.Capability) bool { return slices.Contains(info.Capabilities, c) }
	return abilities{
		slices.Contains(info.Encodings, model.OneHot), has(contract.SweepLimit), has(contract.InitialStates), has(contract.EveryReplica), has(contract.Fill),
	}, err
}

// uncountedTime is what a solve gets on a backend that does not count sweeps.
const uncountedTime = 250 * time.Millisecond

// params fits a request to the user's settings, the budget and the solver.
func (s *series) params(r *request, can abilities) model.Params {
	user := s.opts.Params
	q := model.Params{
		Seed: s.rng.Uint64(), Replicas: cmp.Or(user.Replicas, r.replicas), Ladders: user.Ladders, FirstLadder: user.FirstLadder,
		Schedule: model.Anneal, AnnealSweeps: cmp.Or(user.AnnealSweeps, r.sweeps), Threads: user.Threads, Options: user.Options,
	}
	q.Sweeps = q.AnnealSweeps
	if user.Schedule == model.Exchange && !r.sample {
		q.Schedule, q.AnnealSweeps, q.Replicas = model.Exchange, 0, user.Replicas
	}
	// A backend may add ladders to fill its device. The account's Fill and Ladders
	// replay the search, as every anneal has them and no sampling does.
	if user.Fill != 0 && can.fill {
		q.Fill, q.Ladders = user.Fill, cmp.Or(user.Ladders, pair)
		if r.sample {
			q.Fill, q.Ladders = 0, 0
		}
	}
	if user.Sweeps > 0 {
		q.Sweeps = min(q.Sweeps, user.Sweeps-s.total.Sweeps)
	}
	if !s.deadline.IsZero() {
		q.TimeLimit = max(time.Until(s.deadline), time.Microsecond)
	}
	if !can.sweeps && user.Sweeps == 0 {
		q.Sweeps, q.TimeLimit = 0, min(cmp.Or(q.TimeLimit, uncountedTime), uncountedTime)
	}
	if can.initial {
		q.Initial = [][]int32{r.labels}
	}
	// A penalty QUBO is frozen at the likelihood's temperatures, and a random
	// start would not settle at them.
	if can.native && can.initial {
		q.Hot, q.Cold, q.EveryReplica = r.hot, r.cold, r.sample
		if user.Hot > 0 && !r.sample {
			q.Hot, q.Cold = user.Hot/s.Unit, user.Cold/s.Unit
		}
	}
	return q
}

// solve returns the states that the solver finds, which may be none once the
// search has stopped.
func (s *series) solve(ctx context.Context, r *request) [][]int32 {
	if s.stopped || s.halt(ctx) {
		return nil
	}
	can, err := s.abilities(ctx)
	if err != nil {
		s.fail(ctx, err)
		return nil
	}
	can.native = can.native && !s.opts.QUBO
	s.can = can
	if r.sample && !can.samples() {
		return nil
	}
	p, q := r.problem(), s.params(r, can)
	form, err := lowering.For(ctx, p, lowering.Target{QUBO: s.opts.QUBO})
	if err != nil {
		s.fail(ctx, err)
		return nil
	}
	q.Initial = form.Encode(q.Initial)
	result, err := s.solver.Solve(ctx, form.Sent, q, s.relay())
	if errors.Is(err, contract.ErrUnsupported) && !s.basic {
		// The solver did not say what it lacks, or a fallback has taken over.
		s.basic = true
		return s.solve(ctx, r)
	}
	if result == nil || len(result.Solutions) == 0 {
		s.fail(ctx, cmp.Or(err, errors.New("the solver returned no solution")))
		return nil
	}
	var states [][]int32
	for _, solution := range result.Solutions {
		state, bad := form.Decode(solution.State)
		if bad != nil {
			s.fail(ctx, errors.Join(err, Infeasible(bad)))
			return nil
		}
		states = append(states, state)
	}
	s.account(r, result, err)
	return states
}

// account adds a solve to the total, and stops the search when due.
func (s *series) account(r *request, result *model.Result, err error) {
	s.solves++
	s.solving += result.Elapsed
	if s.solving > 0 {
		s.total.Idle += (result.Idle - s.total.Idle) * result.Elapsed.Seconds() / s.solving.Seconds()
	}
	if !r.sample {
		if s.solves > 1 && s.opts.Params.Fill != 0 && (result.Fill != s.total.Fill || result.Ladders != s.total.Ladders) {
			s.resized = true
		}
		s.total.Schedule, s.total.Replicas, s.total.Ladders, s.total.Fill = result.Schedule, result.Replicas, result.Ladders, result.Fill
		s.total.Temperatures, s.total.ExchangeRates = nil, result.ExchangeRates
		for _, t := range result.Temperatures {
			s.total.Temperatures = append(s.total.Temperatures, t*s.Unit)
		}
	}
	s.total.Sweeps += result.Sweeps
	switch {
	case err != nil:
		s.err = err
		s.stop(model.StopCancelled)
	case s.opts.Params.Sweeps > 0 && s.total.Sweeps >= s.opts.Params.Sweeps:
		s.stop(model.StopSweeps)
	case result.Stop == model.StopCancelled, result.Stop == model.StopTime && s.can.sweeps:
		s.stop(result.Stop)
		if result.Sweeps == 0 {
			s.total.Sweeps = 0 // No count replays this solve, so none replays the search.
		}
	case s.opts.Params.Sweeps > 0 && result.Sweeps == 0 && s.deadline.IsZero():
		s.stop(result.Stop) // Sweeps that are not reported would never add up.
	}
}

// Infeasible blames the solver for a bad state, which must not pass for invalid
// input.
func Infeasible(cause error) error {
	return fmt.Errorf("the solver's answer is not feasible: %s", cause.Error())
}

// fail stops the search after a solve without an answer. That is no error if the
// solve was merely cut short.
func (s *series) fail(ctx context.Context, err error) {
	if refused := errors.Is(err, model.ErrInvalid) || errors.Is(err, contract.ErrUnavailable); refused || !s.halt(ctx) {
		s.err = err
		s.stop(model.StopCancelled)
	}
}

// relay passes on the sweeps of a running solve. Its energies and states belong
// to a contracted problem, and mean nothing to the caller.
func (s *series) relay() func(model.Progress) {
	if s.opts.Progress == nil {
		return nil
	}
	return func(report model.Progress) { s.report(report.Sweeps) }
}

func (s *series) report(running int64) {
	if s.opts.Progress != nil {
		s.opts.Progress(model.Progress{Sweeps: s.total.Sweeps + running, Elapsed: time.Since(s.began), Energy: s.lowest()})
	}
}

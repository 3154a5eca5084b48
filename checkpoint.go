package lehr

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
)

// Checkpoint is the best answer at one moment of a search.
type Checkpoint struct {
	// Solution has been checked against the problem, and its Objective summed afresh. Of a
	// clustering, Values holds each vertex's cluster and Objective is 0.
	Solution
	// Feasible tells that it keeps every constraint.
	Feasible bool
	// Medoids are those of a clustering that has them.
	Medoids []int32
}

const (
	// checkpointPeriod is the least time between two checkpoints.
	checkpointPeriod = 2 * time.Second
	// A checkpoint that is slow to make is followed by a pause so many times as long.
	checkpointPause = 10
)

// candidate makes a checkpoint, or returns nil if it is no better than the last. Most
// are replaced before they are called, and no two are called at once.
type candidate func() *Checkpoint

// keeper hands the latest candidate to Solver.Checkpoint from time to time.
type keeper struct {
	save    func(Checkpoint)
	latest  atomic.Pointer[candidate]
	done    chan struct{}
	running sync.WaitGroup
}

func startKeeper(save func(Checkpoint)) *keeper {
	k := &keeper{save: save, done: make(chan struct{})}
	k.running.Go(func() {
		for pause := progressPeriod; ; {
			select {
			case <-k.done:
				return
			case <-time.After(pause):
			}
			began := time.Now()
			if pause = progressPeriod; k.flush() {
				pause = max(checkpointPeriod, checkpointPause*time.Since(began))
			}
		}
	})
	return k
}

func (k *keeper) offer(c candidate) { k.latest.Store(&c) }

// flush reports whether there was a candidate.
func (k *keeper) flush() bool {
	c := k.latest.Swap(nil)
	if c == nil {
		return false
	}
	if checkpoint := (*c)(); checkpoint != nil {
		k.save(*checkpoint)
	}
	return true
}

// finish stops the keeper once it has saved the last candidate.
func (k *keeper) finish() {
	close(k.done)
	k.running.Wait()
	k.flush()
}

// keepStates has the best state of p that j.interim is told of saved, until finish is called.
// It begins with the initial states, so that a search which resumes from its own
// checkpoint never replaces that by a worse one.
func (j *job) keepStates(p *problemfile.File, initial [][]int32) (finish func(*model.Result)) {
	if j.solver.Checkpoint == nil || p.Problem.Validate() != nil {
		return func(*model.Result) {}
	}
	var best *ranking.Rank
	check := func(states ...[]int32) (c *Checkpoint) {
		for _, state := range states {
			if p.Problem.CheckState(state) != nil {
				continue
			}
			solution := model.Solution{State: state, Energy: p.Problem.Energy(state)}
			if rank := ranking.Of(p.Problem, solution); best == nil || !best.Beats(rank) {
				best = &rank
				c = &Checkpoint{Solution: Solution{p.Objective(solution), slices.Clone(p.Assignment(state))}, Feasible: rank.Violation == 0}
			}
		}
		return c
	}
	if c := check(initial...); c != nil {
		j.solver.Checkpoint(*c)
	}
	k := startKeeper(j.solver.Checkpoint)
	j.interim = func(state func() []int32) { k.offer(func() *Checkpoint { return check(state()) }) }
	return func(result *model.Result) {
		if result != nil && len(result.Solutions) > 0 {
			j.interim(func() []int32 { return result.Solutions[0].State })
		}
		k.finish()
	}
}

// offerClustering takes labels and medoids of vertices in the given order, or nil labels.
func (k *keeper) offerClustering(o order, decode func() (labels, medoids []int32)) {
	k.offer(func() *Checkpoint {
		labels, medoids := decode()
		if labels == nil {
			return nil
		}
		c := &Checkpoint{Solution: Solution{Values: slices.Clone(labels)}, Feasible: true, Medoids: slices.Clone(medoids)}
		if o != nil {
			c.Values, _ = graph.Renumber(restore(o, labels))
			c.Medoids = o.restoreMedoids(c.Values, medoids)
		}
		return c
	})
}

package python

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// ladderReads is the most replicas that a ladder has when only their number is given.
const ladderReads = 32

// anneals are independent, and each gives one read.
type anneals struct {
	Reads  int     `json:"reads"`
	Sweeps int64   `json:"sweeps"`
	Hot    float64 `json:"hot"`
	Cold   float64 `json:"cold"`
	// Pad gives random states to the reads that have no initial state of their own.
	Pad bool `json:"pad"`
	// Ladders, unless it is 0, asks for a batch of so many. Earlier batches have given
	// Done reads in Spent seconds.
	Ladders int     `json:"ladders"`
	Done    int     `json:"done"`
	Spent   float64 `json:"spent"`
}

// ask sets the parameters of s, which hold the initial states and the listed temperatures.
func (a *anneals) ask(ctx context.Context, s *lehr.Solver, p *model.Problem) error {
	q := &s.Params
	q.Schedule, q.EveryReplica, q.Replicas = model.Anneal, true, a.Reads
	q.Sweeps, q.AnnealSweeps, q.Hot, q.Cold = a.Sweeps, a.Sweeps, a.Hot, a.Cold
	q.Samples, q.Fill = 0, 0
	if a.Sweeps == 0 {
		// Params cannot ask for no sweeps, but one that takes every move leaves states random.
		q.Sweeps, q.AnnealSweeps, q.Hot, q.Cold = 1, 1, 1e99, 1e99
	}
	for a.Pad && len(q.Initial) < a.Reads {
		q.Initial = append(q.Initial, randomState(p, rand.New(rand.NewPCG(q.Seed, uint64(len(q.Initial))))))
	}
	if a.Ladders == 0 || a.Reads <= ladderReads {
		return nil
	}

	// A batch runs the very ladders of the whole, so its size changes no read.
	ladders := ceilDiv(a.Reads, ladderReads)
	each := ceilDiv(a.Reads, ladders)
	q.FirstLadder = a.Done / each
	q.Ladders = min(a.Ladders, ladders-q.FirstLadder)
	q.Replicas = q.Ladders * each
	s.Began = s.Began.Add(-time.Duration(a.Spent * float64(time.Second)))
	info, err := s.Backend.Describe(ctx)
	if err == nil && !slices.Contains(info.Capabilities, contract.Lockstep) {
		// Such a backend may know nothing of ladders, and would repeat its first batch.
		q.Seed, q.FirstLadder = q.Seed^uint64(a.Done)<<32, 0
		if n := len(q.Initial); n > 0 {
			q.Initial = slices.Concat(q.Initial[a.Done%n:], q.Initial[:a.Done%n])
		}
	}
	return err
}

// reads returns those that were asked for: a backend may round the replicas up.
func (a *anneals) reads(s *lehr.Solver, found *model.Result) []model.Solution {
	q := s.Params
	reads := found.Solutions[:min(q.Replicas, a.Reads-a.Done, len(found.Solutions))]
	if a.Sweeps == 0 && len(q.Initial) > 0 {
		first := q.FirstLadder * q.Replicas / max(q.Ladders, 1)
		for k := range reads {
			reads[k].State = q.Initial[(first+k)%len(q.Initial)]
		}
	} else if found.Stop == model.StopTime && found.Sweeps < a.Sweeps {
		s.Warn(fmt.Sprintf("the time limit ended the anneals after %d of their %d sweeps, before they had cooled", found.Sweeps, a.Sweeps))
	}
	return reads
}

func randomState(p *model.Problem, random *rand.Rand) []int32 {
	state := make([]int32, p.N)
	for k, i := range random.Perm(p.N) {
		if p.Encoding == model.Binary {
			state[i] = random.Int32N(2)
		} else if k < p.K {
			state[i] = 1
		}
	}
	return state
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

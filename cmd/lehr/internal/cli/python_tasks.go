package cli

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/cmd/lehr/internal/pipe"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// pythonSolve is a binary problem. Its arrays are the linear terms, the I, J and
// Value of the couplings, and the initial states.
type pythonSolve struct {
	Offset  float64  `json:"offset"`
	KHot    *int     `json:"k_hot"`
	Target  *float64 `json:"target"`
	Samples int      `json:"samples"`
	// FreshSeed is the seed unless one is given or configured.
	FreshSeed uint64 `json:"fresh_seed"`
	// Anneal asks for independent anneals in place of the default search.
	Anneal *struct {
		Reads  int     `json:"reads"`
		Sweeps int64   `json:"sweeps"`
		Hot    float64 `json:"hot"`
		Cold   float64 `json:"cold"`
	} `json:"anneal"`
}

// run replies with the states, a byte for each variable.
func (t *pythonSolve) run(ctx context.Context, s *search, arrays pipe.Message, reply *pythonReply) error {
	p := &model.Problem{Offset: t.Offset, Linear: pipe.Array[float64](arrays[0]), Sparse: model.Sparse{
		I: pipe.Array[int32](arrays[1]), J: pipe.Array[int32](arrays[2]), Value: pipe.Array[float64](arrays[3]),
	}}
	p.N = len(p.Linear)
	if t.KHot != nil {
		p.Encoding, p.K = model.KHot, *t.KHot
	}
	params := s.params
	params.Initial = slices.Collect(slices.Chunk(pipe.Array[int32](arrays[4]), max(p.N, 1)))
	params.Samples = t.Samples
	if t.Target != nil {
		params.Target, params.Persist = t.Target, true
	}
	if a := t.Anneal; a != nil {
		params.Schedule, params.EveryReplica, params.Replicas = model.Anneal, true, a.Reads
		params.Sweeps, params.AnnealSweeps, params.Hot, params.Cold = a.Sweeps, a.Sweeps, a.Hot, a.Cold
		params.Samples, params.TimeLimit, params.Persist = 0, s.limit, false
		if a.Sweeps == 0 {
			// Params cannot ask for no sweeps, but one that takes every move leaves states random.
			params.Sweeps, params.AnnealSweeps, params.Hot, params.Cold = 1, 1, 1e99, 1e99
		}
	}
	found, failure := s.Solve(ctx, p, params, nil)
	if found == nil {
		return failure
	}

	solutions := found.Solutions
	if a := t.Anneal; a != nil {
		// A backend may round the replicas up.
		solutions = solutions[:min(a.Reads, len(solutions))]
		if a.Sweeps == 0 && len(params.Initial) > 0 {
			for k := range solutions {
				solutions[k].State = params.Initial[k%len(params.Initial)]
			}
		} else if found.Stop == model.StopTime && found.Sweeps < a.Sweeps {
			s.app.warn("the time limit ended the anneals after %d of their %d sweeps, before they had cooled", found.Sweeps, a.Sweeps)
		}
	}
	states := make([]byte, 0, len(solutions)*p.N)
	for _, solution := range solutions {
		for _, bit := range solution.State {
			states = append(states, byte(bit))
		}
	}
	reply.Result, reply.arrays, reply.Info = len(solutions), pipe.Message{states}, pythonInfo(s, found, failure)
	// JSON has no infinity, which the inverse of a smaller temperature could be.
	if used := found.Temperatures; len(used) > 0 && slices.Min(used) > 1e-300 {
		reply.Info["beta_range"] = []float64{1 / slices.Max(used), 1 / slices.Min(used)}
	}
	return failure
}

// pythonCluster is a graph. Its arrays are the two ends of the edges, and their
// weights if they have any.
type pythonCluster struct {
	Vertices   int                 `json:"vertices"`
	K          *int                `json:"k"`
	Method     formulations.Method `json:"method"`
	Refine     bool                `json:"refine"`
	Resolution *float64            `json:"resolution"`
	Alpha      *float64            `json:"alpha"`
	Beta       *float64            `json:"beta"`
	Welsch     bool                `json:"welsch"`
}

// run replies with the labels, the confidences and the medoids.
func (t *pythonCluster) run(ctx context.Context, s *search, arrays pipe.Message, reply *pythonReply) error {
	options := formulations.Options{
		Method: t.Method, Refine: t.Refine, Resolution: t.Resolution,
		Alpha: t.Alpha, Beta: t.Beta, Welsch: t.Welsch, Params: s.params,
	}
	if t.K != nil {
		if options.K = *t.K; options.K < 1 {
			return usagef("k is %d, but the number of clusters must be at least 1; with None it is chosen", options.K)
		}
	}
	g, err := graph.New(t.Vertices, pipe.Array[int32](arrays[0]), pipe.Array[int32](arrays[1]), pipe.Array[float64](arrays[2]))
	if err != nil {
		return usageError{err}
	}
	found, failure := cluster(ctx, s, graphfile.Numbered(g), options, nil)
	if found == nil {
		return failure
	}
	measured, err := score(g, found.Labels, nil)
	if err != nil {
		return errors.Join(failure, err)
	}
	reply.Result = map[string]any{"quality": measured.Quality, "energy": found.Energy, "structureless": found.Structureless}
	reply.arrays = pipe.Message{pipe.Part(found.Labels), pipe.Part(found.Confidence), pipe.Part(found.Medoids)}
	reply.Info = pythonInfo(s, found.Result, failure)
	return failure
}

// pythonInfo is the part of a record that needs no command line.
func pythonInfo(s *search, result *model.Result, failure error) map[string]any {
	info := map[string]any{
		"backend": s.name, "device": s.info.Device, "seed": s.params.Seed, "stop": result.Stop.String(), "sweeps": result.Sweeps,
		"seconds": time.Since(s.app.started).Seconds(), "solver_seconds": result.Elapsed.Seconds(),
	}
	if failure != nil {
		info["stop"] = "failed"
	}
	return info
}

package python

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/cmd/lehr/internal/quality"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// solveTask is a problem. Its arrays are the linear terms, the I, J and
// Value of the couplings, the initial states, and the temperatures of anneals.
type solveTask struct {
	Offset  float64  `json:"offset"`
	KHot    *int     `json:"k_hot"`
	Target  *float64 `json:"target"`
	Samples int      `json:"samples"`
	Plain   bool     `json:"plain"`
	// Names comes with a problem over integers, which has five more arrays.
	Names *names `json:"names"`
	// FreshSeed is the seed unless one is given or configured.
	FreshSeed uint64 `json:"fresh_seed"`
	// Anneal asks for independent anneals in place of the default search.
	Anneal *anneals `json:"anneal"`
}

// run replies with the values of the variables in each solution.
func (t *solveTask) run(ctx context.Context, s *lehr.Solver, arrays message, r *reply) error {
	p := &model.Problem{Offset: t.Offset, Linear: array[float64](arrays[0]), Sparse: model.Sparse{
		I: array[int32](arrays[1]), J: array[int32](arrays[2]), Value: array[float64](arrays[3]),
	}}
	p.N = len(p.Linear)
	if t.KHot != nil {
		p.Encoding, p.K = model.KHot, *t.KHot
	}
	file := &problemfile.File{Problem: p}
	if t.Names != nil {
		var err error
		if file, err = t.Names.integerProblem(p, arrays[6:]); err != nil {
			return err
		}
	}
	params, seed := &s.Params, s.Params.Seed
	params.Initial = slices.Collect(slices.Chunk(array[int32](arrays[4]), max(p.N, 1)))
	params.Samples, params.Target = t.Samples, t.Target
	if t.Anneal != nil {
		params.Cooling = array[float64](arrays[5])
		if err := t.Anneal.ask(ctx, s, p); err != nil {
			return err
		}
	}
	answer, failure := s.Solve(ctx, file, lehr.SolveOptions{Plain: t.Plain})
	if answer == nil {
		return failure
	}

	found := answer.Result
	solutions := found.Solutions
	if t.Anneal != nil {
		solutions = t.Anneal.reads(s, found)
	}
	values := make([]int32, 0, len(solutions)*p.N)
	for _, solution := range solutions {
		values = append(values, file.Assignment(solution.State)...)
	}
	r.Result, r.arrays, r.Info = len(solutions), message{bytesOf(values)}, info(s, answer.Backend, found, failure)
	r.Info["penalties"], r.Info["simplified"] = answer.Penalties, answer.Simplified
	r.Info["seed"] = seed
	if proof := answer.Proof; proof != (lehr.Proof{}) {
		r.Info["bound"], r.Info["optimal"], r.Info["proved_infeasible"] = proof.Bound, proof.Optimal, proof.Infeasible
	}
	// JSON has no infinity, which the inverse of a smaller temperature could be.
	if used := found.Temperatures; len(used) > 0 && slices.Min(used) > 1e-300 {
		r.Info["beta_range"] = []float64{1 / slices.Max(used), 1 / slices.Min(used)}
	}
	return failure
}

// names are those that messages give to variables and constraints.
type names struct {
	Variables []string `json:"variables"`
	Rows      []string `json:"rows"`
}

// integerProblem puts bounds and constraints on the objective p. The arrays are a
// pair of bounds for each variable, a pair for each row, the lengths of the rows,
// and the variables and the coefficients of one row after another.
func (n *names) integerProblem(p *model.Problem, arrays message) (*problemfile.File, error) {
	bounds, sides := array[float64](arrays[0]), array[float64](arrays[1])
	integers := make([]problemfile.Integer, len(n.Variables))
	for i, name := range n.Variables {
		integers[i] = problemfile.Integer{Name: name, Lower: bounds[2*i], Upper: bounds[2*i+1]}
	}
	variables, coefficients := array[int32](arrays[3]), array[float64](arrays[4])
	for k, length := range array[int32](arrays[2]) {
		p.Constraints = append(p.Constraints, model.Constraint{
			Name: n.Rows[k], Variables: variables[:length], Coefficients: coefficients[:length],
			Lower: sides[2*k], Upper: sides[2*k+1],
		})
		variables, coefficients = variables[length:], coefficients[length:]
	}
	return problemfile.NewInteger(integers, p)
}

// clusterTask is a graph. Its arrays are the two ends of the edges, and their
// weights if they have any.
type clusterTask struct {
	Vertices   int                 `json:"vertices"`
	Names      []string            `json:"names"`
	K          *int                `json:"k"`
	Level      *int                `json:"level"`
	Method     formulations.Method `json:"method"`
	Refine     bool                `json:"refine"`
	Resolution *float64            `json:"resolution"`
	Alpha      *float64            `json:"alpha"`
	Beta       *float64            `json:"beta"`
	Welsch     bool                `json:"welsch"`
}

// run replies with the labels of one level after another, the confidences and the medoids.
func (t *clusterTask) run(ctx context.Context, s *lehr.Solver, arrays message, r *reply) error {
	options := lehr.ClusterOptions{
		Method: t.Method, Refine: t.Refine, Resolution: t.Resolution,
		Alpha: t.Alpha, Beta: t.Beta, Welsch: t.Welsch, Level: t.Level, Names: t.Names,
	}
	if t.K != nil {
		if options.K = *t.K; options.K < 1 {
			r.Input = true
			return fmt.Errorf("k is %d, but the number of clusters must be at least 1; with None it is chosen", options.K)
		}
	}
	g, err := graph.New(t.Vertices, array[int32](arrays[0]), array[int32](arrays[1]), array[float64](arrays[2]))
	if err != nil {
		r.Input = true
		return err
	}
	found, failure := s.Cluster(ctx, g, options)
	if found == nil {
		return failure
	}
	measured, err := quality.Measure(g, found.Labels, nil)
	if err != nil {
		return errors.Join(failure, err)
	}
	r.Result = map[string]any{"quality": measured.Quality, "energy": found.Energy, "structureless": found.Structureless, "level": found.Level}
	var levels []int32
	for _, l := range found.Levels {
		levels = append(levels, l.Labels...)
	}
	r.arrays = message{bytesOf(levels), bytesOf(found.Confidence), bytesOf(found.Medoids)}
	r.Info = info(s, found.Backend, found.Result, failure)
	return failure
}

// info is the part of the command's record that needs no command line.
func info(s *lehr.Solver, backend contract.Info, result *model.Result, failure error) map[string]any {
	info := map[string]any{
		"backend": backend.Name, "device": backend.Device, "seed": s.Params.Seed, "stop": result.Stop.String(), "sweeps": result.Sweeps,
		"replicas": result.Replicas, "ladders": result.Ladders, "fill": result.Fill, "idle": result.Idle,
		"seconds": time.Since(s.Began).Seconds(), "solver_seconds": result.Elapsed.Seconds(),
	}
	if failure != nil {
		info["stop"] = "failed"
	}
	return info
}

package cli

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// speedCase is a generated problem on which `lehr conformance --speed` times backends.
type speedCase struct {
	name  string
	build func(context.Context) (*model.Problem, error)
}

func speedCases() []speedCase {
	return []speedCase{
		{"speed/sparse-2000", randomQUBO(2000, 10)},
		{"speed/sparse-20000", randomQUBO(20000, 2)},
		{"speed/dense-1000", denseQUBO(1000)},
		{"speed/kmedoids-1000", plantedClustering(formulations.KMedoids, 20, 0.02)},
		{"speed/qp-1000", plantedClustering(formulations.QP, 20, 0.02)},
		{"speed/modularity-2000", plantedClustering(formulations.Modularity, 40, 0.002)},
	}
}

// randomQUBO couples each variable to that many others, by 1 or -1.
func randomQUBO(n, others int) func(context.Context) (*model.Problem, error) {
	return func(context.Context) (*model.Problem, error) {
		p, rng := &model.Problem{N: n, Linear: make([]float64, n)}, rand.New(rand.NewPCG(1, 1))
		for i := range n {
			for range others {
				p.Sparse.Add(i, (i+1+rng.IntN(n-1))%n, float64(2*rng.IntN(2)-1))
			}
		}
		return p, nil
	}
}

func denseQUBO(n int) func(context.Context) (*model.Problem, error) {
	return func(context.Context) (*model.Problem, error) {
		p, rng := &model.Problem{N: n, Linear: make([]float64, n)}, rand.New(rand.NewPCG(1, 1))
		for range n * (n - 1) / 2 {
			p.Dense = append(p.Dense, float64(rng.IntN(201)-100))
		}
		return p, nil
	}
}

// plantedClustering seeks k clusters of 50 vertices.
func plantedClustering(method formulations.Method, k int, pInter float64) func(context.Context) (*model.Problem, error) {
	return func(ctx context.Context) (*model.Problem, error) {
		g, _, err := graph.PPM(slices.Repeat([]int{50}, k), 0.3, pInter, 1)
		if err != nil {
			return nil, err
		}
		f, err := formulations.New(ctx, g, formulations.Options{Method: method, K: k})
		if err != nil {
			return nil, err
		}
		return f.Problem, nil
	}
}

// speedRow is one problem at one width.
type speedRow struct {
	Name string `json:"name"`
	// Width is "default" or "auto".
	Width   string   `json:"width"`
	Timings []timing `json:"timings"`
	// Bits is "same" or "different", or is empty if no two backends were held to them.
	Bits  string `json:"bits,omitempty"`
	Error string `json:"error,omitempty"`
}

// timing is one backend's part of a row. It is zero if the backend did not run.
type timing struct {
	Replicas int `json:"replicas"`
	// Rate counts the sweeps of all replicas, over the time of the whole solve.
	Rate float64 `json:"sweeps_per_second"`

	by      *contender
	ladders int
}

// measureSpeed times each backend on each case, at both widths. A row
// that fails keeps its error, and the rest still run.
func (c *conformanceCommand) measureSpeed(ctx context.Context, h *host.Host, cases []speedCase) ([]speedRow, error) {
	backends, err := openAll(ctx, h.OpenNamed, c.backends)
	if err != nil {
		return nil, err
	}
	defer backends.close()
	match := &comparison{warn: c.warn}
	if err := match.enter(ctx, c.backends, backends); err != nil {
		return nil, err
	}
	var rows []speedRow
	for _, s := range cases {
		c.say("timing %s", s.name)
		p, err := s.build(ctx)
		if err != nil {
			return rows, err
		}
		match.task = task{problem: &problemfile.File{Problem: p}, solve: func(ctx context.Context, s *lehr.Solver, a *answer) error {
			_, err := a.Solve(ctx, p, s.Params, nil)
			return err
		}}
		for _, fill := range []int{0, model.FillDevice} {
			row := speedRow{Name: s.name, Width: map[int]string{0: "default", model.FillDevice: "auto"}[fill]}
			params := model.Params{Seed: 1, Threads: h.Config.Threads, Fill: fill}
			if err := row.measure(ctx, *match, p, params, c.speed); err != nil {
				row.Error = err.Error()
			}
			if err := ctx.Err(); err != nil {
				return rows, err
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}

func (r *speedRow) measure(ctx context.Context, match comparison, p *model.Problem, params model.Params, span time.Duration) error {
	var failures error
	for _, c := range match.contenders {
		t := timing{by: c}
		if c.info.Check(p, params) == nil {
			failures = errors.Join(failures, t.measure(ctx, &match, params, span))
		}
		r.Timings = append(r.Timings, t)
	}
	return errors.Join(failures, r.compareBits(ctx, match, p, params, span))
}

// measure raises the budget until a solve takes half the span. A time limit, where it
// is the only kind, may pass before a slow device has an answer.
func (t *timing) measure(ctx context.Context, match *comparison, params model.Params, span time.Duration) error {
	if t.by.has(plugins.SweepLimit) {
		params.Sweeps = 1
	} else {
		params.TimeLimit, params.Persist = span, true
	}
	// The first solve does not count, since it may have to open the device.
	for warm := false; ; warm = true {
		a, err := match.ask(ctx, t.by, params)
		if err != nil {
			return err
		}
		if warm && (a.Seconds >= span.Seconds()/2 || a.Sweeps != params.Sweeps || params.Sweeps == 0) {
			t.Replicas, t.ladders = a.result.Replicas, a.result.Ladders
			t.Rate = float64(a.Sweeps) * float64(t.Replicas) / a.Seconds
			return nil
		}
		params.Sweeps *= max(int64(min(span.Seconds()/a.Seconds, 100)), 1)
	}
}

// compareBits holds the lockstep backends to each other at the greatest width that
// one chose, for as many sweeps as the slowest can run in the span.
func (r *speedRow) compareBits(ctx context.Context, match comparison, p *model.Problem, params model.Params, span time.Duration) error {
	walkers := slices.DeleteFunc(slices.Clone(r.Timings), func(t timing) bool { return t.Replicas == 0 || !t.by.walks(p) })
	if len(walkers) < 2 || slices.ContainsFunc(walkers, func(t timing) bool { return t.by.Version != walkers[0].by.Version }) {
		return nil
	}
	match.contenders = nil
	for _, t := range walkers {
		match.contenders = append(match.contenders, t.by)
	}
	widest := slices.MaxFunc(walkers, func(a, b timing) int { return a.Replicas - b.Replicas })
	slowest := slices.MinFunc(walkers, func(a, b timing) int { return cmp.Compare(a.Rate, b.Rate) })
	params.Fill, params.Replicas, params.Ladders = 0, widest.Replicas, widest.ladders
	params.Sweeps = max(int64(slowest.Rate*span.Seconds())/int64(widest.Replicas), 1)
	played, err := match.play(ctx, params)
	if err != nil {
		return err
	}
	if !played.Agree {
		r.Bits = "different"
		return errors.New(played.verdict())
	}
	r.Bits = "same"
	return nil
}

package cli

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/lowering"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// task is the user's graph or problem.
type task struct {
	// One of graph and problem is nil.
	graph   *graphfile.Graph
	problem *problemfile.File
	// solve fills in an answer, which is the solver's backend.
	solve func(context.Context, *lehr.Solver, *answer) error
}

// difference names the first variable at which two states of the task differ.
func (t task) difference(a, b []int32) string {
	at := firstDifference(a, b)
	if t.graph != nil {
		return t.graph.IDs[at]
	}
	if i := firstDifference(t.problem.Assignment(a), t.problem.Assignment(b)); i >= 0 {
		return t.problem.Name(i)
	}
	// An integer's bits can spell one value in two ways.
	return fmt.Sprintf("bit %d", at)
}

// contender is a backend in a comparison.
type contender struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Device  string `json:"device"`

	backend plugins.Backend
	info    plugins.Info
}

func (c *contender) has(capability plugins.Capability) bool {
	return slices.Contains(c.info.Capabilities, capability)
}

// walks tells that c follows its release's walk on p, and not on a penalty QUBO.
func (c *contender) walks(p *model.Problem) bool {
	return c.has(plugins.Lockstep) && slices.Contains(c.info.Encodings, p.Encoding) && !lowering.LacksConstraints(c.info, p)
}

// answer is one backend's result for one seed.
type answer struct {
	Objective float64 `json:"objective"`
	Seconds   float64 `json:"seconds"`
	Sweeps    int64   `json:"sweeps"`
	Stop      string  `json:"stop"`
	verdict

	by *contender
	// earlier holds the answers that other backends have given for this seed.
	earlier   []*answer
	problem   *model.Problem
	solutions []model.Solution
	labels    []int32
	medoids   []int32
	result    *model.Result
}

// score is the objective as text, which tells if it is not a feasible one.
func (a *answer) score() string {
	if !a.Feasible {
		return number(a.Objective) + " (infeasible)"
	}
	return number(a.Objective)
}

// Describe lets a clustering ask only for what the backend can do. Constraints are for
// its host to lower.
func (a *answer) Describe(context.Context) (plugins.Info, error) {
	info := a.by.info
	info.Capabilities = append(slices.Clip(info.Capabilities), plugins.Constraints)
	return info, nil
}

// Solve makes answer the backend that fills it in.
func (a *answer) Solve(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
	if len(params.Initial) == 0 {
		params.Initial = a.headStart(p)
	}
	began := time.Now()
	result, err := a.by.backend.Solve(ctx, p, params, nil)
	if err != nil {
		return nil, err
	}
	a.Seconds, a.Sweeps, a.Stop = time.Since(began).Seconds(), result.Sweeps, result.Stop.String()
	a.problem, a.solutions, a.result = p, result.Solutions, result
	// An interrupted search is no evidence of disagreement.
	return result, ctx.Err()
}

// round is the outcome of one seed.
type round struct {
	Seed  uint64 `json:"seed"`
	Agree bool   `json:"agree"`
	// Lockstep tells that all backends were held to the same bits.
	Lockstep      bool           `json:"lockstep"`
	Answers       []*answer      `json:"answers"`
	Disagreements []disagreement `json:"disagreements,omitempty"`
}

// disagreement tells where two backends part. Sweep and Replica are known only in
// lockstep.
type disagreement struct {
	Backends [2]string `json:"backends"`
	Sweep    int64     `json:"sweep,omitempty"`
	Replica  *int      `json:"replica,omitempty"`
	Variable string    `json:"variable,omitempty"`
	Message  string    `json:"message"`
}

// verdict is the agreement, and what is proved.
func (r round) verdict() string {
	text := r.agreement()
	for _, a := range r.Answers {
		if a.proof != nil {
			text += "; " + a.by.Name + " proves " + a.claim()
		}
	}
	return text
}

func (r round) agreement() string {
	var messages []string
	for _, d := range r.Disagreements {
		messages = append(messages, d.Message)
	}
	switch {
	case !r.Agree:
		return strings.Join(messages, "; ")
	case r.Lockstep:
		return "same bits"
	case r.Answers[0].labels != nil:
		return "same partition and energy"
	}
	return "same objective"
}

type comparison struct {
	task
	unlimited  bool
	warn       func(format string, args ...any)
	contenders []*contender
	// answers holds those of every seed so far.
	answers []*answer
}

func (m *comparison) enter(ctx context.Context, names []string, backends opened) error {
	for k, backend := range backends {
		info, err := backend.Describe(ctx)
		if err != nil {
			return err
		}
		c := &contender{Name: names[k], Version: info.Version, Device: info.Device, backend: backend, info: info}
		for _, other := range m.contenders {
			if c.has(plugins.Lockstep) && other.has(plugins.Lockstep) && c.Version != other.Version {
				m.warn("%s follows the walk of release %s and %s that of %s, so their bits are not compared", other.Name, other.Version, c.Name, c.Version)
			}
		}
		m.contenders = append(m.contenders, c)
	}
	return nil
}

// commonWidth drops a Fill unless every backend can be given it.
func (m *comparison) commonWidth(params model.Params) model.Params {
	for _, c := range m.contenders {
		if params.Fill != 0 && !c.has(plugins.Fill) {
			m.warn("%s cannot fit its replicas to a device, so all backends run their usual number", c.Name)
			params.Fill = 0
		}
	}
	return params
}

func (m *comparison) ask(ctx context.Context, c *contender, params model.Params, earlier ...*answer) (a *answer, err error) {
	a = &answer{by: c, earlier: earlier, verdict: verdict{Feasible: true, Violations: []violation{}}}
	return a, m.solve(ctx, &lehr.Solver{Backend: a, Params: params, Unlimited: m.unlimited}, a)
}

// budget returns params with that many sweeps as the only limit.
func budget(params model.Params, sweeps int64) model.Params {
	params.Sweeps, params.TimeLimit = sweeps, 0
	return params
}

// play runs one seed on each backend in turn, so that none slows another. A
// backend replays the sweeps of an earlier one that follows the same walk, and
// is held to its bits. Any other is held to the answer of the first. All get the
// width that the first chose.
func (m *comparison) play(ctx context.Context, params model.Params) (round, error) {
	r := round{Seed: params.Seed, Lockstep: true}
	for _, c := range m.contenders {
		leader := slices.IndexFunc(r.Answers, func(a *answer) bool {
			return c.walks(a.problem) && a.by.walks(a.problem) && a.by.Version == c.Version
		})
		own := params
		if leader >= 0 {
			own = budget(params, max(r.Answers[leader].Sweeps, 1))
		}
		a, err := m.ask(ctx, c, own, r.Answers...)
		if err == nil && a.Sweeps == 0 && c.walks(a.problem) {
			// A budget of 0 would ask for no limit, so it cannot be replayed.
			a, err = m.ask(ctx, c, budget(params, 1))
		}
		if err != nil {
			return r, err
		}
		params = pinWidth(params, a.result)
		var d *disagreement
		if leader >= 0 {
			if d = m.differentBits(r.Answers[leader], a); d != nil {
				d, err = m.bisect(ctx, r.Answers[leader].by, c, own, d)
			}
		} else if len(r.Answers) > 0 {
			r.Lockstep, d = false, m.differentAnswers(r.Answers[0], a)
		}
		if err != nil {
			return r, err
		}
		r.Disagreements = append(r.Disagreements, m.crossExamine(a)...)
		if r.Answers = append(r.Answers, a); d != nil {
			r.Disagreements = append(r.Disagreements, *d)
		}
	}
	r.Agree = len(r.Disagreements) == 0
	return r, nil
}

// firstDifference returns the first place at which two slices of one length
// differ, or -1.
func firstDifference(a, b []int32) int {
	for i := range a {
		if a[i] != b[i] {
			return i
		}
	}
	return -1
}

// differentAnswers allows different states of a problem if they tie.
func (m *comparison) differentAnswers(a, b *answer) *disagreement {
	d := &disagreement{Backends: [2]string{a.by.Name, b.by.Name}}
	x, y := a.solutions[0], b.solutions[0]
	scores := fmt.Sprintf("%s reaches %s and %s %s", a.by.Name, a.score(), b.by.Name, b.score())
	if v := firstDifference(a.labels, b.labels); v >= 0 {
		d.Variable = m.graph.IDs[v]
		d.Message = fmt.Sprintf("%s, and their partitions first differ at vertex %s", scores, d.Variable)
		return d
	}
	u, v := a.problem.Violation(x.State), a.problem.Violation(y.State)
	if math.Abs(u-v) <= 1e-12*max(u, v) && math.Abs(x.Energy-y.Energy) <= rounding(a.problem, x.Energy) || slices.Equal(x.State, y.State) {
		return nil
	}
	d.Variable = m.difference(x.State, y.State)
	d.Message = fmt.Sprintf("%s, and their states first differ at variable %s", scores, d.Variable)
	if a.labels != nil {
		d.Message += ", although the partition is the same"
	}
	return d
}

// rounding is the gap up to which two energies near e tie, as 0.1 + 0.2 does
// with 0.3, even where their terms cancel.
func rounding(p *model.Problem, e float64) float64 {
	size := max(math.Abs(e), math.Abs(p.Offset))
	for _, values := range [][]float64{p.Linear, p.Sparse.Value, p.Dense} {
		for _, v := range values {
			size = max(size, math.Abs(v))
		}
	}
	return 1e-14 * size
}

// differentBits compares the best states, or if there are more every replica's.
func (m *comparison) differentBits(a, b *answer) *disagreement {
	d := &disagreement{Backends: [2]string{a.by.Name, b.by.Name}, Sweep: a.Sweeps}
	opening := fmt.Sprintf("%s and %s part at sweep %d", a.by.Name, b.by.Name, d.Sweep)
	if len(a.solutions) != len(b.solutions) {
		d.Message = fmt.Sprintf("%s: they run %d and %d replicas", opening, len(a.solutions), len(b.solutions))
		return d
	}
	for k, x := range a.solutions {
		if slices.Equal(x.State, b.solutions[k].State) {
			continue
		}
		where := "the best state"
		if len(a.solutions) > 1 {
			d.Replica, where = &k, fmt.Sprintf("replica %d", k)
		}
		d.Variable = m.difference(x.State, b.solutions[k].State)
		d.Message = fmt.Sprintf("%s: %s first differs at variable %s", opening, where, d.Variable)
		return d
	}
	return nil
}

// bisect narrows a disagreement to a budget at which the backends differ
// although they agree one sweep earlier. Walks that have parted may meet again,
// so it climbs from 1 by doubling before it halves.
func (m *comparison) bisect(ctx context.Context, a, b *contender, params model.Params, known *disagreement) (*disagreement, error) {
	// The whole budget may be tried again: that shows its replicas too, and whether
	// the disagreement repeats.
	same, differs := int64(0), params.Sweeps+1
	for differs-same > 1 {
		sweeps := min(max(2*same, 1), same+(differs-same)/2)
		d, err := m.probe(ctx, a, b, budget(params, sweeps))
		if err != nil {
			return nil, err
		}
		if d == nil {
			same = sweeps
		} else {
			known, differs = d, sweeps
		}
	}
	if same == params.Sweeps {
		known.Message += ", but not when run again"
	}
	return known, nil
}

// probe looks first at the replicas, which part long before the best states do.
func (m *comparison) probe(ctx context.Context, a, b *contender, params model.Params) (*disagreement, error) {
	views := []bool{false}
	if a.has(plugins.EveryReplica) && b.has(plugins.EveryReplica) {
		views = []bool{true, false}
	}
	for _, params.EveryReplica = range views {
		x, err := m.ask(ctx, a, params)
		if err != nil {
			return nil, err
		}
		y, err := m.ask(ctx, b, params)
		if err != nil {
			return nil, err
		}
		if d := m.differentBits(x, y); d != nil {
			return d, nil
		}
	}
	return nil, nil
}

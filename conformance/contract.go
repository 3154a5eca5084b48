package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// contractCases are about what a backend declares and what it refuses.
func contractCases() []requirement {
	return []requirement{
		{"describe", "describes itself fully and consistently", nil, checkDescribe},
		{"refuse/problems", "refuses a malformed problem as invalid", nil, checkInvalidProblems},
		{"refuse/parameters", "refuses malformed parameters as invalid", nil, checkInvalidParams},
		{"refuse/initial-states", "refuses an infeasible initial state as invalid", needs(plugins.InitialStates), checkInvalidStates},
		{"refuse/undeclared", "refuses the options, encodings, capabilities and sizes that it did not declare", nil, checkUndeclared},
	}
}

func checkDescribe(_ context.Context, s *session) error {
	info := s.info
	switch {
	case info.Name == "" || info.Version == "" || info.Device == "":
		return fmt.Errorf("name %q, version %q and device %q must all be given", info.Name, info.Version, info.Device)
	case len(s.declared()) != len(info.Encodings):
		return fmt.Errorf("encodings %v hold a repeated or unknown one", info.Encodings)
	case info.MaxVariables < 0:
		return fmt.Errorf("the largest problem has %d variables", info.MaxVariables)
	case s.has(plugins.Lockstep) && (!s.has(plugins.Seeded) || !s.has(plugins.SweepLimit)):
		return fmt.Errorf("%s needs %s and %s", plugins.Lockstep, plugins.Seeded, plugins.SweepLimit)
	}
	seen := map[string]bool{"": true}
	for _, o := range info.Options {
		if seen[o.Name] || o.Help == "" {
			return fmt.Errorf("option %q needs a name of its own and a line of help", o.Name)
		}
		seen[o.Name] = true
		if o.Default != "" && len(o.Values) > 0 && !slices.Contains(o.Values, o.Default) {
			return fmt.Errorf("option %q defaults to %q, which is not among its values %q", o.Name, o.Default, o.Values)
		}
	}
	return nil
}

// request is something to refuse.
type request struct {
	what   string
	p      *model.Problem
	params model.Params
	want   error
}

func (s *session) refuses(ctx context.Context, requests []request) error {
	for _, r := range requests {
		if r.params.TimeLimit == 0 {
			r.params.TimeLimit = moment // in case it is accepted
		}
		_, err := s.call(ctx, r.p, r.params, nil)
		if err == nil {
			return fmt.Errorf("accepted %s, want the error %q", r.what, r.want.Error())
		}
		if !errors.Is(err, r.want) {
			return fmt.Errorf("answered %s with %q, which is not of the kind %q", r.what, err.Error(), r.want.Error())
		}
	}
	if _, err := s.solve(ctx, s.rugged(1), s.brief(1), nil); err != nil {
		return fmt.Errorf("a valid problem, after the refusals: %w", err)
	}
	return nil
}

func checkInvalidProblems(ctx context.Context, s *session) error {
	const n = 4
	var requests []request
	for _, e := range s.declared() {
		add := func(what string, spoil func(p *model.Problem)) {
			p := blank(e, n)
			spoil(p)
			requests = append(requests, request{what: fmt.Sprintf("a %v problem with %s", e, what), p: p, want: model.ErrInvalid})
		}
		add("a negative number of variables", func(p *model.Problem) { p.N, p.Linear = -1, nil })
		add("too few linear costs", func(p *model.Problem) { p.Linear = p.Linear[1:] })
		add("a coupling to variable N", func(p *model.Problem) { p.Sparse.Add(0, n, 1) })
		add("a coupling to variable -1", func(p *model.Problem) { p.Sparse.Add(-1, 0, 1) })
		add("a variable coupled to itself", func(p *model.Problem) { p.Sparse.Add(2, 2, 1) })
		add("more indices than values", func(p *model.Problem) { p.Sparse.I, p.Sparse.J = []int32{0}, []int32{1} })
		add("a square dense matrix", func(p *model.Problem) { p.Dense = make([]float64, n*n) })
		add("too few dense couplings", func(p *model.Problem) { p.Dense32 = make([]float32, n) })
		add("two storages", func(p *model.Problem) { p.Dense = make([]float64, n*(n-1)/2); p.Sparse.Add(0, 1, 1) })
		add("a short rank-one vector", func(p *model.Problem) { p.RankOne = model.RankOne{C: 1, U: []float64{1}} })
		add("a NaN coupling", func(p *model.Problem) { p.Sparse.Add(0, 1, math.NaN()) })
		add("a NaN dense coupling", func(p *model.Problem) { p.Dense = []float64{0, 0, 0, 0, 0, math.NaN()} })
		add("a NaN rank-one entry", func(p *model.Problem) { p.RankOne = model.RankOne{C: 1, U: []float64{1, 1, 1, math.NaN()}} })
		add("an infinite linear cost", func(p *model.Problem) { p.Linear[1] = math.Inf(-1) })
		add("an infinite offset", func(p *model.Problem) { p.Offset = math.Inf(1) })
		add("a coupling above 1e100", func(p *model.Problem) { p.Sparse.Add(0, 1, 1e200) })
		for _, k := range map[model.Encoding][]int{model.Binary: {2}, model.KHot: {-1, n + 1}, model.OneHot: {-1, 0}}[e] {
			add(fmt.Sprintf("K = %d", k), func(p *model.Problem) { p.K, p.Linear = k, nil })
		}
	}
	return s.refuses(ctx, requests)
}

func checkInvalidParams(ctx context.Context, s *session) error {
	var requests []request
	add := func(what string, params model.Params, needed ...plugins.Capability) {
		if len(needed) == 0 || s.has(needed[0]) {
			requests = append(requests, request{what, blank(s.native(), 4), params, model.ErrInvalid})
		}
	}
	add("a negative number of replicas", model.Params{Replicas: -1})
	add("a negative time limit", model.Params{TimeLimit: -moment})
	add("a cold end above the hot one", model.Params{Hot: 1, Cold: 2})
	add("a hot end without a cold one", model.Params{Hot: 1})
	add("a negative number of sweeps", model.Params{Sweeps: -1}, plugins.SweepLimit)
	add("a negative number of samples", model.Params{Samples: -1}, plugins.Samples)
	add("a negative number of processors to fill", model.Params{Fill: -2}, plugins.Fill)
	add("a NaN target", model.Params{Target: new(math.NaN())}, plugins.Target)
	return s.refuses(ctx, requests)
}

// firstState returns a feasible state of p.
func firstState(p *model.Problem) []int32 {
	state := make([]int32, p.N)
	if traitsOf(p.Encoding).counted {
		for i := range p.K {
			state[i] = 1
		}
	}
	return state
}

func checkInvalidStates(ctx context.Context, s *session) error {
	var requests []request
	for _, e := range s.declared() {
		p := blank(e, 6)
		add := func(what string, tail ...int32) {
			states := [][]int32{firstState(p), append(firstState(p)[:p.N-1], tail...)}
			requests = append(requests, request{fmt.Sprintf("a %v initial state %s", e, what), p, model.Params{Initial: states}, model.ErrInvalid})
		}
		add("that is too short")
		add("that is too long", 0, 0)
		add("with a negative value", -1)
		add("with too high a value", int32(values(p)))
		if traitsOf(e).counted {
			add("with K + 1 bits set", 1)
		}
	}
	return s.refuses(ctx, requests)
}

func checkUndeclared(ctx context.Context, s *session) error {
	p := blank(s.native(), 4)
	requests := []request{{"an unknown option", p, model.Params{Options: map[string]string{"no-such-option": "1"}}, model.ErrInvalid}}
	for _, o := range s.info.Options {
		if len(o.Values) > 0 {
			params := model.Params{Options: map[string]string{o.Name: "no-such-value"}}
			requests = append(requests, request{"an unlisted value of option " + o.Name, p, params, model.ErrInvalid})
		}
	}
	for _, e := range encodings() {
		if !slices.Contains(s.info.Encodings, e) {
			requests = append(requests, request{what: fmt.Sprintf("a %v problem", e), p: blank(e, 4), want: plugins.ErrUnsupported})
		}
	}
	for _, use := range []struct {
		capability plugins.Capability
		params     model.Params
	}{
		{plugins.SweepLimit, model.Params{Sweeps: 5}},
		{plugins.Target, model.Params{Target: new(0.0)}},
		{plugins.InitialStates, model.Params{Initial: [][]int32{firstState(p)}}},
		{plugins.Samples, model.Params{Samples: 2}},
		{plugins.EveryReplica, model.Params{EveryReplica: true}},
		// Fill and Cooling are left out: a plugin that is older than they are cannot know to refuse them so.
	} {
		if !s.has(use.capability) {
			requests = append(requests, request{fmt.Sprintf("a request that needs %s", use.capability), p, use.params, plugins.ErrUnsupported})
		}
	}
	if limit := s.info.MaxVariables; limit > 0 && limit < math.MaxInt32 {
		large := &model.Problem{Encoding: p.Encoding, N: limit + 1, K: p.K}
		requests = append(requests, request{what: fmt.Sprintf("%d variables", large.N), p: large, want: model.ErrTooLarge})
	}
	return s.refuses(ctx, requests)
}

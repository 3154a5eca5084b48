package host_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// claim gives a result the claims in text: a bound, the word "optimal", or both.
func claim(result *model.Result, text string) {
	for word := range strings.FieldsSeq(text) {
		if bound, err := strconv.ParseFloat(word, 64); err == nil {
			result.Bound = &bound
		} else {
			result.Optimal = true
		}
	}
}

func claiming(action, claims string, initial ...[]int32) model.Params {
	return model.Params{Options: map[string]string{"act": action, "gap": claims}, Initial: initial}
}

// The first state of small has the energy 10, and its optimum 5.
func TestRefutedClaimsAreWrongAnswers(t *testing.T) {
	p := small(model.Binary)
	best := optimum(p)
	for _, tt := range []struct {
		params model.Params
		fault  string
		kept   float64
	}{
		{claiming("claim", "10.001"), "claimed the bound 10.001, but a state has the energy 10", 10},
		{claiming("claim", "11 optimal"), "claimed the bound 11", 10},
		{claiming("claim", "NaN"), "bound is not a number", 10},
		{claiming("claim", "+Inf"), "no state is feasible, but one is", 10},
		{claiming("claim", "6", best.State), "claimed the bound 6, but a state has the energy 5", 5},
		{claiming("claim", "0 optimal", best.State), "called the energy 10 optimal, but a state has the energy 5", 5},
		{claiming("solve-and-claim", "6"), "claimed the bound 6", 5},
		{claiming("solve-and-claim", "optimal"), "called the energy 10 optimal", 5},
	} {
		// One of these repeats its answers, and the other is not even sent the initial states.
		for _, kind := range []string{"lockstep", "reporting"} {
			result, err := newHost(nil).open(t, kind).Solve(t.Context(), p, tt.params, nil)
			wantError(t, err, host.ErrPartial, "gave a wrong answer", tt.fault)
			if result.Bound != nil || result.Optimal || result.Solutions[0].Energy != tt.kept {
				t.Errorf("%s, %v: kept %+v, want the energy %v and no claim", kind, tt.params.Options, result, tt.kept)
			}
		}
	}
	_, err := newHost(nil).open(t, "constrained").Solve(t.Context(), covering(), claiming("claim", "optimal"), nil)
	wantError(t, err, host.ErrPartial, "optimal that breaks a constraint")
}

func wantClaim(t *testing.T, result *model.Result, err error, least, most float64, optimal bool) {
	t.Helper()
	if err != nil || result.Bound == nil {
		t.Fatalf("got %+v and %v, want a bound", result, err)
	}
	if *result.Bound < least || *result.Bound > most || result.Optimal != optimal {
		t.Errorf("got the bound %v and optimal %v, want %v to %v and %v", *result.Bound, result.Optimal, least, most, optimal)
	}
}

func TestUnrefutedClaimsArePassedOn(t *testing.T) {
	b := newHost(nil).open(t, "constrained")
	for claims, want := range map[string]float64{"-3": -3, "optimal": 5, "4 optimal": 5, "5": 5, "5.00000000000001": 5} {
		result, err := b.Solve(t.Context(), small(model.Binary), claiming("prove", claims), nil)
		wantClaim(t, result, err, want, want, want == 5)
	}
	// A cheaper state that breaks a constraint refutes nothing.
	result, err := b.Solve(t.Context(), covering(), claiming("claim", "3", []int32{1, 1, 0}), nil)
	wantClaim(t, result, err, 3, 3, true)
	result, err = b.Solve(t.Context(), covering(), claiming("claim", "+Inf"), nil)
	wantClaim(t, result, err, math.Inf(1), math.Inf(1), false)
}

func TestClaimsHoldThroughAPenaltyQUBO(t *testing.T) {
	for _, inProcess := range []bool{false, true} {
		h := newHost(nil)
		if inProcess {
			h.BuiltIn, h.InProcess = nil, map[string]plugins.Backend{"basic": fake("basic")}
		}
		b := h.open(t, "basic")
		solve := func(p *model.Problem, params model.Params) (*model.Result, error) {
			return b.Solve(t.Context(), p, params, nil)
		}
		result, err := solve(covering(), claiming("prove", "optimal"))
		wantClaim(t, result, err, 3, 3, true)
		result, err = solve(covering(), claiming("prove", "2"))
		wantClaim(t, result, err, 2-1e-9, 2, false)
		_, err = solve(covering(), claiming("claim", "optimal", []int32{1, 1, 0}))
		wantError(t, err, nil, "but a state has the energy 3")

		// The QUBO has an optimum even if the problem has no feasible state.
		p := covering()
		p.Constraints[0].Lower = 10
		result, err = solve(p, claiming("prove", "optimal"))
		wantClaim(t, result, err, 7, math.MaxFloat64, false)

		// This penalty rounds the objective's last digits away.
		p = covering()
		p.Constraints[0].Coefficients, p.Constraints[0].Lower, p.Constraints[0].Upper = []float64{2e5, 3e5 + 1, 4e5}, 4e5, 4e5
		result, err = solve(p, claiming("prove", "optimal"))
		wantClaim(t, result, err, 3, 4, false)

		p = covering()
		p.Constraints[0].Lower = 3.5
		if result, err = solve(p, claiming("prove", "optimal")); err != nil || result.Bound != nil || result.Optimal {
			t.Errorf("got %+v and %v, want no claim through a row of fractions", result, err)
		}
	}
	for _, e := range []model.Encoding{model.KHot, model.OneHot} {
		result, err := newHost(nil).open(t, "basic").Solve(t.Context(), small(e), claiming("prove", "optimal"), nil)
		want := optimum(small(e)).Energy
		wantClaim(t, result, err, want, want, true)
	}
}

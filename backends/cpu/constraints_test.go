package cpu

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

func eachFamily(t *testing.T, size int, values []string, test func(t *testing.T, p *model.Problem)) {
	t.Helper()
	for k, family := range walktest.Families {
		for v, values := range values {
			t.Run(string(family)+"/"+values, func(t *testing.T) {
				test(t, family.Problem(rand.New(rand.NewPCG(uint64(v), uint64(k))), size, values))
			})
		}
	}
}

func TestConstrainedOptimumEqualsBruteForce(t *testing.T) {
	eachFamily(t, 4, []string{"unit", "short", "real"}, func(t *testing.T, p *model.Problem) {
		least, want := math.Inf(1), []float64(nil)
		walktest.States(p, func(state []int32) {
			if violation := p.Violation(state); violation < least {
				least, want = violation, nil
			} else if violation > least {
				return
			}
			want = append(want, p.Energy(state))
		})
		slices.Sort(want)
		r := solve(t, p, model.Params{Samples: 3, Sweeps: 1000})
		if got := p.Violation(r.Solutions[0].State); got != least {
			t.Fatalf("the violation is %v, want %v", got, least)
		}
		if least == 0 && (!near(r.Solutions[0].Energy, want[0]) || len(r.Solutions) != min(len(want), 3)) {
			t.Fatalf("got %v, want the energy %v", r.Solutions, want[0])
		}
		for _, s := range r.Solutions {
			if p.Violation(s.State) != least || s.Energy != p.Energy(s.State) {
				t.Errorf("the sample %v breaks a row, or has another energy", s)
			}
		}
	})
}

func TestConstrainedKernelsFollowTheDefinition(t *testing.T) {
	eachFamily(t, 5, []string{"byte", "int", "real"}, func(t *testing.T, p *model.Problem) {
		followsDefinition(t, p, model.Params{Sweeps: 12, Replicas: 3, Ladders: 1, EveryReplica: true})
		followsDefinition(t, p, model.Params{Sweeps: 5, Replicas: 2, Ladders: 1, Schedule: model.Exchange})
	})
}

func TestRowsChooseTheirMoves(t *testing.T) {
	for k, family := range walktest.Families {
		want := map[walktest.Family]walk.Move{
			"assignment": walk.Exchanges, "directed-assignment": walk.Exchanges, "tour": walk.Reversals, "tour-by-place": walk.Reversals,
		}[family]
		for _, values := range []string{"unit", "byte", "short", "real"} {
			p := family.Problem(rand.New(rand.NewPCG(7, uint64(k))), 7, values)
			m := walk.Compile(p)
			if m.Move != max(want, walk.Trades) {
				t.Errorf("%s/%s gets %v", family, values, m.Move)
			}
			paid := map[walktest.Family]int{"groups": 0, "machines": 7, "permutation": 0, "permutation+row": 1, "slack": 1}
			if rows, ok := paid[family]; ok && len(m.Rules.Low) != rows {
				t.Errorf("%s/%s pays for %d rows, want %d", family, values, len(m.Rules.Low), rows)
			}
		}
	}
}

func TestFactorsGiveTheProblemsEnergies(t *testing.T) {
	for _, family := range []walktest.Family{"assignment", "directed-assignment", "tour", "tour-by-place"} {
		for seed := range uint64(40) {
			rng := rand.New(rand.NewPCG(9, seed))
			values := []string{"unit", "byte", "short", "real"}[seed%4]
			p := family.Problem(rng, 4+rng.IntN(16), values)
			m := walk.Compile(p)
			if m.Square == nil || strings.HasPrefix(string(family), "tour") && m.Move != walk.Reversals {
				t.Fatalf("%s/%s with seed %d gets %v", family, values, seed, m.Move)
			}
			state, place := replica.KindOf(m).Random(seed), make([]int32, m.Square.Size)
			m.Square.Places(state, place)
			got, want := m.Offset+m.Unit*float64(m.Square.Energy(place)), p.Energy(state)
			if p.Violation(state) > 0 || m.Exact && got != want || math.Abs(got-want) > 1e-3 {
				t.Errorf("%s/%s with seed %d: energy %v, want %v", family, values, seed, got, want)
			}
		}
	}
}

func TestOneStrayCouplingUndoesTheFactors(t *testing.T) {
	for _, values := range []string{"byte", "real"} {
		for _, change := range []func(v float64) float64{func(float64) float64 { return 0 }, func(v float64) float64 { return v + 1 }} {
			p := walktest.Family("tour").Problem(rand.New(rand.NewPCG(8, 8)), 6, values)
			// Couplings within a row or a column never count.
			rules, at := walk.Compile(p).Rules, 0
			for rules.Place[p.Sparse.I[at]] == rules.Place[p.Sparse.J[at]] {
				at++
			}
			p.Sparse.Value[at] = change(p.Sparse.Value[at])
			if m := walk.Compile(p); m.Move != walk.Trades {
				t.Errorf("%s gets %v", values, m.Move)
			}
		}
	}
}

func TestConstrainedSearchesStartFromAnyStateAndReplay(t *testing.T) {
	eachFamily(t, 6, []string{"byte"}, func(t *testing.T, p *model.Problem) {
		full := slices.Repeat([]int32{1}, p.N)
		r := sameOnAnyCores(t, p, model.Params{Sweeps: 600, Initial: [][]int32{full, make([]int32, p.N)}})
		best := r.Solutions[0]
		// An infeasible state with a lower energy must not pass for the target.
		again := sameOnAnyCores(t, p, model.Params{Sweeps: 1500, Target: new(best.Energy + 1e6)})
		if feasible := p.Violation(again.Solutions[0].State) == 0; feasible != (again.Stop == model.StopTarget) || feasible != (p.Violation(best.State) == 0) {
			t.Errorf("feasible is %v after %v", feasible, again.Stop)
		}
	})
}

func TestHugeCoefficientsLeaveARowExact(t *testing.T) {
	// This is the most that an integer of 40 bits can be, if half of it is at most 10.
	p, row := &model.Problem{N: 40}, model.Constraint{Lower: math.Inf(-1), Upper: 10}
	for bit := range p.N {
		p.Linear = append(p.Linear, -math.Ldexp(1, min(bit, 6)))
		row.Variables, row.Coefficients = append(row.Variables, int32(bit)), append(row.Coefficients, math.Ldexp(0.5, bit))
	}
	p.Constraints = []model.Constraint{row}
	if best := solve(t, p, model.Params{}).Solutions[0]; best.Energy != -20 || p.Violation(best.State) > 0 {
		t.Errorf("got %v", best)
	}
}

func TestTheLeastViolatingStateMayBreakAGroup(t *testing.T) {
	all := []int32{0, 1, 2}
	p := &model.Problem{N: 3, Constraints: []model.Constraint{
		{Variables: all, Coefficients: []float64{1, 1, 1}, Lower: 3, Upper: 3},
		{Variables: all, Coefficients: []float64{10, 20, 30}, Lower: math.Inf(-1), Upper: 50},
	}}
	if best := solve(t, p, model.Params{}).Solutions[0]; p.Violation(best.State) != 1 {
		t.Errorf("%v has the violation %v, want 1", best.State, p.Violation(best.State))
	}
}

package lehr_test

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

// cliquesWithTails has components too large to enumerate, and leaves that simplification removes.
func cliquesWithTails(components int) *model.Problem {
	const size = 40
	rng, p := rand.New(rand.NewPCG(1, 2)), &model.Problem{N: 2 * size * components}
	p.Linear = make([]float64, p.N)
	couple := func(i, j int) {
		w := float64(2*rng.IntN(2) - 1)
		p.Sparse.Add(i, j, 2*w)
		p.Linear[i], p.Linear[j] = p.Linear[i]-w, p.Linear[j]-w
	}
	for first := 0; first < p.N; first += 2 * size {
		for i := first; i < first+size; i++ {
			couple(i, i+size)
			for j := first; j < i; j++ {
				couple(j, i)
			}
		}
	}
	return p
}

func TestCheckpointsOfASimplifiedSearchAreInTheGivenTerms(t *testing.T) {
	for _, components := range []int{1, 3} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		p, during := cliquesWithTails(components), 0
		var last lehr.Checkpoint
		s := lehr.Solver{Params: model.Params{TimeLimit: time.Hour, Threads: 1}, Checkpoint: func(c lehr.Checkpoint) {
			if ctx.Err() == nil {
				during++
			}
			cancel()
			if last = c; len(c.Values) != p.N || c.Objective != p.Energy(c.Values) || c.Objective >= 0 {
				t.Errorf("a checkpoint has %d values and the objective %v", len(c.Values), c.Objective)
			}
		}}
		answer, err := s.Solve(ctx, &problemfile.File{Problem: p}, lehr.SolveOptions{})
		if err != nil || answer.Simplified == nil || answer.Simplified.Components != components {
			t.Fatalf("got %+v and %v", answer, err)
		}
		if during != 1 || last.Objective > answer.Objective {
			t.Errorf("%d components: %d checkpoints came during the search; the last has %v and the answer %v", components, during, last.Objective, answer.Objective)
		}
	}
}

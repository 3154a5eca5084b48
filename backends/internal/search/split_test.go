package search

import (
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

func TestSplitKeepsThePlan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, kind := range walktest.Kinds() {
		m := walk.Compile(kind.Problem(rng, 90, 3))
		for range 50 {
			params := model.Params{
				Schedule: model.Schedule(rng.IntN(3)), FirstLadder: rng.IntN(3),
				Ladders: rng.IntN(2) * rng.IntN(9), Replicas: rng.IntN(2) * rng.IntN(130), Fill: rng.IntN(2) * rng.IntN(40),
			}
			n := 1 + rng.IntN(6)
			schedule, whole := plan(m, replica.KindOf(m), params)
			replay := model.Params{Schedule: params.Schedule, Ladders: whole.ladders, Replicas: whole.allBands() * whole.replicas}
			if _, again := plan(m, replica.KindOf(m), replay); again != whole {
				t.Fatalf("%v: %+v gives %v, and its result %v", kind, params, whole, again)
			}
			parts, next := Split(params, n), params.FirstLadder
			for _, part := range parts {
				s, shape := plan(m, replica.KindOf(m), part)
				if s != schedule || shape.replicas != whole.replicas || shape.bands != whole.bands || part.FirstLadder != next {
					t.Fatalf("%v: %+v is no part of %+v", kind, part, params)
				}
				next += shape.ladders
			}
			if next-params.FirstLadder != whole.ladders || len(parts) > n || params.Ladders >= n && len(parts) < n {
				t.Fatalf("%v: %+v in %d parts became %+v", kind, params, n, parts)
			}
		}
	}
}

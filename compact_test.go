package lehr

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

func TestCompactKeepsEveryEnergyAndEveryFault(t *testing.T) {
	const n = 400
	for name, c := range map[string]struct {
		i, j           int
		value          float64
		narrow, matrix bool
	}{
		"whole":    {0, 1, 3, true, true},
		"real":     {1, 0, 0.1, false, true},
		"repeat":   {1, 2, 1, false, false},
		"diagonal": {5, 5, 1, false, false},
		"outside":  {0, n, 1, false, false},
		"NaN":      {0, 1, math.NaN(), false, false},
		"infinite": {0, 1, math.Inf(1), false, false},
	} {
		rng, p, state := rand.New(rand.NewPCG(1, 1)), &model.Problem{N: n}, make([]int32, n)
		for i := 2; i < n; i++ {
			for j := range i {
				p.Sparse.Add(i, j, float64(1+rng.IntN(9)))
			}
			state[i] = rng.Int32N(2)
		}
		state[0], state[1] = 1, 1
		p.Sparse.Add(c.i, c.j, c.value)
		q := compact(p)
		if (q != p) != c.matrix || (q.Dense32 != nil) != c.narrow {
			t.Errorf("%s: %d listed, %d wide and %d narrow couplings", name, len(q.Sparse.Value), len(q.Dense), len(q.Dense32))
		} else if c.matrix && (q.Validate() != nil || q.Energy(state) != p.Energy(state)) {
			t.Errorf("%s: energy %v, not %v", name, q.Energy(state), p.Energy(state))
		}
	}
}

// Package walktest makes random problems that between them reach every kernel of
// a lockstep backend.
package walktest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/lehr-solver/lehr/model"
)

// Kind is a family of problems.
type Kind struct {
	Encoding model.Encoding
	// Storage is "sparse", "dense" or "dense32".
	Storage string
	// Values is one of Values.
	Values  string
	RankOne bool
}

// Values lists the kinds of coefficient, which lead to every lane width.
var Values = []string{"unit", "byte", "short", "int", "long", "real", "mixed"}

func (k Kind) String() string {
	name := fmt.Sprintf("%v/%s/%s", k.Encoding, k.Storage, k.Values)
	if k.RankOne {
		name += "+rank-one"
	}
	return name
}

// Kinds lists every family.
func Kinds() (kinds []Kind) {
	for _, encoding := range []model.Encoding{model.Binary, model.KHot, model.OneHot} {
		for _, storage := range []string{"sparse", "dense", "dense32"} {
			for _, values := range Values {
				kinds = append(kinds, Kind{encoding, storage, values, false}, Kind{encoding, storage, values, true})
			}
		}
	}
	return kinds
}

func (k Kind) value(rng *rand.Rand) float64 {
	whole := func(size int64) float64 { return float64(rng.Int64N(2*size+1) - size) }
	switch k.Values {
	case "unit":
		return float64(2*rng.IntN(2) - 1)
	case "byte":
		return whole(100)
	case "short":
		return whole(20000)
	case "int":
		return whole(1e6)
	case "long":
		return whole(1e11)
	case "mixed":
		return bell(rng) * math.Pow(10, float64(12*rng.IntN(2)-3))
	}
	return bell(rng)
}

// bell is nearly normal. Unlike NormFloat64 it takes no logarithm, so it has the
// same bits on every machine.
func bell(rng *rand.Rand) float64 { return 2 * (rng.Float64() + rng.Float64() + rng.Float64() - 1.5) }

// Problem returns a member of the family with n variables. size is its K, unless
// it is binary. Sparse problems have about three couplings for each variable,
// some repeated or transposed.
func (k Kind) Problem(rng *rand.Rand, n, size int) *model.Problem {
	p := &model.Problem{Encoding: k.Encoding, N: n, Offset: k.value(rng)}
	linear := n
	if k.Encoding != model.Binary {
		p.K = size
	}
	if k.Encoding == model.OneHot {
		linear = n * size * rng.IntN(2)
	}
	for range linear {
		p.Linear = append(p.Linear, k.value(rng))
	}
	for pair := 0; k.Storage != "sparse" && pair < n*(n-1)/2; pair++ {
		switch k.Storage {
		case "dense":
			p.Dense = append(p.Dense, k.value(rng))
		case "dense32":
			p.Dense32 = append(p.Dense32, float32(k.value(rng)))
		}
	}
	if k.Storage == "sparse" && n > 1 {
		for range min(3*n, n*n/4) {
			i := rng.IntN(n)
			p.Sparse.Add(i, (i+1+rng.IntN(n-1))%n, k.value(rng))
		}
	}
	if k.RankOne {
		p.RankOne.C = k.value(rng) / 4
		for range n {
			u := float64(rng.IntN(5) - 1)
			if k.Values == "real" {
				u = bell(rng)
			}
			p.RankOne.U = append(p.RankOne.U, u)
		}
	}
	return p
}

// States calls visit with every feasible state of a small problem. The slice is
// reused.
func States(p *model.Problem, visit func(state []int32)) {
	values, state := int32(2), make([]int32, p.N)
	if p.Encoding == model.OneHot {
		values = int32(p.K)
	}
	var fill func(i, set int)
	fill = func(i, set int) {
		if i == p.N {
			if p.Encoding != model.KHot || set == p.K {
				visit(state)
			}
			return
		}
		for x := range values {
			state[i] = x
			fill(i+1, set+int(x))
		}
	}
	fill(0, 0)
}

package conformance

import (
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

func encodings() []model.Encoding { return []model.Encoding{model.Binary, model.KHot, model.OneHot} }

// traits are what the suite's problems and its oracle need of an encoding.
type traits struct {
	// labels says that a state holds labels below K, and not bits; counted, that
	// exactly K bits are set.
	labels, counted bool
	// small is a number of variables that brute force can take.
	small int
}

func traitsOf(e model.Encoding) traits {
	switch e {
	case model.Binary:
		return traits{small: 12}
	case model.KHot:
		return traits{counted: true, small: 13}
	case model.OneHot:
		return traits{labels: true, small: 7}
	}
	panic("the suite has no problems of " + e.String())
}

// storage is a way of giving couplings.
type storage struct {
	name    string
	store   func(p *model.Problem, i, j int, v float64)
	rankOne bool
}

func storages() []storage {
	return []storage{
		{"sparse", storeSparse, false},
		{"dense", storeDense, false},
		{"dense32", func(p *model.Problem, _, _ int, v float64) { p.Dense32 = append(p.Dense32, float32(v)) }, false},
		{"rank-one", func(*model.Problem, int, int, float64) {}, true},
		{"sparse-and-rank-one", storeSparse, true},
		{"dense-and-rank-one", storeDense, true},
	}
}

func storeSparse(p *model.Problem, i, j int, v float64) {
	if v != 0 {
		p.Sparse.Add(i, j, v)
	}
}

func storeDense(p *model.Problem, _, _ int, v float64) { p.Dense = append(p.Dense, v) }

// recipe describes a random problem whose coefficients are whole multiples of
// unit. Fields left at zero give a sparse integer problem small enough for
// brute force.
type recipe struct {
	encoding model.Encoding
	storage  storage
	n        int
	unit     float64
	seed     uint64
}

func (r recipe) build() *model.Problem {
	if r.storage.store == nil {
		r.storage = storages()[0]
	}
	if r.unit == 0 {
		r.unit = 1
	}
	if r.n == 0 {
		r.n = traitsOf(r.encoding).small
	}
	rng := rand.New(rand.NewPCG(r.seed, uint64(r.encoding)))
	draw := func() float64 { return float64(rng.IntN(19)-9) * r.unit }
	p := blank(r.encoding, r.n)
	for i := range p.Linear {
		p.Linear[i] = draw()
	}
	for i := range p.N {
		for j := i + 1; j < p.N; j++ {
			v := draw()
			if rng.IntN(max(p.N, 14)) >= 10 {
				v = 0 // keeps the mean degree near 10
			}
			r.storage.store(p, i, j, v)
		}
	}
	if r.storage.rankOne {
		p.RankOne.C = float64(2*rng.IntN(2)-1) * 2 * r.unit
		for range p.N {
			p.RankOne.U = append(p.RankOne.U, float64(rng.IntN(6)-2))
		}
	}
	return p
}

// blank returns a problem with linear costs of zero and no couplings.
func blank(e model.Encoding, n int) *model.Problem {
	k := map[model.Encoding]int{model.Binary: 0, model.KHot: min(n, n/3+1), model.OneHot: 3}[e]
	return withK(&model.Problem{Encoding: e, N: n, Linear: make([]float64, n)}, k)
}

// withK changes K, and keeps as many of the linear costs as still apply.
func withK(p *model.Problem, k int) *model.Problem {
	if traitsOf(p.Encoding).labels {
		p.Linear = slices.Repeat(p.Linear, k)[:p.N*k]
	}
	p.K = k
	return p
}

// scatter rewrites each sparse coupling as that many entries, in both
// directions and in random order, which add up to it.
func scatter(p *model.Problem, entries int) *model.Problem {
	rng := rand.New(rand.NewPCG(1, uint64(entries)))
	var s model.Sparse
	for k, v := range p.Sparse.Value {
		i, j := int(p.Sparse.I[k]), int(p.Sparse.J[k])
		for range entries - 1 {
			part := float64(rng.IntN(41) - 20)
			s.Add(i, j, part)
			i, j, v = j, i, v-part
		}
		s.Add(i, j, v)
	}
	rng.Shuffle(len(s.Value), func(a, b int) {
		s.I[a], s.I[b] = s.I[b], s.I[a]
		s.J[a], s.J[b] = s.J[b], s.J[a]
		s.Value[a], s.Value[b] = s.Value[b], s.Value[a]
	})
	scattered := clone(p)
	scattered.Sparse = s
	return scattered
}

// withUnused strips every third variable, and the last, of all its terms.
func withUnused(p *model.Problem) *model.Problem {
	unused := func(i int) bool { return i%3 == 0 || i == p.N-1 }
	for k := range p.Linear {
		if unused(k * p.N / len(p.Linear)) {
			p.Linear[k] = 0
		}
	}
	var kept model.Sparse
	eachCoupling(p, func(i, j int, v float64) {
		if !unused(i) && !unused(j) {
			kept.Add(i, j, v)
		}
	})
	p.Sparse = kept
	return p
}

// mixed sets terms of 1e9 among terms of 1e-3. The large ones leave most of the
// state open, so the small ones decide the optimum.
func mixed(r recipe) *model.Problem {
	r.unit = 1e-3
	p := r.build()
	p.Linear[0] = -1e9
	p.Sparse.Add(1, 2, 1e9)
	return p
}

// chain returns a problem and its optimum. Each variable is tied to the next
// alone, so a short search leaves stretches that disagree with each other.
func chain(e model.Encoding, n int) (*model.Problem, []int32) {
	rng := rand.New(rand.NewPCG(2, 2))
	p, state, set := blank(e, n), make([]int32, n), 0
	for i := range state {
		state[i] = rng.Int32N(2)
		set += int(state[i])
		if i == 0 {
			continue
		}
		// w is the cost of the two variables' being equal.
		w := float64(1 + rng.IntN(9))
		if state[i] == state[i-1] {
			w = -w
		}
		if !traitsOf(e).labels {
			p.Linear[i-1] -= w
			p.Linear[i] -= w
			w *= 2
		}
		p.Sparse.Add(i-1, i, w)
	}
	if traitsOf(e).counted {
		p.K = set
	}
	return p, state
}

func clone(p *model.Problem) *model.Problem {
	c := *p
	c.Linear, c.Dense, c.Dense32 = slices.Clone(p.Linear), slices.Clone(p.Dense), slices.Clone(p.Dense32)
	c.Sparse = model.Sparse{I: slices.Clone(p.Sparse.I), J: slices.Clone(p.Sparse.J), Value: slices.Clone(p.Sparse.Value)}
	c.RankOne.U = slices.Clone(p.RankOne.U)
	c.Constraints = slices.Clone(p.Constraints)
	for k, row := range p.Constraints {
		c.Constraints[k].Variables, c.Constraints[k].Coefficients = slices.Clone(row.Variables), slices.Clone(row.Coefficients)
	}
	return &c
}

func sameProblem(a, b *model.Problem) bool {
	return a.Encoding == b.Encoding && a.N == b.N && a.K == b.K && a.Offset == b.Offset &&
		slices.Equal(a.Linear, b.Linear) && slices.Equal(a.Dense, b.Dense) && slices.Equal(a.Dense32, b.Dense32) &&
		slices.Equal(a.Sparse.I, b.Sparse.I) && slices.Equal(a.Sparse.J, b.Sparse.J) && slices.Equal(a.Sparse.Value, b.Sparse.Value) &&
		a.RankOne.C == b.RankOne.C && slices.Equal(a.RankOne.U, b.RankOne.U) && reflect.DeepEqual(a.Constraints, b.Constraints)
}

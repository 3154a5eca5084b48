package penalties

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// builder writes a penalty QUBO as a modelling library would.
type builder struct {
	*rand.Rand
	model.Problem
	// lambda is the weight of the penalties, whose rows are kept in rows.
	lambda float64
	rows   []model.Constraint
}

// variables adds n, with costs from low to high.
func (b *builder) variables(n, low, high int) (added []int32) {
	for range n {
		added, b.Linear, b.N = append(added, int32(b.N)), append(b.Linear, b.between(low, high)), b.N+1
	}
	return added
}

func (b *builder) between(low, high int) float64 { return float64(low + b.IntN(high-low+1)) }

func (b *builder) numbers(n, low, high int) (drawn []float64) {
	for range n {
		drawn = append(drawn, b.between(low, high))
	}
	return drawn
}

// couple gives a share of all pairs a coupling.
func (b *builder) couple(share float64, low, high int) {
	for i := range b.N {
		for j := range i {
			if b.Float64() < share {
				b.Sparse.Add(i, j, b.between(low, high))
			}
		}
	}
}

func (b *builder) equal(x []int32, a []float64, bound float64) {
	b.rows = append(b.rows, model.Constraint{Variables: x, Coefficients: a, Lower: bound, Upper: bound})
	b.Offset += b.lambda * bound * bound
	for k, i := range x {
		b.Linear[i] += b.lambda * a[k] * (a[k] - 2*bound)
		for l, j := range x[:k] {
			b.Sparse.Add(int(i), int(j), 2*b.lambda*a[k]*a[l])
		}
	}
}

func (b *builder) count(x []int32, k int) { b.equal(x, b.numbers(len(x), 1, 1), float64(k)) }

// atMost adds slack bits that reach the bound exactly.
func (b *builder) atMost(x []int32, a []float64, bound float64) {
	for bit, left := 1.0, bound; left > 0; bit, left = 2*bit, left-bit {
		x, a = slices.Concat(x, b.variables(1, 0, 0)), append(slices.Clip(a), min(bit, left))
	}
	b.equal(x, a, bound)
}

// grid adds one-hot lines of variables, and returns them with the lines across.
func (b *builder) grid(lines, length, cost int) (rows, columns [][]int32) {
	columns = make([][]int32, length)
	for range lines {
		row := b.variables(length, 0, cost)
		b.count(row, 1)
		rows = append(rows, row)
		for k, i := range row {
			columns[k] = append(columns[k], i)
		}
	}
	return rows, columns
}

// family is models whose objective has coefficients up to 10 in size. With a size of 3
// they can be solved by brute force.
type family struct {
	name  string
	build func(b *builder, size int) Kinds
}

func families() []family {
	return []family{
		{"one-hot", func(b *builder, size int) Kinds {
			b.grid(size+1, size, 10)
			b.couple(0.5, -10, 10)
			return Kinds{OneHot: size + 1}
		}},
		{"k-hot", func(b *builder, size int) Kinds {
			b.count(b.variables(2*size, -10, 10), size)
			b.count(b.variables(2*size+1, -10, 10), 2)
			b.couple(1, -10, 10)
			return Kinds{KHot: 2}
		}},
		{"permutation", func(b *builder, size int) Kinds {
			_, columns := b.grid(size, size, 10)
			for _, column := range columns {
				b.count(column, 1)
			}
			b.couple(0.7, 0, 10)
			return Kinds{Permutations: 1}
		}},
		{"roster", func(b *builder, size int) Kinds {
			_, columns := b.grid(2*size, 3, 10)
			for k, column := range columns {
				b.count(column, []int{2, 2, 2*size - 4}[k])
			}
			return Kinds{OneHot: 2 * size, KHot: 3}
		}},
		{"equality", func(b *builder, size int) Kinds {
			x := b.variables(4*size, -10, 10)
			b.couple(1, -10, 10)
			a := append(b.numbers(len(x)-2, 2, 30), 7, -9)
			b.equal(x, a, total(a[:size]))
			return Kinds{Equalities: 1}
		}},
		{"knapsack", func(b *builder, size int) Kinds {
			x := b.variables(3*size, -10, -1)
			b.couple(1, -10, 0)
			b.atMost(x, b.numbers(len(x), 1, 12), float64(7*size))
			return Kinds{Inequalities: 1}
		}},
		{"knapsacks", func(b *builder, size int) Kinds {
			x := b.variables(3*size-1, -10, -1)
			b.atMost(x, b.numbers(len(x), 1, 9), float64(4*size))
			b.atMost(x, b.numbers(len(x), 1, 9), float64(5*size))
			return Kinds{Inequalities: 2}
		}},
		{"assignment", func(b *builder, size int) Kinds {
			_, columns := b.grid(size, 3, 10)
			for _, column := range columns {
				b.atMost(column, b.numbers(size, 2, 5), float64(2*size))
			}
			return Kinds{OneHot: size, Inequalities: 3}
		}},
	}
}

// make returns a model with its variables shuffled, and its rows. The seed also chooses
// the storage, and whether the coefficients have been through a form in spins.
func (f family) make(seed uint64, size int, lambda float64) (*model.Problem, []model.Constraint, Kinds) {
	b := &builder{Rand: rand.New(rand.NewPCG(seed, 1)), lambda: lambda}
	kinds := f.build(b, size)
	to, p := b.Perm(b.N), &model.Problem{N: b.N, Offset: b.Offset, Linear: make([]float64, b.N)}
	for i, h := range b.Linear {
		p.Linear[to[i]] = h
	}
	for k, v := range b.Sparse.Value {
		p.Sparse.Add(to[b.Sparse.I[k]], to[b.Sparse.J[k]], v)
	}
	for k, r := range b.rows {
		b.rows[k].Variables = nil
		for _, i := range r.Variables {
			b.rows[k].Variables = append(b.rows[k].Variables, int32(to[i]))
		}
	}
	if seed&1 != 0 {
		for _, sign := range []float64{0.5, -0.5} {
			for k, v := range p.Sparse.Value {
				p.Linear[p.Sparse.I[k]] += sign * v
				p.Linear[p.Sparse.J[k]] += sign * v
			}
		}
	}
	if seed&2 != 0 {
		densify(p)
	}
	return p, b.rows, kinds
}

func densify(p *model.Problem) {
	p.Dense = make([]float64, p.N*(p.N-1)/2)
	for k, v := range p.Sparse.Value {
		p.Dense[model.DenseIndex(p.N, int(p.Sparse.I[k]), int(p.Sparse.J[k]))] += v
	}
	p.Sparse = model.Sparse{}
}

// spell writes equalities so that neither order nor sign tells them apart.
func spell(rows []model.Constraint) (spelt []string) {
	for _, r := range rows {
		sign, terms := 1.0, map[int32]float64{}
		if r.Coefficients[slices.Index(r.Variables, slices.Min(r.Variables))] < 0 {
			sign = -1
		}
		for k, i := range r.Variables {
			terms[i] = sign * r.Coefficients[k]
		}
		spelt = append(spelt, fmt.Sprint(terms, sign*r.Lower+0, sign*r.Upper+0))
	}
	slices.Sort(spelt)
	return spelt
}

func eachState(n int, visit func(state []int32)) {
	state := make([]int32, n)
	for bits := range 1 << n {
		for i := range state {
			state[i] = int32(bits >> i & 1)
		}
		visit(state)
	}
}

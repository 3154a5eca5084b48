package walktest

import (
	"math"
	"math/rand/v2"

	"github.com/lehr-solver/lehr/model"
)

// Family is a kind of problem with constraints.
type Family string

// Families lists those that between them reach every move for constraints.
var Families = []Family{
	"knapsack", "knapsacks", "conflicts", "groups", "machines", "slack", "mixed", "impossible",
	"permutation", "permutation+row", "assignment", "directed-assignment", "tour", "tour-by-place",
}

// Problem returns a member of the family with about size² variables, in a random order.
// values is one of Values.
func (f Family) Problem(rng *rand.Rand, size int, values string) *model.Problem {
	n, kind := size*size, Kind{Storage: []string{"sparse", "dense"}[rng.IntN(2)], Values: values}
	b := builder{Problem: kind.Problem(rng, n, 0), rng: rng, name: rng.Perm(n), size: size, kind: kind}
	across := func(line int) func(int) bool { return func(i int) bool { return i/size == line } }
	down := func(line int) func(int) bool { return func(i int) bool { return i%size == line } }
	all := func(int) bool { return true }
	for line := range size {
		switch f {
		case "groups":
			b.count(line%3+min(line, 1), across(line))
		case "machines":
			b.count(1, across(line))
			b.budget(0.4, down(line))
		case "permutation", "permutation+row", "assignment", "directed-assignment", "tour", "tour-by-place":
			b.count(1, across(line))
			b.count(1, down(line))
		}
	}
	switch f {
	case "knapsack":
		b.budget(0.3, all)
	case "permutation+row":
		b.budget(1.1/float64(size), all)
	case "knapsacks":
		for range 20 {
			b.budget(0.5, all)
		}
	case "conflicts":
		for range 3 * n {
			b.add(math.Inf(-1), 1, []int{rng.IntN(n), rng.IntN(n)}, []float64{1, 1})
		}
	case "slack":
		b.slack()
	case "mixed":
		b.RankOne = Kind{Values: values, RankOne: true}.Problem(rng, n, 0).RankOne
		b.count(2, across(0))
		b.count(1, down(0))
		b.add(-0.25, 0.35, []int{1, n - 1, n - 2, 1}, []float64{0.1, -0.3, 0.25, 0.2})
		b.add(1, math.Inf(1), []int{size, size + 1, n - 1}, []float64{1.0 / 3, 2.0 / 3, math.Pi / 4})
	case "impossible":
		b.add(2, 3, []int{0, 1, 2}, []float64{1, 1, 1})
		b.add(0, 1, []int{0, 1, 2, 3}, []float64{2, 3, 2, 1})
	case "assignment", "directed-assignment", "tour", "tour-by-place":
		b.flows(f)
	}
	return b.Problem
}

type builder struct {
	*model.Problem
	rng  *rand.Rand
	name []int
	size int
	kind Kind
}

func (b builder) add(lower, upper float64, variables []int, coefficients []float64) {
	c := model.Constraint{Lower: lower, Upper: upper, Coefficients: coefficients}
	for _, i := range variables {
		c.Variables = append(c.Variables, int32(b.name[i]))
	}
	b.Constraints = append(b.Constraints, c)
}

func (b builder) terms(in func(int) bool, most int) (variables []int, coefficients []float64, sum float64) {
	for i := range b.N {
		if in(i) {
			a := float64(1 + b.rng.IntN(most))
			variables, coefficients, sum = append(variables, i), append(coefficients, a), sum+a
		}
	}
	return variables, coefficients, sum
}

func (b builder) count(count int, in func(int) bool) {
	variables, ones, _ := b.terms(in, 1)
	b.add(float64(count), float64(count), variables, ones)
}

func (b builder) budget(share float64, in func(int) bool) {
	variables, weights, sum := b.terms(in, 50)
	b.add(math.Inf(-1), math.Round(share*sum), variables, weights)
}

// slack adds an equality with three more variables, which count to six at a price.
func (b *builder) slack() {
	variables, weights, sum := b.terms(func(int) bool { return true }, 5)
	price, n := math.Round(b.kind.value(b.rng)), b.N
	b.Sparse, b.Dense = Kind{Storage: "sparse", Values: b.kind.Values}.Problem(b.rng, n, 0).Sparse, nil
	b.N, b.name, b.Linear = n+3, append(b.name, n, n+1, n+2), append(b.Linear, price, -2*price, 3*price)
	b.add(math.Round(sum/2), math.Round(sum/2), append(variables, n, n+1, n+2), append(weights, 1, -2, 3))
}

// flows replaces the couplings with flow times distance.
func (b builder) flows(f Family) {
	n := b.size
	draw := func() []float64 {
		matrix := make([]float64, n*n)
		for at := range matrix {
			matrix[at] = b.kind.value(b.rng)
			if f != "directed-assignment" && at%n < at/n {
				matrix[at] = matrix[at%n*n+at/n]
			}
		}
		return matrix
	}
	flow, distance := draw(), draw()
	if f == "tour" || f == "tour-by-place" {
		clear(flow)
		for i := range n {
			flow[i*n+(i+1)%n] = 3
			for a := range n {
				b.Linear[b.name[i*n+a]] = float64(i - 2*a)
			}
		}
	}
	if f == "tour-by-place" {
		flow, distance = distance, flow
	}
	b.Sparse, b.Dense = model.Sparse{}, nil
	for x := range b.N {
		for y := range b.N {
			if v := flow[x/n*n+y/n] * distance[x%n*n+y%n]; v != 0 && x != y {
				b.Sparse.Add(b.name[x], b.name[y], v)
			}
		}
	}
}

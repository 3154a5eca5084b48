package cpu

import (
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

// The sizes lie on both sides of what 16-bit differences and 32-bit sums can hold.
func TestExchangeKernelsHoldLargeFactors(t *testing.T) {
	const n = 6
	rng := rand.New(rand.NewPCG(1, 2))
	symmetric := func(size int) (matrix [n][n]float64) {
		for i := range n {
			for j := range i {
				matrix[i][j] = float64((size - rng.IntN(2)) * (1 - 2*rng.IntN(2)))
				matrix[j][i] = matrix[i][j]
			}
		}
		return matrix
	}
	for _, sizes := range [][2]int{{16383, 3}, {16385, 3}, {3, 16385}, {9400, 9400}, {16383, 16383}} {
		flow, distance, p := symmetric(sizes[0]), symmetric(sizes[1]), &model.Problem{N: n * n}
		p.Constraints = make([]model.Constraint, 2*n)
		for x := range p.N {
			for _, k := range []int{x / n, n + x%n} {
				c := &p.Constraints[k]
				c.Lower, c.Upper, c.Variables, c.Coefficients = 1, 1, append(c.Variables, int32(x)), append(c.Coefficients, 1)
			}
			for y := x + 1; y < p.N; y++ {
				p.Sparse.Add(x, y, flow[x/n][y/n]*distance[x%n][y%n])
			}
		}
		followsDefinition(t, p, model.Params{Sweeps: 12, Replicas: 3, Ladders: 1, EveryReplica: true})
	}
}

// Package model defines what Lehr solves: a [Problem], the [Params] of a
// search, and its [Result].
//
// Every problem minimises
//
//	offset + linear + pairwise
//
// under one of three encodings. The couplings are J = S + c·u·uᵀ off the
// diagonal, where S is sparse or dense and the rank-one part is optional and
// never expanded.
package model

import "fmt"

// Encoding says which states are feasible and how couplings count.
type Encoding int

const (
	// Binary states are N bits. The pairwise term is Σ_{i<j} J_ij·x_i·x_j.
	Binary Encoding = iota
	// KHot states are N bits of which exactly K are set. The pairwise term is
	// that of Binary.
	KHot
	// OneHot states are N labels in 0..K-1. The pairwise term is the sum of
	// J_ij over the pairs i<j that share a label.
	OneHot
)

// String returns "binary", "k-hot" or "one-hot".
func (e Encoding) String() string {
	switch e {
	case Binary:
		return "binary"
	case KHot:
		return "k-hot"
	case OneHot:
		return "one-hot"
	}
	return fmt.Sprintf("encoding(%d)", int(e))
}

// Problem is a quadratic objective over N variables. At most one of Sparse,
// Dense and Dense32 holds entries. Solvers never modify a Problem.
type Problem struct {
	Encoding Encoding
	// N is the number of variables. It may be 0.
	N int
	// K is the number of set bits for KHot (0..N), the number of labels for
	// OneHot (at least 1), and 0 for Binary.
	K      int
	Offset float64
	// Linear is empty or holds the cost of setting each bit. For OneHot it is
	// empty or holds the cost of giving variable i label l at i*K+l.
	Linear []float64

	Sparse Sparse
	// Dense is the upper triangle of S without its diagonal, row by row:
	// N(N-1)/2 values, placed by [DenseIndex].
	Dense []float64
	// Dense32 is Dense in half the memory.
	Dense32 []float32

	RankOne RankOne

	// Constraints are rows that a state of a Binary problem should keep.
	Constraints []Constraint
}

// Sparse lists couplings: Value[k] joins variables I[k] and J[k], which must
// differ. Repeated and transposed entries add up.
type Sparse struct {
	I, J  []int32
	Value []float64
}

// Add appends the coupling v between variables i and j.
func (s *Sparse) Add(i, j int, v float64) {
	s.I = append(s.I, index32(i))
	s.J = append(s.J, index32(j))
	s.Value = append(s.Value, v)
}

// index32 keeps an index that does not fit from wrapping into a valid one.
func index32(i int) int32 {
	if i != int(int32(i)) {
		return -1
	}
	return int32(i)
}

// RankOne adds C·U[i]·U[j] to every coupling. U is empty or has N entries.
type RankOne struct {
	C float64
	U []float64
}

// DenseIndex returns the place of the coupling between the distinct variables
// i and j in the dense storage of a problem with n variables.
func DenseIndex(n, i, j int) int {
	if i > j {
		i, j = j, i
	}
	return i*(2*n-i-1)/2 + j - i - 1
}

package walk

import (
	"iter"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Move is a kind of move. [Reference] defines each.
type Move int

// The kinds of move.
const (
	Flips      Move = iota // binary
	Swaps                  // sparse K-hot
	Reseats                // dense K-hot
	Labels                 // one-hot, weighing every label
	Neighbours             // one-hot, weighing the labels around a variable
	Trades                 // binary with constraints
	Exchanges              // a permutation whose couplings factor
	Reversals              // a tour
)

// String returns the name in lower case.
func (mv Move) String() string {
	return [...]string{"flips", "swaps", "reseats", "labels", "neighbours", "trades", "exchanges", "reversals"}[mv]
}

// Model is a problem in integers, with its variables in sweep order. Its energy
// is
//
//	(linear + pairwise terms of S) << Shift + C · pairwise terms of U·Uᵀ
//
// and stays below 2^59 in size. A field is a linear cost plus the couplings of
// S to the variables that are set, or that hold the label in question.
type Model struct {
	Encoding model.Encoding
	Move     Move
	N, K     int
	// Order gives the problem's variable at each position, or is nil if they
	// are the same.
	Order []int32
	// Colours splits the positions of a sparse binary model into ranges
	// Colours[c]..Colours[c+1] with no coupling of S inside, which an engine may
	// update at once.
	Colours []int32

	// Linear has N entries. For one-hot models it has N*K or none.
	Linear []int64

	// Sparse S holds both triangles, with rising columns. Start is nil if S is
	// dense.
	Start  []int
	Column []int32
	Value  []int64

	// Dense S is in the one slice that is not nil: N rows of Stride entries,
	// zero on the diagonal and beyond N.
	Stride  int
	Dense8  []int8
	Dense16 []int16
	Dense32 []int32
	Dense64 []int64

	// U is nil without a rank-one term.
	U     []int64
	C     int64
	Shift uint

	// Width is 16, 32 or 64: signed integers of that size hold every field.
	Width int
	// LogK is ln K in the fixed point of the noise tables.
	LogK int64

	// Rules is nil without constraints. With a Square, S is no longer stored.
	Rules  *Rules
	Square *Square
	// Offset is the problem's energy where the model's is zero.
	Offset float64

	// Unit is the problem's energy for one unit of the model's.
	Unit float64
	// Exact is set if no coefficient was rounded.
	Exact bool
}

// IsDense reports whether S is stored as full rows.
func (m *Model) IsDense() bool { return m.Start == nil }

// Entries returns the number of stored couplings, counting both triangles.
func (m *Model) Entries() int {
	if m.IsDense() {
		return m.N * m.N
	}
	return len(m.Column)
}

// Row returns the sparse couplings of variable i.
func (m *Model) Row(i int) (columns []int32, values []int64) {
	from, to := m.Start[i], m.Start[i+1]
	return m.Column[from:to], m.Value[from:to]
}

// Coupling returns the entry of S between two variables.
func (m *Model) Coupling(i, j int) int64 {
	switch at := i*m.Stride + j; {
	case m.Dense8 != nil:
		return int64(m.Dense8[at])
	case m.Dense16 != nil:
		return int64(m.Dense16[at])
	case m.Dense32 != nil:
		return int64(m.Dense32[at])
	case m.Dense64 != nil:
		return m.Dense64[at]
	}
	columns, values := m.Row(i)
	if k, ok := slices.BinarySearch(columns, int32(j)); ok {
		return values[k]
	}
	return 0
}

// Couplings yields the entries of S in a variable's row.
func (m *Model) Couplings(i int) iter.Seq[int64] {
	if !m.IsDense() {
		_, values := m.Row(i)
		return slices.Values(values)
	}
	return func(yield func(int64) bool) {
		for j := range m.N {
			if !yield(m.Coupling(i, j)) {
				return
			}
		}
	}
}

// FitsLanes reports whether the model is one that sweeps fastest with a band's
// replicas side by side, each field summed afresh from the neighbours.
func (m *Model) FitsLanes() bool {
	return m.Move == Flips && !m.IsDense() && m.U == nil
}

// Import returns a state of the problem in the model's order.
func (m *Model) Import(state []int32) []int32 {
	out := slices.Clone(state)
	for at, i := range m.Order {
		out[at] = state[i]
	}
	if m.Rules != nil {
		m.Rules.Repair(out)
	}
	return out
}

// Export returns a state of the model in the problem's order.
func (m *Model) Export(state []int32) []int32 {
	out := append(make([]int32, 0, m.N), state...)
	for at, i := range m.Order {
		out[i] = state[at]
	}
	if m.Rules != nil {
		for _, s := range m.Rules.slacks {
			s.fill(out)
		}
	}
	return out
}

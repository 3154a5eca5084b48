package walk

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// factorBits is the precision of factors that have to be rounded.
	factorBits = 21
	// Factors stay below factorLimit, so that 32 bits hold their differences.
	factorLimit = 1 << 30
	// squareLanes is the multiple of entries that a vector kernel reads.
	squareLanes = 16
)

// factoring is an attempt to read a model's couplings as a Square.
type factoring struct {
	*Square
	m *Model
	// The largest coupling has the size largest, between items i and j at places a and b.
	largest    int64
	i, j, a, b int
}

// factor gives a model of one permutation its own moves, if the couplings are flow times
// distance. The assignment problem's J = F_ij·D_ab + F_ji·D_ba is half the sum of two such
// products, one symmetric and one not, and each can be read off one row and one column.
func (m *Model) factor() {
	g, n := m.Rules, len(m.Rules.Groups)
	if n < 3 || !g.Groups[0].Tied || n != int(g.Groups[0].PeersEnd) || n*n != m.N || len(g.Low) > 0 || m.U != nil {
		return
	}
	q := &Square{Size: n, Halves: 2, Members: g.Members, Stride: (n + squareLanes - 1) / squareLanes * squareLanes}
	f := factoring{Square: q, m: m}
	f.couplings(func(i, j, a, b int, v int64) bool {
		if max(v, -v) > f.largest {
			f.largest, f.i, f.j, f.a, f.b = max(v, -v), i, j, a, b
		}
		return true
	})
	// A product is 2^fine times a coupling.
	fine, exact := 1, f.read(0) && f.explains(1, 0)
	if !exact {
		coarse := max(bits.Len64(uint64(f.largest))-factorBits, 0)
		fine = 1 + factorBits - coarse
		tolerance := math.Ldexp(float64(f.largest), 3-factorBits)
		if !m.Exact {
			// Each of the couplings that a product comes from is off by up to half a step.
			tolerance += min(4, float64(f.largest)/(1<<12))
		}
		if !f.read(math.Ldexp(1, -coarse)) || !f.explains(fine, tolerance) {
			return
		}
	}
	finer := max(fine-int(m.Shift), 0)
	if math.Ldexp(float64(f.largest)*float64(m.N)+float64(n)*math.Ldexp(1, FieldBits-int(m.Shift)), int(m.Shift)+finer) > 1<<(energyBits+1) {
		return
	}
	m.Unit, m.Shift, m.Exact = math.Ldexp(m.Unit, -finer), m.Shift+uint(finer), m.Exact && exact
	q.Shift = uint(int(m.Shift) - fine)
	q.trim()
	for _, i := range q.Members {
		q.Cost = append(q.Cost, m.Linear[i]<<m.Shift)
	}
	q.dropCost()
	m.Move = Exchanges
	if q.Cost == nil && (q.findCycle() || q.transpose().findCycle()) {
		m.Move = Reversals
	}
	m.Square, m.Dense8, m.Dense16, m.Dense32, m.Dense64, m.Column, m.Value = q, nil, nil, nil, nil, nil, nil
}

// half returns the symmetric or antisymmetric part, doubled, of the coupling between
// items i and j at places a and b.
func (q factoring) half(h, i, j, a, b int) int64 {
	m := q.m
	at := func(item, place int) int { return int(q.Members[item*q.Size+place]) }
	return m.Coupling(at(i, a), at(j, b)) + int64(1-2*h)*m.Coupling(at(i, b), at(j, a))
}

// couplings visits every coupling between two items at two places that is not zero,
// with the lower item first, until visit returns false.
func (q factoring) couplings(visit func(i, j, a, b int, v int64) bool) bool {
	m, g := q.m, q.m.Rules
	for at, x := range q.Members {
		i, a := at/q.Size, at%q.Size
		if m.IsDense() {
			for j := i + 1; j < q.Size; j++ {
				for b, y := range q.Members[j*q.Size:][:q.Size] {
					if v := m.Coupling(int(x), int(y)); v != 0 && a != b && !visit(i, j, a, b, v) {
						return false
					}
				}
			}
			continue
		}
		columns, values := m.Row(int(x))
		for k, y := range columns {
			if j, b := int(g.GroupOf[y]), int(g.Place[y]); j > i && a != b && values[k] != 0 && !visit(i, j, a, b, values[k]) {
				return false
			}
		}
	}
	return true
}

// read takes the factors from the row and column of each half's largest entry. With a
// scale of 0 the flows are whole and coprime. Otherwise they have factorBits fractional
// bits, and the distances are scaled.
func (q factoring) read(scale float64) bool {
	q.Flow, q.Distance = Aligned[int32](2*q.Size*q.Stride), Aligned[int32](2*q.Size*q.Stride)
	for h := range 2 {
		// A half of rank one has its largest entry in the row of any entry that is not zero.
		i, j, a, b := q.i, q.j, q.a, q.b
		if q.half(h, i, j, a, b) == 0 && q.couplings(func(x, y, c, d int, _ int64) bool {
			i, j, a, b = x, y, c, d
			return q.half(h, i, j, a, b) == 0
		}) {
			continue
		}
		i, j = q.highest(func(i, j int) int64 { return q.half(h, i, j, a, b) })
		a, b = q.highest(func(a, b int) int64 { return q.half(h, i, j, a, b) })
		pivot := float64(q.half(h, i, j, a, b))
		toFlow, toDistance := (1<<factorBits)/pivot, scale
		if scale == 0 {
			var factor int64
			q.pairs(func(i, j int) { factor = gcd(factor, q.half(h, i, j, a, b)) })
			toFlow, toDistance = 1/float64(factor), float64(factor)/pivot
		}
		if max(math.Abs(pivot*toFlow), math.Abs(pivot*toDistance)) >= factorLimit {
			return false
		}
		set := func(of []int32, x, y int, v float64) {
			q.Row(of, x)[h*q.Stride+y], q.Row(of, y)[h*q.Stride+x] = int32(math.Round(v)), int32(1-2*h)*int32(math.Round(v))
		}
		q.pairs(func(x, y int) {
			set(q.Flow, x, y, float64(q.half(h, x, y, a, b))*toFlow)
			set(q.Distance, x, y, float64(q.half(h, i, j, x, y))*toDistance)
		})
	}
	return true
}

func (q *Square) pairs(visit func(x, y int)) {
	for x := range q.Size {
		for y := x + 1; y < q.Size; y++ {
			visit(x, y)
		}
	}
}

func (q *Square) highest(entry func(x, y int) int64) (x, y int) {
	var most int64
	q.pairs(func(i, j int) {
		if v := entry(i, j); max(v, -v) > most {
			most, x, y = max(v, -v), i, j
		}
	})
	return x, y
}

// explains holds if every product is 2^fine times its coupling, within a tolerance. It
// compares the couplings that there are, and counts the products that call for one.
func (q factoring) explains(fine int, tolerance float64) bool {
	scale, missing := math.Ldexp(1, -fine), 0
	product := func(i, j, a, b int) float64 {
		f, d := 2*i*q.Stride+j, 2*a*q.Stride+b
		return float64(float64(int64(q.Flow[f])*int64(q.Distance[d])+int64(q.Flow[f+q.Stride])*int64(q.Distance[d+q.Stride])) * scale)
	}
	if !q.couplings(func(i, j, a, b int, v int64) bool {
		p := product(i, j, a, b)
		if math.Abs(p) > tolerance {
			missing--
		}
		return math.Abs(p-float64(v)) <= tolerance
	}) {
		return false
	}
	q.pairs(func(i, j int) {
		if flow := q.Row(q.Flow, i); flow[j] == 0 && flow[q.Stride+j] == 0 {
			return
		}
		for a := range q.Size {
			for b := range q.Size {
				if math.Abs(product(i, j, a, b)) > tolerance {
					missing++
				}
			}
		}
	})
	return missing == 0
}

// trim drops an antisymmetric half that is zero.
func (q *Square) trim() {
	var flow, distance []int32
	for i := range q.Size {
		if slices.ContainsFunc(q.Row(q.Flow, i)[q.Stride:], func(v int32) bool { return v != 0 }) {
			return
		}
		flow, distance = append(flow, q.Row(q.Flow, i)[:q.Stride]...), append(distance, q.Row(q.Distance, i)[:q.Stride]...)
	}
	q.Halves, q.Flow, q.Distance = 1, flow, distance
}

// dropCost removes a Cost that is a sum of the item's and the place's.
func (q *Square) dropCost() {
	n := q.Size
	for at, cost := range q.Cost {
		if cost+q.Cost[0] != q.Cost[at/n*n]+q.Cost[at%n] {
			return
		}
	}
	for i := range n {
		q.Base += q.Cost[i*n+i]
	}
	q.Cost = nil
}

// transpose exchanges items with places. There must be no Cost.
func (q *Square) transpose() *Square {
	members := make([]int32, len(q.Members))
	for at, i := range q.Members {
		members[at%q.Size*q.Size+at/q.Size] = i
	}
	q.Members, q.Flow, q.Distance = members, q.Distance, q.Flow
	return q
}

// findCycle follows the flow, and moves its one weight into the distances.
func (q *Square) findCycle() bool {
	weight := max(slices.Max(q.Flow), 0) + min(slices.Min(q.Flow), 0)
	longest := max(slices.Max(q.Distance), -slices.Min(q.Distance))
	twos := bits.TrailingZeros32(uint32(weight))
	if q.Halves > 1 || weight == 0 || int64(longest)*int64(max(weight, -weight)>>twos) >= factorLimit {
		return false
	}
	var cycle []int32
	for previous, at := -1, 0; len(cycle) < q.Size; {
		var next []int
		for j, v := range q.Row(q.Flow, at) {
			if v != 0 && v != weight {
				return false
			} else if v != 0 {
				next = append(next, j)
			}
		}
		if len(next) != 2 || at == 0 && previous >= 0 {
			return false
		}
		if cycle = append(cycle, int32(at)); next[0] == previous {
			next = next[1:]
		}
		previous, at = at, next[0]
	}
	q.Shift += uint(twos)
	for k, v := range q.Flow {
		q.Flow[k], q.Distance[k] = min(max(v, -v), 1), q.Distance[k]*(weight>>twos)
	}
	q.Cycle = cycle
	return true
}

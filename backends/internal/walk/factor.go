package walk

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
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
	m    *Model
	crew crew.Crew
	// seeds holds for each half an entry that is not zero, if one is known.
	seeds [2]seed
}

// coupling is that of some variable with item j at place b.
type coupling struct {
	j, b  int32
	value int64
}

func (c coupling) size() int64 { return max(c.value, -c.value) }

// seed is a coupling of item i at place a.
type seed struct {
	i, a int
	coupling
}

// factor gives a model of one permutation its own moves, if the couplings are flow times
// distance. The assignment problem's J = F_ij·D_ab + F_ji·D_ba is half the sum of two such
// products, one symmetric and one not, and each can be read off one row and one column.
func (m *Model) factor(c crew.Crew) {
	g, n := m.Rules, len(m.Rules.Groups)
	if n < 3 || !g.Groups[0].Tied || n != int(g.Groups[0].PeersEnd) || n*n != m.N || len(g.Low) > 0 || m.U != nil {
		return
	}
	q := &Square{Size: n, Halves: 2, Members: g.Members, Stride: (n + squareLanes - 1) / squareLanes * squareLanes}
	f := factoring{Square: q, m: m, crew: c}
	top := f.strongest()
	f.seeds = [2]seed{top, top}
	largest := top.size()
	// A product is 2^fine times a coupling. A half that is zero at the top is mostly zero
	// throughout, so it is searched only if the other does not do.
	whole := func() bool { return f.read(0) && f.explains(1, 0) }
	fine, exact := 1, whole() || f.reseed() && whole()
	if !exact {
		coarse := max(bits.Len64(uint64(largest))-factorBits, 0)
		fine = 1 + factorBits - coarse
		tolerance := math.Ldexp(float64(largest), 3-factorBits)
		if !m.Exact {
			// Each of the couplings that a product comes from is off by up to half a step.
			tolerance += min(4, float64(largest)/(1<<12))
		}
		if !f.read(math.Ldexp(1, -coarse)) || !f.explains(fine, tolerance) {
			return
		}
	}
	finer := max(fine-int(m.Shift), 0)
	if math.Ldexp(float64(largest)*float64(m.N)+float64(n)*math.Ldexp(1, FieldBits-int(m.Shift)), int(m.Shift)+finer) > 1<<(energyBits+1) {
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

// couplings lists those of an item at a place with later items at other places. If they
// are stored densely, that includes the zeros.
func (q factoring) couplings(list []coupling, i, a int) []coupling {
	m, g := q.m, q.m.Rules
	x := int(q.Members[i*q.Size+a])
	switch {
	case m.Dense8 != nil:
		return gather(list, q.Square, i, a, m.Dense8[x*m.Stride:])
	case m.Dense16 != nil:
		return gather(list, q.Square, i, a, m.Dense16[x*m.Stride:])
	case m.Dense32 != nil:
		return gather(list, q.Square, i, a, m.Dense32[x*m.Stride:])
	case m.Dense64 != nil:
		return gather(list, q.Square, i, a, m.Dense64[x*m.Stride:])
	}
	columns, values := m.Row(x)
	for k, y := range columns {
		if j, b := g.GroupOf[y], g.Place[y]; int(j) > i && int(b) != a && values[k] != 0 {
			list = append(list, coupling{j, b, values[k]})
		}
	}
	return list
}

func gather[T int8 | int16 | int32 | int64](list []coupling, q *Square, i, a int, row []T) []coupling {
	for j := i + 1; j < q.Size; j++ {
		for b, y := range q.Members[j*q.Size:][:q.Size] {
			if b != a {
				list = append(list, coupling{int32(j), int32(b), int64(row[y])})
			}
		}
	}
	return list
}

// scan hands out the couplings of every item at every place, in no order, and holds if
// visit always does.
func (q factoring) scan(visit func(i, a int, list []coupling) bool) bool {
	var stopped atomic.Bool
	q.crew.Ranges(q.m.N, grain/(q.m.Entries()/q.m.N+1)+1, func(from, to int) {
		var list []coupling
		for at := from; at < to && !stopped.Load(); at++ {
			list = q.couplings(list[:0], at/q.Size, at%q.Size)
			if !visit(at/q.Size, at%q.Size, list) {
				stopped.Store(true)
			}
		}
	})
	return !stopped.Load()
}

// strongest returns the first coupling of the greatest size.
func (q factoring) strongest() seed {
	tops := make([]seed, q.m.N)
	q.scan(func(i, a int, list []coupling) bool {
		var top coupling
		for _, c := range list {
			if c.size() > top.size() {
				top = c
			}
		}
		tops[i*q.Size+a] = seed{i, a, top}
		return true
	})
	return slices.MaxFunc(tops, func(x, y seed) int { return cmp.Compare(x.size(), y.size()) })
}

// reseed moves the seed of a half that is zero there to the first coupling at which it is
// not, and holds if there is one. The halves add up to twice a coupling, so only one is.
func (q *factoring) reseed() bool {
	var list []coupling
	for h := range q.seeds {
		shows := func(s seed) bool { return s.value != 0 && q.half(h, s.i, int(s.j), s.a, int(s.b)) != 0 }
		for at := 0; at < q.m.N && !shows(q.seeds[h]); at++ {
			i, a := at/q.Size, at%q.Size
			list = q.couplings(list[:0], i, a)
			if k := slices.IndexFunc(list, func(c coupling) bool { return shows(seed{i, a, c}) }); k >= 0 {
				q.seeds[h] = seed{i, a, list[k]}
				return true
			}
		}
	}
	return false
}

// read takes the factors from the row and column of each half's largest entry. With a
// scale of 0 the flows are whole and coprime. Otherwise they have factorBits fractional
// bits, and the distances are scaled.
func (q factoring) read(scale float64) bool {
	q.Flow, q.Distance = memory.Aligned[int32](2*q.Size*q.Stride), memory.Aligned[int32](2*q.Size*q.Stride)
	for h, s := range q.seeds {
		// A half of rank one has its largest entry in the row of any entry that is not zero.
		i, j, a, b := s.i, int(s.j), s.a, int(s.b)
		if q.half(h, i, j, a, b) == 0 {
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
// compares the couplings that are stored, and counts the products that call for one.
func (q factoring) explains(fine int, tolerance float64) bool {
	scale, flow, distance, stride := math.Ldexp(1, -fine), q.Flow, q.Distance, q.Stride
	product := func(i, j, a, b int) float64 {
		f, d := 2*i*stride+j, 2*a*stride+b
		return float64(float64(int64(flow[f])*int64(distance[d])+int64(flow[f+stride])*int64(distance[d+stride])) * scale)
	}
	dense := q.m.IsDense()
	var found atomic.Int64
	agree := q.scan(func(i, a int, list []coupling) bool {
		var count int64
		for _, c := range list {
			p := product(i, int(c.j), a, int(c.b))
			if math.Abs(p-float64(c.value)) > tolerance {
				return false
			}
			if !dense && math.Abs(p) > tolerance {
				count++
			}
		}
		found.Add(count)
		return true
	})
	if !agree || dense {
		return agree
	}
	var wanted int64
	q.pairs(func(i, j int) {
		if flow := q.Row(q.Flow, i); flow[j] == 0 && flow[q.Stride+j] == 0 {
			return
		}
		for a := range q.Size {
			for b := range q.Size {
				if math.Abs(product(i, j, a, b)) > tolerance {
					wanted++
				}
			}
		}
	})
	return found.Load() == wanted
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

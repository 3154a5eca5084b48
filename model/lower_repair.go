package model

import (
	"container/heap"
	"slices"
)

// repairKHot flips the cheapest bit until K are set.
func (l *Lowered) repairKHot(state []int32) {
	p, spare := l.source, -l.source.K
	for _, x := range state {
		spare += int(x)
	}
	if spare == 0 {
		return
	}
	from, sign := int32(0), 1.0
	if spare > 0 {
		from, sign = 1, -1
	}
	flips := &flipQueue{cost: make([]float64, p.N), place: make([]int, p.N)}
	var r row
	for i, x := range state {
		flips.cost[i] += sign * p.linear(i)
		flips.place[i] = -1
		if x == from {
			flips.Push(i)
		}
		if x == 1 {
			l.rows.load(i, &r)
			for at, j := range r.index {
				flips.cost[j] += sign * r.value[at]
			}
		}
	}
	heap.Init(flips)
	for range max(spare, -spare) {
		i := flips.order[0]
		heap.Pop(flips)
		state[i] = 1 - from
		l.rows.load(i, &r)
		for at, j := range r.index {
			if flips.place[j] >= 0 {
				flips.cost[j] += r.value[at]
				heap.Fix(flips, flips.place[j])
			}
		}
	}
}

// flipQueue is a heap of variables by the cost of flipping them.
type flipQueue struct {
	cost         []float64
	order, place []int
}

func (q *flipQueue) Len() int           { return len(q.order) }
func (q *flipQueue) Less(a, b int) bool { return q.cost[q.order[a]] < q.cost[q.order[b]] }

func (q *flipQueue) Swap(a, b int) {
	q.order[a], q.order[b] = q.order[b], q.order[a]
	q.place[q.order[a]], q.place[q.order[b]] = a, b
}

func (q *flipQueue) Push(x any) {
	i, _ := x.(int)
	q.place[i], q.order = len(q.order), append(q.order, i)
}

func (q *flipQueue) Pop() any {
	last := len(q.order) - 1
	q.place[q.order[last]], q.order = -1, q.order[:last]
	return nil
}

// repairOneHot leaves each variable that has several labels the cheapest of
// them, and then gives each that has none the cheapest of all. It changes bits.
func (l *Lowered) repairOneHot(bits []int32) []int32 {
	p, k := l.source, l.source.K
	state := make([]int32, p.N)
	var several, none []int
	for i := range state {
		own := bits[i*k:][:k]
		label := slices.Index(own, 1)
		state[i] = int32(label)
		if label < 0 {
			none = append(none, i)
		} else if slices.Contains(own[label+1:], 1) {
			several = append(several, i)
		}
	}
	var r row
	var field []float64
	for _, i := range append(several, none...) {
		field = field[:0]
		for label := range k {
			field = append(field, p.linear(i*k+label))
		}
		l.rows.load(i, &r)
		for at, j := range r.index {
			for label, x := range bits[int(j)*k:][:k] {
				field[label] += float64(x) * r.value[at]
			}
		}
		own, best := bits[i*k:][:k], max(int(state[i]), 0)
		for label, x := range own {
			if (x == 1 || state[i] < 0) && field[label] < field[best] {
				best = label
			}
		}
		clear(own)
		own[best], state[i] = 1, int32(best)
	}
	return state
}

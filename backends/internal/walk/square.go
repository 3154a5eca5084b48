package walk

// Square is a model that is one permutation, and whose couplings factor. Each of Size
// items has one of Size places, and variable Members[item·Size+place] says so. The
// energy is
//
//	Σ_i Cost[i·Size+p_i] + Σ_{i<j} Σ_h Flow[h, i, j] · Distance[h, p_i, p_j] << Shift
//
// with h below Halves. Half 0 is symmetric, and half 1 antisymmetric.
type Square struct {
	Size, Halves int
	Members      []int32
	// Cost is nil if it is the same for every permutation, and Base is then its sum.
	Cost []int64
	Base int64
	// Entry [h, i, j] is at (i·Halves+h)·Stride+j, and those beyond Size are zero.
	Stride         int
	Flow, Distance []int32
	// Cycle lists the items in the order in which the flow joins them, if it is one
	// cycle of weight 1 and there is no Cost.
	Cycle []int32
	Shift uint
}

// Row returns all halves of a row of Flow or Distance.
func (q *Square) Row(of []int32, i int) []int32 { return of[i*q.Halves*q.Stride:][:q.Halves*q.Stride] }

// Places reads each item's place from a state.
func (q *Square) Places(state, place []int32) {
	for at, i := range q.Members {
		if state[i] != 0 {
			place[at/q.Size] = int32(at % q.Size)
		}
	}
}

// State is the inverse of Places.
func (q *Square) State(place, state []int32) {
	clear(state)
	for i, at := range place {
		state[q.Members[i*q.Size+int(at)]] = 1
	}
}

// Energy returns that of the items at their places.
func (q *Square) Energy(place []int32) int64 {
	var pairs int64
	energy := q.Base
	for i, a := range place {
		if q.Cost != nil {
			energy += q.Cost[i*q.Size+int(a)]
		}
		flow, distance := q.Row(q.Flow, i), q.Row(q.Distance, int(a))
		for h := 0; h < len(flow); h += q.Stride {
			for j := i + 1; j < q.Size; j++ {
				pairs += int64(flow[h+j]) * int64(distance[h+int(place[j])])
			}
		}
	}
	return energy + pairs<<q.Shift
}

// Reverse turns round the places of the Cycle's items after j, up to i.
func (q *Square) Reverse(place []int32, i, j int) {
	for j++; j < i; i, j = i-1, j+1 {
		place[q.Cycle[i]], place[q.Cycle[j]] = place[q.Cycle[j]], place[q.Cycle[i]]
	}
}

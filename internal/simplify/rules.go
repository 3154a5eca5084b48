package simplify

import (
	"context"
	"math"
	"math/bits"
)

const (
	// A list of fewer than shortList arcs costs so little to tidy that it never waits.
	shortList = 16
	// patience is how often the rules may read the whole problem. They need about three
	// readings, but hubs that wake each other in turn could need one for each spin.
	patience = 64
)

// agenda holds the spins that a rule may apply to, in stacks by urgency. Short lists come
// first. Stars come next, since leaves often make them needless and they can raise a
// degree. Longer lists wait by their length, so that a hub is read once for many changes.
type agenda struct {
	stacks [bits.UintSize][]int32
	listed []bool
	count  int
}

const starStack = 1

func (a *agenda) push(v int32, stack int) {
	if !a.listed[v] {
		a.listed[v], a.stacks[stack] = true, append(a.stacks[stack], v)
		a.count++
	}
}

func (a *agenda) wake(v int32, arcs int) {
	stack := bits.Len(uint(arcs / shortList))
	if stack > 0 {
		stack += starStack
	}
	a.push(v, stack)
}

func (a *agenda) pop() (v int32, stack int) {
	for len(a.stacks[stack]) == 0 {
		stack++
	}
	last := len(a.stacks[stack]) - 1
	v, a.stacks[stack] = a.stacks[stack][last], a.stacks[stack][:last]
	a.listed[v] = false
	a.count--
	return v, stack
}

// reduce applies the rules for as long as any does, or until ctx ends.
func (g *graph) reduce(ctx context.Context, counts *Counts) {
	todo, work := agenda{listed: make([]bool, g.ground)}, 0
	for v := g.ground - 1; v >= 0; v-- {
		if !g.gone[v] {
			todo.wake(v, len(g.arcs[v]))
			work += patience * (1 + len(g.arcs[v]))
		}
	}
	var around []arc
	for look := work; todo.count > 0 && work > 0; {
		if work <= look {
			if ctx.Err() != nil {
				return
			}
			look = work - lookEvery
		}
		v, stack := todo.pop()
		work -= 1 + len(g.arcs[v])
		around = append(around[:0], g.tidy(v)...)
		if g.field[v] != 0 {
			around = append(around, arc{g.ground, g.field[v]})
		}
		switch leader, dominant := g.strongest(around); {
		case dominant:
			g.follow(leader, around)
			if leader.to == g.ground {
				counts.Fixed++
			} else if len(around) <= 3 {
				counts.Eliminated++
			} else {
				counts.Contracted++
			}
		case len(around) > 3:
			continue
		case stack != starStack:
			todo.push(v, starStack)
			continue
		default:
			g.triangle([3]arc(around))
			counts.Eliminated++
		}
		g.gone[v], g.removed = true, append(g.removed, v)
		for _, a := range g.arcs[v] {
			todo.wake(a.to, len(g.arcs[a.to]))
		}
	}
}

// strongest returns that arc, and whether it weighs as much as the others together.
func (g *graph) strongest(around []arc) (leader arc, dominant bool) {
	leader.to = g.ground
	var size float64
	for _, a := range around {
		size += math.Abs(a.weight)
		// The field comes last, and wins a tie: a fixed spin leaves no couplings behind.
		if math.Abs(a.weight) >= math.Abs(leader.weight) {
			leader = a
		}
	}
	return leader, g.add(float64(2*math.Abs(leader.weight)), -size) >= 0
}

// follow hands the couplings of a spin to the neighbour whose coupling it always satisfies.
func (g *graph) follow(leader arc, around []arc) {
	for _, a := range around {
		if a.to != leader.to {
			g.couple(leader.to, a.to, through(leader, a, math.Abs(a.weight)))
		}
	}
}

// triangle replaces a star in which no arc is dominant. At best its centre leaves unsatisfied
// the one arc that disagrees with the other two, so each arc's weight is shared out between
// the two sides that meet at its end.
func (g *graph) triangle(star [3]arc) {
	for k, opposite := range star {
		a, b := star[(k+1)%3], star[(k+2)%3]
		g.couple(a.to, b.to, through(a, b, float64((math.Abs(a.weight)+math.Abs(b.weight)-math.Abs(opposite.weight))/2)))
	}
}

// through returns a coupling of the given size between the ends of two arcs, which is
// satisfied when both of those can be.
func through(a, b arc, size float64) float64 {
	if (a.weight < 0) == (b.weight < 0) {
		return -size
	}
	return size
}

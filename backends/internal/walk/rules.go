package walk

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

// Infeasible is added to the violation of a state that breaks a row, to give a score
// above every energy.
const Infeasible = 1 << 60

// Rules are the constraints of a model: groups, which the moves keep, and rows, which
// a replica pays for breaking.
type Rules struct {
	Groups []Group
	// Members lists the variables of each group, and Slots counts those that are set.
	Members []int32
	Slots   int
	// GroupOf gives each variable's group or -1, and Place its place in that.
	GroupOf, Place []int32

	// A row holds if its sum is within Low..High. A replica pays its own weight times
	// the row's Price. That never exceeds Cap.
	Low, High, Weight, Cap []int32
	// Margin is 0, or 2^(2·Bend-1) for a row whose Price may bend.
	Margin, Bend []int32
	// Size is what a unit beyond counts in the violation.
	Size []int64
	// ByVariable gives the rows of each variable, and ByRow the variables of each row.
	ByVariable, ByRow Terms

	slacks []slack
	// exact is set if no row was rounded.
	exact bool
}

// Terms is a sparse matrix: line k is Entries[Start[k]:Start[k+1]], in rising order.
type Terms struct {
	Start   []int32
	Entries []Term
}

// Term is a coefficient, and the row or variable that it belongs to.
type Term struct{ Index, Value int32 }

// Of returns a line.
func (t *Terms) Of(k int32) []Term { return t.Entries[t.Start[k]:t.Start[k+1]] }

const (
	// FieldBits bounds a field, in units of energy, and a row's largest
	// coefficient is near 2^rowBits. That leaves a weight room to be far more than any
	// field, or far less.
	FieldBits = 40
	rowBits   = 19
	// mostPenalty bounds what one term of a move can cost.
	mostPenalty = 1 << 50
	mostBend    = 13

	// Rise is the shift of what a broken row's weight gains after a sweep.
	Rise = 6
	// Fall is that of what every weight loses if no row is broken.
	Fall = 7
	// Fade is that of what a kept row's loses otherwise. It is slight, or with many rows
	// some would always be broken.
	Fade = 12
	// Lighter is the shift of FirstWeight.
	Lighter = 4
)

// newRules also returns the problem that the walk is to minimise under them.
func newRules(p *model.Problem) (*Rules, *model.Problem) {
	var rows []row
	for k := range p.Constraints {
		rows = append(rows, newRow(&p.Constraints[k]))
	}
	binding := func() { rows = slices.DeleteFunc(rows, func(r row) bool { return !r.binds() }) }
	g := &Rules{exact: !slices.ContainsFunc(rows, func(r row) bool { return r.rounded })}
	binding()
	p, g.slacks = takeSlack(p, rows)
	binding()
	for _, s := range g.slacks {
		// A group with none set keeps its bits out of the walk.
		rows = append(rows, row{variables: s.bits.variables, coefficients: slices.Repeat([]int64{1}, len(s.bits.variables))})
	}
	g.weigh(p.N, g.findGroups(p.N, rows))
	return g, p
}

// weigh lays out the rows that are paid for.
func (g *Rules) weigh(n int, rows []row) {
	g.ByRow.Start, g.ByVariable.Start = []int32{0}, make([]int32, n+2)
	var units, largests []float64
	var worst float64
	for _, r := range rows {
		least, most := r.reach()
		largest := int64(1)
		for _, a := range r.coefficients {
			largest = max(largest, a, -a)
		}
		scale := max(min(1<<rowBits/largest, rowReach/(most-least+1)), 1)
		for k, i := range r.variables {
			g.ByRow.Entries = append(g.ByRow.Entries, Term{i, int32(r.coefficients[k] * scale)})
			g.ByVariable.Start[i+2]++
		}
		g.ByRow.Start = append(g.ByRow.Start, int32(len(g.ByRow.Entries)))
		// Only an inequality with coefficients of many sizes is hard to fill exactly.
		var margin, bend int64
		if r.low < r.high && largest > 1 {
			bend = int64(min((bits.Len64(uint64(largest*scale))+3)/2, mostBend))
			margin = 1 << (2*bend - 1)
		}
		low, high := r.low*scale, r.high*scale
		if r.low <= least {
			low = least*scale - margin
		}
		if r.high >= most {
			high = most*scale + margin
		}
		g.Low, g.High = append(g.Low, int32(low)), append(g.High, int32(high))
		g.Margin, g.Bend = append(g.Margin, int32(margin)), append(g.Bend, int32(bend))
		units, largests = append(units, r.unit/float64(scale)), append(largests, float64(largest*scale))
		worst += float64(2 * r.unit * float64(most-least+1))
	}

	// A move has up to four variables, whose penalties together must fit.
	most := min(mostPenalty, 0x1p57/float64(max(slices.Max(g.ByVariable.Start), 1)))
	for k, largest := range largests {
		g.Cap = append(g.Cap, int32(min(most/largest, math.MaxInt32/2)))
		g.Weight = append(g.Weight, int32(max(min((1<<FieldBits)/largest/4, float64(g.Cap[k])), 1)))
		g.Size = append(g.Size, int64(max(units[k]/worst*0x1p58, 1)))
	}

	start := g.ByVariable.Start
	for i := range n {
		start[i+2] += start[i+1]
	}
	g.ByVariable = Terms{start[:n+1], make([]Term, len(g.ByRow.Entries))}
	for k := range int32(len(rows)) {
		for _, t := range g.ByRow.Of(k) {
			g.ByVariable.Entries[start[t.Index+1]] = Term{k, t.Value}
			start[t.Index+1]++
		}
	}
}

// Distance returns how far a sum lies outside row k, or less than 1 if it is within.
func (g *Rules) Distance(k, sum int32) int32 { return max(g.Low[k]-sum, sum-g.High[k]) }

// Violation returns what row k adds to the violation of a state.
func (g *Rules) Violation(k, sum int32) int64 { return g.Size[k] * int64(max(g.Distance(k, sum), 0)) }

// Reweigh returns the weight of row k after a sweep.
func (g *Rules) Reweigh(k, sum, weight int32, feasible bool) int32 {
	switch {
	case g.Distance(k, sum) > 0:
		return min(weight+weight>>Rise+1, g.Cap[k])
	case feasible:
		return weight - weight>>Fall
	}
	return weight - weight>>Fade
}

// Partner returns a free variable from one of the rows of i whose flip would offset that
// of i there, or -1.
func (g *Rules) Partner(state []int32, i int32, word uint64) int32 {
	rows := g.ByVariable.Of(i)
	if len(rows) == 0 {
		return -1
	}
	own, other := g.Pair(rows, word)
	if g.GroupOf[other.Index] >= 0 || (own.Value^other.Value < 0) == (state[i] != state[other.Index]) {
		return -1
	}
	return other.Index
}

// Pair draws one of a variable's rows, and a term of that row.
func (g *Rules) Pair(rows []Term, word uint64) (own, other Term) {
	// These bits serve neither Below nor Top.
	own = rows[int(word>>32&0xFFFFF)*len(rows)>>20]
	terms := g.ByRow.Of(own.Index)
	return own, terms[Below(word, len(terms))]
}

// Exchange returns the flips by which the set variables of two peers take each other's
// places, those that are cleared first. There are none if they have the same.
func (g *Rules) Exchange(i, j int32) (flips [4]int32, ok bool) {
	a, b := &g.Groups[g.GroupOf[i]], &g.Groups[g.GroupOf[j]]
	return [4]int32{i, j, g.Members[a.From+g.Place[j]], g.Members[b.From+g.Place[i]]}, g.Place[i] != g.Place[j]
}

// Price returns what a row costs for each unit of its weight, if its sum is a given
// distance outside it, or within it if that is negative.
//
// With no margin the price is twice the distance outside. With one it is a parabola from
// a margin within the row to a margin outside, and so rewards room as much as it charges
// for excess. The weight then settles at the row's Lagrange multiplier, and moves
// between states that nearly fill the row cost little.
func Price(distance, margin, bend int32) int32 {
	root := min(max(distance+margin, 0), 2*margin) >> (bend & 31)
	return root*root + 2*max(distance-margin, 0)
}

// Bends tells whether a replica's rows have their margins. Those favour what nearly
// fills a row over what just fits, so every other replica goes without.
func Bends(replica int) bool { return replica%2 == 0 }

// FirstWeight returns that of row k after a Load. Weight outweighs half of any field,
// which soon gives feasible states. A replica that bends begins with much less.
func (g *Rules) FirstWeight(k int32, bends bool) int32 {
	if bends {
		return g.Weight[k]>>Lighter + 1
	}
	return g.Weight[k]
}

// Score returns what ranks the states of a model with Rules.
func Score(energy, violation int64) int64 {
	if violation > 0 {
		return Infeasible + violation
	}
	return energy
}

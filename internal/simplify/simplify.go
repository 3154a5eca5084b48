// Package simplify removes the variables of a binary problem whose best value follows
// from their neighbours', and puts them back into the answer.
//
// It works on spins, where a field is a coupling to one more spin that is always +1,
// and has two rules. A spin whose strongest coupling outweighs its others together
// follows that neighbour, as one with up to two couplings always does. A spin with
// three couplings gives way to a triangle of couplings among its neighbours. Roof
// duality then fixes spins in groups. What is left falls into components, and the small
// ones are enumerated.
//
// Whole coefficients stay whole, and the arithmetic on them is exact. With others, a
// sum that cancels to 12 digits or more may count as zero.
package simplify

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// Counts say what became of the variables.
type Counts struct {
	Fixed, Eliminated, Contracted, Enumerated int
	// Left are still to be searched, and form so many Components.
	Left, Components int
}

// Reduced is a problem and what is left of it.
type Reduced struct {
	// Interim, if not nil, is told of each better state during Solve. It may call state
	// later and from any goroutine, for one of the given problem.
	Interim func(state func() []int32)
	Counts
	// Problem has the variables that are left, in their order. Each of its states has
	// the energy of the one that Expand makes of it, and its optimum is the given one's.
	Problem *model.Problem

	given *model.Problem
	graph *graph
	// left lists the variables of Problem, and components those of each, the largest first.
	left       []int32
	components [][]int32
	// spins holds those that were enumerated.
	spins []int8
}

const (
	// Removing may take one part in removingShare of a time limit. Listing the neighbours is
	// about a fifth of that work, so if it overruns its own share the rest would not pay.
	removingShare, listingShare = 2, 10
	// leastTime is given to any problem, since a time limit may be missed by as much.
	leastTime = 50 * time.Millisecond
	// So few variables and couplings take milliseconds, and keep their replay on a busy machine.
	unhurried = 1 << 16
)

// Reduce returns nil unless p is a valid Binary problem, without constraints or a rank-one
// term, that is worth simplifying. It also gives up when ctx ends, or if memory is short.
//
// If a time limit other than 0 presses, it makes do with what it has removed so far. It is
// then hurried, and otherwise its result depends on p alone.
func Reduce(ctx context.Context, p *model.Problem, limit time.Duration) (r *Reduced, hurried bool) {
	if p.Encoding != model.Binary || p.N <= 0 || len(p.Constraints)+len(p.RankOne.U) > 0 {
		return nil, false
	}
	if !promising(p) || p.Validate() != nil || memory.Reserve("its lists", footprint(p)) != nil {
		return nil, false
	}
	if size(p) <= unhurried {
		limit = 0
	}
	listing, stopListing := within(ctx, limit, listingShare)
	defer stopListing()
	timed, stop := within(ctx, limit, removingShare)
	defer stop()
	g := newGraph(listing, p)
	if g == nil {
		return nil, listing.Err() != nil
	}
	return reduceUntil(ctx, timed, p, g)
}

// within ends a context after one part in share of a time limit, if there is one.
func within(ctx context.Context, limit, share time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, max(limit/share, leastTime))
}

// reduceUntil stops removing when timed ends, and gives up when ctx does.
func reduceUntil(ctx, timed context.Context, p *model.Problem, g *graph) (r *Reduced, hurried bool) {
	r = &Reduced{given: p, graph: g, spins: make([]int8, p.N+1)}
	r.spins[g.ground] = 1
	g.reduce(timed, &r.Counts)
	if fixed := g.fixTogether(timed); fixed > 0 {
		r.Fixed += fixed
		g.reduce(timed, &r.Counts)
	}
	if ctx.Err() != nil || timed.Err() != nil && len(g.removed)*fewShare < p.N {
		return nil, true
	}
	r.split(timed)
	hurried = r.Left > 0 && timed.Err() != nil
	if !r.pays() {
		return nil, hurried
	}
	r.Problem = g.problem(r.left, make([]int32, p.N))
	r.Problem.Offset = p.Energy(r.Expand(make([]int32, r.Left)))
	return r, hurried
}

func size(p *model.Problem) float64 {
	return float64(p.N + len(p.Sparse.Value) + len(p.Dense) + len(p.Dense32))
}

// footprint estimates the most bytes that Reduce holds at once.
func footprint(p *model.Problem) float64 {
	const variable, coupling = 200, 150
	return variable*float64(p.N) + coupling*float64(len(p.Sparse.Value)+nonzeros(p.Dense)+nonzeros(p.Dense32))
}

// split finds the components, and enumerates the small ones.
func (r *Reduced) split(ctx context.Context) {
	g, e := r.graph, newEnumerator(r.graph)
	for _, component := range g.components() {
		if ctx.Err() == nil && e.solve(component, r.spins) {
			r.Enumerated += len(component)
		} else {
			r.components = append(r.components, component)
		}
	}
	for v := range g.ground {
		if !g.gone[v] && r.spins[v] == 0 {
			r.left = append(r.left, v)
		}
	}
	slices.SortStableFunc(r.components, func(a, b []int32) int { return cmp.Compare(len(b), len(a)) })
	r.Left, r.Components = len(r.left), len(r.components)
}

// pays reports whether what is left should be quicker to search. Couplings of one size
// and fields of 16 bits have faster kernels, which a few variables less do not make up for.
func (r *Reduced) pays() bool {
	g, n := r.graph, r.given.N
	if r.Components != 1 || (n-r.Left)*fewShare >= n {
		return true
	}
	before, after := g.profile, g.profileOf(r.left)
	return r.Left < n && (after.uniform() || !before.uniform()) && (after.narrow() || !before.narrow())
}

// Expand returns the best state of the given problem that agrees with one of r.Problem.
func (r *Reduced) Expand(state []int32) []int32 {
	g, spins := r.graph, slices.Clone(r.spins)
	for k, v := range r.left {
		spins[v] = int8(2*state[k] - 1)
	}
	// Whatever the rule, a spin does best to oppose the field that it had when it went.
	for _, v := range slices.Backward(g.removed) {
		field := g.field[v]
		for _, a := range g.arcs[v] {
			field += float64(a.weight * float64(spins[a.to]))
		}
		spins[v] = -1
		if field < 0 {
			spins[v] = 1
		}
	}
	bits := make([]int32, g.ground)
	for v := range bits {
		bits[v] = int32(spins[v]+1) / 2
	}
	return bits
}

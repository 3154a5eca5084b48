// Package scales finds the scales at which a graph has clusters, given the finest.
//
// As modularity's resolution falls, clusters merge. A cluster's life is the span of
// the resolution's logarithm over which it stays as it is. Long lives mark the
// scales that the graph supports, and [Finest.Levels] returns those. [BeyondChance]
// tells whether a graph has any clusters.
package scales

import (
	"math"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// usual is the resolution to which pieces are joined unless lives say otherwise.
	// Modularity's own, 1, still cuts classes apart, and 1/2 begins to join them.
	// Faint borders raise it, to about 1.
	usual = 0.7
	// cycleReads is the number of entries up to which the joined pieces get a second
	// cycle of moves.
	cycleReads = 100_000
)

// Finest is a graph with its finest clusters, each of them connected.
type Finest struct {
	Net    *multilevel.Network
	Labels []int32
	// Objective is the one that the labels were found by.
	Objective multilevel.Objective
	// Unit is the weight that counts as one edge.
	Unit float64
	// Flat is set if the clusters are known to have no groups within them.
	Flat bool
}

// Levels returns nested clusterings from coarse to fine, and the place of the one
// that suits the graph best. That is f.Labels, unless its clusters are only
// pieces. Every cluster is connected. Between has a node for each cluster of f.Labels,
// which are numbered by first appearance.
func (f Finest) Levels(d *multilevel.Descent, between *multilevel.Network) (levels [][]int32, chosen int) {
	var cuts [][]int32
	var groups []int32
	if clarity := borders(f.Net, between, f.Labels); clarity > 0 {
		var joined []int32
		joined, f.Labels = f.join(d, between, modularity(usual/clarity))
		cuts, chosen = f.ofPieces(d, joined, fmath.Log(usual/clarity))
	} else {
		most := mostLevels
		if groups = f.Groups(d); groups != nil {
			most--
		}
		cuts, chosen = f.ofGroups(d, between, most)
	}
	for _, cut := range cuts {
		levels = append(levels, multilevel.Project(cut, f.Labels))
	}
	if groups != nil {
		levels = append(levels, groups)
	}
	for _, labels := range levels {
		multilevel.Compact(labels)
	}
	return levels, chosen
}

// ofGroups returns the levels of true groups, which are the nodes of between, as cuts of
// their tree.
func (f Finest) ofGroups(d *multilevel.Descent, between *multilevel.Network, most int) (cuts [][]int32, chosen int) {
	finest := multilevel.Singletons(between.Nodes())
	if len(finest) < 3 {
		return [][]int32{finest}, 0
	}
	t := newTree(between, f.Unit)
	t.grow(d, between, math.Inf(1), math.Inf(-1))
	t.close()
	return t.levels(finest, most, func(cut []int32) bool {
		_, _, shorter := describes(between, cut, f.Unit)
		return shorter
	})
}

// join clusters the pieces by the objective o. Pieces straddle the true borders, so
// vertices move too, and it also returns the pieces fitted to those.
func (f Finest) join(d *multilevel.Descent, between *multilevel.Network, o multilevel.Objective) (joined, pieces []int32) {
	joined = d.Cycle(f.Net, multilevel.Project(d.Agglomerate(between, o), f.Labels), o, 1)
	if f.Net.Entries() <= cycleReads {
		joined = d.Cycle(f.Net, joined, o, 1)
	}
	joined, _ = f.Net.Components(joined)

	all := multilevel.Singletons(len(joined))
	inside := f.Net.Inside(joined, all, all)
	pieces, _ = multilevel.Overlay(joined, f.Labels)
	d.Move(inside, pieces, f.Objective, multilevel.EnoughPasses)
	pieces, k := inside.Components(pieces)
	scraps := inside.Contract(pieces, k)
	merged, _ := scraps.Components(d.Agglomerate(scraps, f.Objective))
	return joined, multilevel.Project(merged, pieces)
}

// ofPieces returns the levels, as cuts of the tree that passes through joined at the
// given logarithm of the resolution.
func (f Finest) ofPieces(d *multilevel.Descent, joined []int32, at float64) (cuts [][]int32, chosen int) {
	k, groups := multilevel.Compact(f.Labels), multilevel.Compact(joined)
	between, group := f.Net.Contract(f.Labels, k), multilevel.Lift(joined, f.Labels, k)
	t := newTree(between, f.Unit)
	t.growTo(d, between, group, groups, at)
	t.grow(d, between.Contract(group, groups), at, math.Inf(-1))
	t.close()
	return t.levels(t.lasting(at), mostLevels, func([]int32) bool { return true })
}

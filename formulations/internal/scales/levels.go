package scales

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// ordinary is the life of a stretch of a uniform chain, whose resolution falls to
	// a quarter as it doubles. No shape without a bottleneck gives a longer one.
	ordinary = 2 * math.Ln2
	// endless caps a life. Beyond it a cluster is all but detached, and its life would
	// only tell the size of the graph.
	endless = 3 * ordinary
	// To displace n clusters at the usual resolution, one must live luck/√n times as
	// long as its longest-lived parts, and at least leastMargin times. A few parts may
	// be short-lived by chance.
	luck, leastMargin = 4, 1.25
	// Smaller clusters must live finerMargin times as long, as chance favours some among
	// so many. They need no margin if the mean life of the finest is sturdy.
	finerMargin, sturdy = 2.5, 1.5 * ordinary
	// giant is the share of the graph from which a cluster is only what is left over.
	giant = 0.75

	// A further level has a mean life of at least brief, and its entropy differs from
	// that of every other level by the share distinct.
	brief, distinct = ordinary / 2, 0.2
	mostLevels      = 4
)

// lasting returns the cut at the given logarithm of the resolution, except where
// larger or smaller clusters outlast its own.
func (t *tree) lasting(at float64) []int32 {
	margin := finerMargin
	if t.measure(multilevel.Singletons(t.leaves)).life >= sturdy {
		margin = 1
	}
	// For each cluster, worth sums share times life over its longest-lived parts,
	// and squares sums the squared shares of those at the given resolution.
	sums, whole := make([]struct{ worth, squares float64 }, len(t.clusters)), make([]bool, len(t.clusters))
	for c, own := range t.clusters {
		parts, worth := sums[c], float64(own.share*own.life())
		switch {
		case !t.formed(c, at):
			whole[c] = own.share < giant && worth > parts.worth*max(luck*math.Sqrt(parts.squares)/own.share, leastMargin)
		case own.parent > 0 && t.formed(int(own.parent), at):
			whole[c] = worth > parts.worth
		default:
			worth, parts.squares = max(worth, float64(own.share*ordinary)), float64(own.share*own.share)
			whole[c] = margin*worth > parts.worth
		}
		if !whole[c] || !t.formed(c, at) {
			worth = max(worth, parts.worth)
		}
		if own.parent > 0 {
			sums[own.parent].worth += worth
			sums[own.parent].squares += parts.squares
		}
	}
	return t.cut(func(c int) bool { return whole[c] })
}

// level is a cut with the entropy of its clusters' shares, the largest of those, and
// the clusters' mean life.
type level struct {
	cut                    []int32
	entropy, largest, life float64
}

func (t *tree) measure(cut []int32) level {
	l, seen := level{cut: cut}, make([]bool, len(t.clusters))
	for _, c := range cut {
		if seen[c] {
			continue
		}
		own := t.clusters[c]
		seen[c], l.largest = true, max(l.largest, own.share)
		l.entropy -= float64(own.share * fmath.Log(own.share))
		// A lower cap keeps a few detached clusters from carrying the rest.
		l.life += float64(own.share * min(own.life(), 2*ordinary))
	}
	return l
}

// levels returns, from coarse to fine, the cut best, the finest, and the
// longest-lived others that are supported. It also returns the place of best.
func (t *tree) levels(best []int32, most int, supported func(cut []int32) bool) (cuts [][]int32, chosen int) {
	kept := []level{t.measure(best)}
	if finest := multilevel.Singletons(t.leaves); !slices.Equal(best, finest) {
		kept = append(kept, t.measure(finest))
	}
	for _, l := range t.around(best) {
		near := func(other level) bool {
			return math.Abs(l.entropy-other.entropy) <= distinct*max(l.entropy, other.entropy)
		}
		if len(kept) < most && l.life >= brief && l.largest < giant && !slices.ContainsFunc(kept, near) && supported(l.cut) {
			kept = append(kept, l)
		}
	}
	// Of two nested cuts, the coarser has the later clusters.
	slices.SortFunc(kept, func(a, b level) int { return slices.Compare(b.cut, a.cut) })
	for i, l := range kept {
		if slices.Equal(l.cut, best) {
			chosen = i
		}
		cuts = append(cuts, l.cut)
	}
	return cuts, chosen
}

// around returns two cuts for each resolution at which clusters formed, one no finer
// than best and one no coarser. The longest-lived come first.
func (t *tree) around(best []int32) []level {
	within := make([]bool, len(t.clusters))
	for _, c := range best {
		within[c] = true
	}
	for c, own := range slices.Backward(t.clusters) {
		within[c] = within[c] || own.parent > 0 && within[own.parent]
	}
	var all []level
	for c := t.leaves; c < len(t.clusters); c++ {
		if at := t.clusters[c].born; c == t.leaves || at < t.clusters[c-1].born {
			all = append(all,
				t.measure(t.cut(func(c int) bool { return within[c] || t.formed(c, at) })),
				t.measure(t.cut(func(c int) bool { return within[c] && t.formed(c, at) })))
		}
	}
	slices.SortStableFunc(all, func(a, b level) int { return cmp.Compare(b.life, a.life) })
	return all
}

// describes reports whether grouping the nodes of a network shortens
// the description of its edges, under the degree-corrected planted-partition model.
// The share p of the weight lies within groups, where chance would put q.
func describes(net *multilevel.Network, group []int32, unit float64) (p, q float64, shorter bool) {
	group = slices.Clone(group)
	k := multilevel.Compact(group)
	sums, sizes := make([]float64, k), make([]float64, k)
	var nodes, total, inside, pairs, pairsInside, cost float64
	for v, g := range group {
		if s := strength(net, v); s > 0 {
			pairs, pairsInside = pairs+float64(s*total), pairsInside+float64(s*sums[g])
			total, sums[g], inside = total+s, sums[g]+s, inside+net.WeightHome(group, v)
			nodes++
			sizes[g]++
		}
	}
	for _, size := range sizes {
		if size > 0 {
			cost += float64(size * fmath.Log(nodes/size))
		}
	}
	edges := total / 2 / unit
	p, q = (inside/2/unit+0.5)/(edges+1), (float64(edges*pairsInside)/pairs+0.5)/(edges+1)
	return p, q, p > q && edges*divergence(p, q) > cost+fmath.Log(1+edges)/2
}

package scales

import (
	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// borderOdds lies between what graphs of true groups show, up to about 1.3, and
	// what nearest-neighbour, citation and text graphs do, from about 2.
	borderOdds = 1.6
	// borderEvidence, in nats, is about three standard deviations.
	borderEvidence = 4.5
	// borderReads is the number of entries that suffice to tell.
	borderReads = 400_000
)

// bordered reports whether the clusters, which are the nodes of between, are pieces
// of something larger.
//
// The vertices of a true cluster are alike: two edges that leave it from one vertex
// reach the same cluster no more often than two from different vertices do. A
// piece has borders, and a vertex's edges cross the one that it lies on.
func bordered(net, between *multilevel.Network, labels []int32) bool {
	k := between.Nodes()
	first, members := multilevel.Members(labels, k)
	t, all, step := multilevel.NewTally(k), make([]float64, k), 1+net.Entries()/borderReads
	var edges, together, apart float64
	for c := range k {
		leaving := 0.0
		for at, other := range between.Neighbours(c) {
			all[other] = between.WeightAt(c, at)
			leaving += all[other]
		}
		for at := int(first[c]); at < int(first[c+1]); at += step {
			v := int(members[at])
			var out, squares, own, others float64
			for i, j := range net.Neighbours(v) {
				if w := net.WeightAt(v, i); int(labels[j]) != c {
					out, squares = out+w, squares+float64(w*w)
				}
			}
			// It takes two edges of comparable weight, and some from other vertices.
			pairs := float64(out*out) - squares
			if pairs <= squares/8 || leaving-out <= out/8 {
				continue
			}
			t.Add(net, labels, v)
			for _, l := range t.Near {
				if w := t.Sum[l]; int(l) != c {
					own, others = own+float64(w*w), others+float64(w*(all[l]-w))
				}
			}
			t.Reset()
			count := out * out / squares
			edges += count
			together += count * (own - squares) / pairs
			apart += count * others / (out * (leaving - out))
		}
	}
	// Half an edge each way keeps the odds finite.
	p, q := (together+0.5)/(edges+1), (apart+0.5)/(edges+1)
	return p*(1-q) > borderOdds*q*(1-p) && edges/2*divergence(p, q) > borderEvidence
}

// divergence is Kullback and Leibler's, of a coin p from a coin q.
func divergence(p, q float64) float64 {
	return float64(p*fmath.Log(p/q)) + float64((1-p)*fmath.Log((1-p)/(1-q)))
}

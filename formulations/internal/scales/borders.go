package scales

import (
	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// Nearest-neighbour, citation and text graphs show odds from about clearOdds, and
	// graphs of true groups up to about 1.3. leastOdds lies midway.
	leastOdds, clearOdds = 1.6, 2
	// borderEvidence, in nats, is about three standard deviations.
	borderEvidence = 4.5
	// borderReads is the number of entries that suffice to tell.
	borderReads = 400_000
)

// ArePieces reports whether k clusters are pieces of something larger.
func ArePieces(net *multilevel.Network, labels []int32, k int) bool {
	return borders(net, net.Contract(labels, k), labels) > 0
}

// borders tells how clearly the clusters, which are the nodes of between, are pieces
// of something larger: 0 if they are not, and at most 1.
//
// The vertices of a true cluster are alike: two edges that leave it from one vertex
// reach the same cluster no more often than two from different vertices do. A
// piece has borders, and a vertex's edges cross the one that it lies on.
func borders(net, between *multilevel.Network, labels []int32) float64 {
	k := between.Nodes()
	if k < 3 {
		return 0
	}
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
	odds := p * (1 - q) / (q * (1 - p))
	if odds > leastOdds && edges/2*divergence(p, q) > borderEvidence {
		return min(fmath.Log(odds)/fmath.Log(clearOdds), 1)
	}
	return 0
}

// divergence is Kullback and Leibler's, of a coin p from a coin q.
func divergence(p, q float64) float64 {
	return float64(p*fmath.Log(p/q)) + float64((1-p)*fmath.Log((1-p)/(1-q)))
}

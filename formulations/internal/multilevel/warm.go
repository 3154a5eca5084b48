package multilevel

const (
	// cachedNodes is about the size of network whose labels stay in a core's cache.
	cachedNodes = 1 << 16
	// warmNodes are so few that their rows and labels stay in it once they are read.
	warmNodes = 32
)

// The functions here read what some nodes are about to need, in loops so plain that
// the cache misses overlap. They return a sum, and are not inlined, only so that the
// reads are not dropped.

// warm reads the rows of scattered nodes, and their neighbours' labels.
//
//go:noinline
func (net *Network) warm(labels, nodes []int32) (sum int32) { //nolint:unparam // The sum keeps the reads.
	if net.Nodes() <= cachedNodes {
		return 0
	}
	for _, v := range nodes {
		if first, end := net.start[v], net.start[v+1]; first < end {
			sum += net.to[first] + net.to[end-1]
		}
	}
	for _, v := range nodes {
		for _, j := range net.Neighbours(int(v)) {
			sum += labels[j]
		}
	}
	return sum
}

// warmRange is warm for the nodes from first up to end.
//
//go:noinline
func (net *Network) warmRange(labels []int32, first, end int) (sum int32) {
	if net.Nodes() <= cachedNodes {
		return 0
	}
	for _, j := range net.to[net.start[first]:net.start[end]] {
		sum += labels[j]
	}
	return sum
}

// warmOffers reads the clusters that offers would leave and join.
//
//go:noinline
func (m *mover) warmOffers(offers []offer) (sum int32) {
	for _, o := range offers {
		sum += m.clusters[o.to].size + m.clusters[m.labels[o.node]].size
	}
	return sum
}

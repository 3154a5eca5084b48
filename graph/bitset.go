package graph

import (
	"context"
	"math/bits"

	"github.com/lehr-solver/lehr/internal/parallel"
)

// distancesByBitsets is the plain Go method for dense unweighted graphs.
func (j *Jaccard) distancesByBitsets(ctx context.Context, out []float32) error {
	const batch = 16 // these rows stay in the cache while the others stream past
	g, n := j.g, j.g.NumVertices()
	words := (n + 255) / 256
	sets := make([][4]uint64, n*words)
	for u := range n {
		for _, v := range g.Neighbors(u) {
			sets[u*words+int(v>>8)][v>>6&3] |= 1 << (v & 63)
		}
	}
	return parallel.Run(ctx, j.threads, (n+batch-1)/batch, func() func(int) {
		return func(task int) {
			for v := task*batch + 1; v < n; v++ {
				for u := task * batch; u < min(v, (task+1)*batch); u++ {
					both := countShared(sets[u*words:][:words], sets[v*words:][:words])
					// Counting 1 for a vertex without neighbours avoids 0/0.
					either := max(g.Degree(u), 1) + g.Degree(v) - both
					upperRow(out, n, u)[v-u-1] = float32(either-both) / float32(either)
				}
			}
		}
	})
}

func countShared(a, b [][4]uint64) int {
	count := 0
	b = b[:len(a)]
	for k := range a {
		x, y := &a[k], &b[k]
		count += bits.OnesCount64(x[0]&y[0]) + bits.OnesCount64(x[1]&y[1]) +
			bits.OnesCount64(x[2]&y[2]) + bits.OnesCount64(x[3]&y[3])
	}
	return count
}

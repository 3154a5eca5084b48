package search

import (
	"sync"
	"sync/atomic"
)

// Each calls do for 0..n-1 on up to the given number of threads, the caller's
// among them, and waits for all.
func Each(n, threads int, do func(int)) {
	if min(n, threads) <= 1 {
		for k := range n {
			do(k)
		}
		return
	}
	var next atomic.Int64
	work := func() {
		for k := next.Add(1); k <= int64(n); k = next.Add(1) {
			do(int(k - 1))
		}
	}
	var others sync.WaitGroup
	for range min(n, threads) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

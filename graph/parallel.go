package graph

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// workers returns the number of goroutines for a bound on threads, where 0
// means no bound.
func workers(threads int) int {
	if all := runtime.GOMAXPROCS(0); threads < 1 || threads > all {
		return all
	}
	return threads
}

// parallel runs the tasks 0..tasks-1 until ctx ends. Each goroutine calls
// newWorker once, for a function that may keep its own scratch space.
func parallel(ctx context.Context, threads, tasks int, newWorker func() func(task int)) error {
	var next atomic.Int64
	eachWorker(min(workers(threads), tasks), func(int) {
		run := newWorker()
		for task := int(next.Add(1) - 1); task < tasks && ctx.Err() == nil; task = int(next.Add(1) - 1) {
			run(task)
		}
	})
	return ctx.Err()
}

// eachWorker runs work that many times at once, and at least once.
func eachWorker(workers int, work func(worker int)) {
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
}

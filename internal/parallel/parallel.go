// Package parallel shares numbered tasks among goroutines, of which the caller's
// is one.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns the number of goroutines for a bound on threads, where 0
// means no bound.
func Workers(threads int) int {
	if all := runtime.GOMAXPROCS(0); threads < 1 || threads > all {
		return all
	}
	return threads
}

// Run runs the tasks 0..tasks-1 until ctx ends. Each goroutine calls newWorker
// once, for a function that may keep its own scratch space.
func Run(ctx context.Context, threads, tasks int, newWorker func() func(task int)) error {
	var next atomic.Int64
	work := func() {
		run := newWorker()
		for task := int(next.Add(1) - 1); task < tasks && ctx.Err() == nil; task = int(next.Add(1) - 1) {
			run(task)
		}
	}
	var others sync.WaitGroup
	for range min(Workers(threads), tasks) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
	return ctx.Err()
}

// Each runs all the tasks 0..tasks-1.
func Each(threads, tasks int, run func(task int)) {
	_ = Run(context.Background(), threads, tasks, func() func(int) { return run }) // That context never ends.
}

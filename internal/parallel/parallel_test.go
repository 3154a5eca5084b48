package parallel

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

func TestEachTaskRunsOnce(t *testing.T) {
	for threads := range 4 {
		for _, tasks := range []int{0, 1, 2, 1000} {
			runs := make([]int32, tasks)
			Each(threads, tasks, func(task int) { atomic.AddInt32(&runs[task], 1) })
			if !slices.Equal(runs, slices.Repeat([]int32{1}, tasks)) {
				t.Errorf("on %d threads the tasks ran %v times", threads, runs)
			}
		}
	}
}

func TestNoTaskStartsAfterTheContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ran := 0
	err := Run(ctx, 1, 10, func() func(int) {
		return func(int) {
			ran++
			cancel()
		}
	})
	if ran != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("%d tasks ran, with the error %v", ran, err)
	}
}

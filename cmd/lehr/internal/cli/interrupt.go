package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptContext ends at Ctrl-C or SIGTERM, so that the best answer so far can
// be written. Another signal then ends the process at once, but only after a
// moment: timeout(1) and some wrappers deliver one interrupt twice.
func interruptContext() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	return ctx, stop
}

// interruptible returns as soon as ctx ends, even if work is blocked on a pipe.
// The work is abandoned, so it must leave nothing behind.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := work()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		var zero T
		return zero, ctx.Err()
	}
}

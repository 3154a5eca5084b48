package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// interruptContext ends at Ctrl-C, SIGTERM or SIGHUP, so that the best answer so far
// can be written. Another of the first two then ends the process at once, but only
// after a moment: timeout(1) and some wrappers deliver one interrupt twice.
func interruptContext() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		// A terminal that closes may hang up again, and takes whatever reads stderr with it.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		cancel()
		time.Sleep(time.Second)
		signal.Stop(signals)
	}()
	return ctx, cancel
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

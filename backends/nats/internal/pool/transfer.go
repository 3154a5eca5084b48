package pool

import (
	"context"
	"time"
)

const (
	// largestChunk crosses a link of 30 kB/s within RequestTime.
	largestChunk = 128 << 10
	// mostInFlight chunks fill a link of 100 MB/s with a round trip of 40 ms.
	mostInFlight = 32
	// longestQueue is how long a transfer may keep other messages waiting behind its
	// chunks. A server drops a client that it cannot write to for 10 s.
	longestQueue = 400 * time.Millisecond
)

// ChunkSize is the most data that goes in one message.
func (l *Link) ChunkSize() int { return int(max(min(largestChunk, l.MaxPayload()/2), 1)) }

// Transfer moves count chunks, each by one exchange with the server, and passes
// what move returns to use, in order. It keeps as many in flight as the link
// delivers within longestQueue.
func Transfer(ctx context.Context, count int, move func(ctx context.Context, k int) ([]byte, error), use func([]byte) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type outcome struct {
		data []byte
		took time.Duration
		err  error
	}
	var flying []chan outcome
	for next, window := 0, 1; next < count || len(flying) > 0; flying = flying[1:] {
		for ; next < count && len(flying) < window; next++ {
			done := make(chan outcome, 1)
			flying = append(flying, done)
			go func(k int, began time.Time) {
				data, err := move(ctx, k)
				done <- outcome{data, time.Since(began), err}
			}(next, time.Now())
		}
		o := <-flying[0]
		if o.err == nil && use != nil {
			o.err = use(o.data)
		}
		if o.err != nil {
			return o.err
		}
		if o.took < longestQueue {
			window = min(window+1, mostInFlight)
		} else {
			window = max(window-1, 1)
		}
	}
	return nil
}

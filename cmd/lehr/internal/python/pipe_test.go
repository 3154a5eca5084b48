package python

import (
	"bufio"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

// start serves on pipes, and returns the parent's ends of them and exchange's error.
func start(t *testing.T, answer func(context.Context, message) message) (*io.PipeWriter, io.Reader, chan error) {
	t.Helper()
	in, requests := io.Pipe()
	replies, out := io.Pipe()
	done := make(chan error, 1)
	go func() { done <- exchange(t.Context(), in, out, answer) }()
	t.Cleanup(func() { _, _ = requests.Close(), replies.Close() })
	return requests, replies, done
}

func TestArraysComeBack(t *testing.T) {
	requests, replies, _ := start(t, func(_ context.Context, m message) message { return m })
	ints, floats := []int32{1, -2, 3}, []float64{0.5, -1e300}
	for range 3 {
		if err := write(bufio.NewWriter(requests), message{[]byte("odd"), bytesOf(ints), nil, bytesOf(floats)}); err != nil {
			t.Fatal(err)
		}
		m, err := read(replies)
		for errors.Is(err, errFormat) { // a pulse
			m, err = read(replies)
		}
		if err != nil || len(m) != 4 || string(m[0]) != "odd" || !slices.Equal(array[int32](m[1]), ints) ||
			array[int32](m[2]) != nil || !slices.Equal(array[float64](m[3]), floats) {
			t.Fatalf("got %v, %v", m, err)
		}
	}
}

func TestWorkPulsesUntilTheParentLeaves(t *testing.T) {
	cancelled := make(chan struct{})
	requests, replies, done := start(t, func(ctx context.Context, m message) message {
		<-ctx.Done()
		close(cancelled)
		return m
	})
	if err := write(bufio.NewWriter(requests), message{nil}); err != nil {
		t.Fatal(err)
	}
	head := make([]byte, 8)
	if _, err := io.ReadFull(replies, head); err != nil || string(head) != magic+"\x00\x00\x00\x00" {
		t.Fatalf("got %q, %v; want an empty message", head, err)
	}
	go io.Copy(io.Discard, replies) //nolint:errcheck // It ends with the test.
	_ = requests.Close()
	<-cancelled
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestOtherInputIsRefused(t *testing.T) {
	if err := exchange(t.Context(), strings.NewReader("hello, what do you do?\n"), io.Discard, nil); !errors.Is(err, errFormat) {
		t.Errorf("got %v", err)
	}
}

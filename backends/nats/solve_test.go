//go:build unix

package nats_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// solving is a run of `lehr solve`.
type solving struct {
	*process
	f      *farm
	stdout bytes.Buffer
}

// outcome is how one ended.
type outcome struct {
	Assignment []int
	Stop       string
	Partial    bool
	status     int
	stderr     string
}

// graphFile writes a new max-cut problem with weights of 1 and -1, in the format of
// Gset. It takes 16 bytes an edge on the wire.
func (f *farm) graphFile(vertices, edges int) string {
	f.drawn++
	rng, text := rand.New(rand.NewPCG(1, f.drawn)), fmt.Appendln(nil, vertices, edges)
	for k := range edges {
		// Each pass over the vertices has offsets of its own, so no edge repeats.
		i, width := k%vertices, vertices/2/(edges/vertices+1)
		j := (i + 1 + k/vertices*width + rng.IntN(width)) % vertices
		text = fmt.Appendln(text, i+1, j+1, 2*rng.IntN(2)-1)
	}
	return tempFile(f.t, "cut.txt", text)
}

// onPool adds the flags that send a solve to the farm, before the others.
func (f *farm) onPool(flags ...string) []string {
	args := []string{"--backend", "nats", "--option", "url=" + f.options["url"]}
	if workers := f.options["workers"]; workers != "" {
		args = append(args, "--option", "workers="+workers)
	}
	return append(args, flags...)
}

func (f *farm) startSolve(file string, flags ...string) *solving {
	s := &solving{f: f}
	cmd := f.command(append([]string{"solve", file, "--plain", "--json", "--quiet"}, flags...)...)
	cmd.Stdout = &s.stdout
	s.process = f.start(cmd)
	return s
}

func (s *solving) wait() (o outcome) {
	s.f.t.Helper()
	select {
	case <-s.exited:
	case <-time.After(2 * longestWait):
		s.f.t.Fatal("the solve does not end")
	}
	if s.stdout.Len() > 0 {
		check(s.f.t, json.Unmarshal(s.stdout.Bytes(), &o))
	}
	o.status, o.stderr = s.status, s.logged()
	return o
}

// equals requires the answer of another solve.
func (s *solving) equals(want outcome) {
	s.f.t.Helper()
	if got := s.wait(); got.status != 0 || got.Partial || len(want.Assignment) == 0 || !slices.Equal(got.Assignment, want.Assignment) {
		s.f.t.Fatalf("status %d and not the local answer:\n%s", got.status, got.stderr)
	}
}

// fails requires an exit status and some words.
func (s *solving) fails(status int, words ...string) outcome {
	s.f.t.Helper()
	got := s.wait()
	if got.status != status || slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(got.stderr, word) }) {
		s.f.t.Fatalf("status %d, stop %q; want status %d and %q in:\n%s", got.status, got.Stop, status, words, got.stderr)
	}
	return got
}

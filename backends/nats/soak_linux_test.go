package nats_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/version"
)

// soak is a pool of three servers and three workers under random upsets. The first of
// each is only ever frozen after the opening blackout, so that a leak would show in it.
type soak struct {
	*farm
	nodes   []*node
	workers []*process

	mu sync.Mutex
	// spawned holds the plugins of workers and solves.
	spawned []int
	// calm is when the latest upset ended, or zero during one.
	calm time.Time
}

func TestSoak(t *testing.T) {
	length, err := time.ParseDuration(os.Getenv("LEHR_SOAK"))
	if err != nil {
		t.Skip("takes minutes: run `make soak`")
	}
	seed := must(strconv.ParseUint(cmp.Or(os.Getenv("LEHR_SOAK_SEED"), "1"), 10, 64))
	s := &soak{farm: bareFarm(t, steadyClaim)}
	s.nodes = s.addCluster()
	for range 3 {
		s.workers = append(s.workers, s.hireGated())
	}
	ctx, cancel := context.WithTimeout(t.Context(), length)
	defer cancel()
	var upsets sync.WaitGroup
	var memory [2][]int
	upsets.Go(func() { memory = s.upset(ctx, rand.New(rand.NewPCG(seed, 1))) })
	defer upsets.Wait()
	defer cancel()
	s.solveUntil(ctx, rand.New(rand.NewPCG(seed, 2)))
	upsets.Wait()

	for k, name := range []string{"server", "worker"} {
		// The first third is for the heap to reach its working size.
		third := len(memory[k]) / 3
		if third == 0 {
			t.Fatal("too few upsets to judge the memory")
		}
		middle, last := median(memory[k][third:2*third]), median(memory[k][2*third:])
		if t.Logf("the first %s held %d MB in the middle third, and %d MB in the last", name, middle, last); last > middle*5/4+8 {
			t.Errorf("its memory grows: %v", memory[k])
		}
	}
	s.wantNothingLeft()
}

func median(values []int) int { return slices.Sorted(slices.Values(values))[len(values)/2] }

func status(pid int, field string) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // It may be gone.
	if match := regexp.MustCompile(field + `:\s+(\S+)`).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}

func (s *soak) remember(p *process) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spawned = append(s.spawned, children(p.Pid)...)
}

func (s *soak) setCalm(since time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calm = since
}

// upset returns the megabytes of the first server and worker, after each upset.
func (s *soak) upset(ctx context.Context, rng *rand.Rand) (memory [2][]int) {
	between := func(least, most time.Duration) time.Duration {
		return least + time.Duration(rng.Int64N(int64(most-least)))
	}
	for turn := 0; pool.Pause(ctx, between(2*time.Second, 8*time.Second)); turn++ {
		k, away := rng.IntN(3), between(100*time.Millisecond, 6*time.Second)
		var what string
		var frozen *process
		var nodes, workers []int
		switch kind := rng.IntN(6); {
		case turn == 1:
			what, nodes, workers = "kill everything", []int{0, 1, 2}, []int{0, 1, 2}
		case kind == 0:
			what, frozen = "freeze a server", s.nodes[k].process
		case kind == 1:
			what, frozen = "freeze a worker", s.workers[k]
		case kind == 2:
			what, nodes = "kill a server", []int{1 + k%2}
		case kind == 3:
			what, workers = "kill a worker", []int{1 + k%2}
		case kind == 4:
			what, nodes, workers = "kill a server and two workers", []int{1 + k%2}, []int{1, 2}
		default:
			what, nodes = "kill two servers", []int{1, 2}
		}
		s.t.Logf("%s %s for %.1f s", time.Now().Format(time.TimeOnly), what, away.Seconds())
		s.setCalm(time.Time{})
		for _, k := range nodes {
			check(s.t, s.nodes[k].Kill())
		}
		for _, k := range workers {
			s.remember(s.workers[k])
			check(s.t, s.workers[k].Kill())
		}
		if frozen != nil {
			check(s.t, frozen.Signal(syscall.SIGSTOP))
		}
		if time.Sleep(away); frozen != nil {
			check(s.t, frozen.Signal(syscall.SIGCONT))
		}
		for _, k := range nodes {
			<-s.nodes[k].exited
			s.boot(s.nodes[k])
		}
		for _, k := range workers {
			s.workers[k] = s.start(s.worker(must(os.Executable())))
		}
		for _, k := range workers {
			s.await(s.workers[k], "ready")
		}
		s.setCalm(time.Now())
		for k, p := range []*process{s.nodes[0].process, s.workers[0]} {
			memory[k] = append(memory[k], must(strconv.Atoi(status(p.Pid, "RssAnon")))>>10)
		}
	}
	return memory
}

// solveUntil runs one solve after another. The gate holds each for a while, so that
// upsets meet them at every stage.
func (s *soak) solveUntil(ctx context.Context, rng *rand.Rand) {
	search := []string{"--sweeps", "4", "--ladders", "3", "--option", "workers=1"}
	var files []string
	var local []outcome
	for _, edges := range []int{400, 10_000, 60_000} {
		files = append(files, s.graphFile(edges/4, edges))
		local = append(local, s.startSolve(files[len(files)-1], search[:4]...).wait())
	}
	excuse := regexp.MustCompile(`gave up on|no worker answers|no NATS server answers|the time limit passed`)
	counts := map[string]int{}
	for ctx.Err() == nil {
		k, kind, hold := rng.IntN(len(files)), rng.IntN(10), time.Duration(rng.IntN(2000))*time.Millisecond
		flags, began := search, time.Now()
		if kind == 0 {
			flags, hold = append([]string{"--time-limit", "3s"}, search[2:]...), 4*time.Second
		}
		_ = os.Remove(s.gate) // The first solve finds none.
		run := s.startSolve(files[k], s.onPool(flags...)...)
		time.Sleep(hold)
		if s.remember(run.process); kind == 1 {
			_ = run.Kill() // It may have failed by now.
		}
		s.openGate()
		got := run.wait()
		s.mu.Lock()
		upset := s.calm.IsZero() || began.Sub(s.calm) < 15*time.Second // That is the end of an election.
		s.mu.Unlock()
		switch {
		case kind == 1:
			counts["killed"]++
		case got.status == 0 && !got.Partial && kind == 0 && len(got.Assignment) == len(local[k].Assignment):
			counts["timed"]++
		case got.status == 0 && !got.Partial && slices.Equal(got.Assignment, local[k].Assignment):
			counts["local answer"]++
		case got.status == 1 && upset && excuse.MatchString(got.stderr) && got.Partial == (got.Assignment != nil):
			counts["error"]++
			s.t.Logf("%s after %.0f s: %s", time.Now().Format(time.TimeOnly), time.Since(began).Seconds(), strings.TrimSpace(got.stderr))
		default:
			s.t.Errorf("status %d, partial %v, and neither the local answer nor a true error:\n%s", got.status, got.Partial, got.stderr)
		}
	}
	if s.t.Log("solves:", counts); counts["local answer"] < 3*counts["error"]+1 {
		s.t.Error("too few solves came through")
	}
	// The pool has recovered in full.
	s.startSolve(files[0], s.onPool(append(search[:4:4], "--option", "workers=3")...)...).equals(local[0])
}

func (s *soak) wantNothingLeft() {
	s.awaitEmpty()
	link := s.connect()
	names := link.JS.StreamNames(s.t.Context())
	for name := range names.Name() {
		if name != link.Queue(version.Release).Stream {
			s.t.Errorf("the stream %s is left", name)
		}
	}
	check(s.t, names.Err())
	for _, w := range s.workers {
		s.remember(w)
		check(s.t, w.Signal(syscall.SIGTERM))
		(&solving{process: w, f: s.farm}).fails(0)
	}
	eventually(s.t, "every plugin has ended", func() bool {
		return !slices.ContainsFunc(s.spawned, func(pid int) bool {
			state := status(pid, "State")
			return state != "" && state != "Z"
		})
	})
	if s.t.Logf("%d plugins and guards have ended", len(s.spawned)); len(s.leftovers()) > 0 {
		s.t.Errorf("these are left: %v", s.leftovers())
	}
}

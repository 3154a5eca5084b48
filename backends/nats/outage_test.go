//go:build unix

package nats_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
)

// steadyClaim is not lost by a worker that only waits for a busy machine.
const steadyClaim = 2 * time.Second

// overhear returns a function that waits for n shares to have reported a state. A
// later report shows that the coordinator has replied to that one.
func (f *farm) overhear() (await func(n int)) {
	link := f.connect()
	reports := must(link.SubscribeSync(pool.ReportSubject("*")))
	check(f.t, link.Flush())
	return func(n int) {
		beats := map[int]int{}
		for n > 0 {
			r, _ := pool.ParseReport(must(reports.NextMsg(longestWait)).Data)
			if r.Kind == pool.Beat && len(r.Body) > 0 {
				if beats[r.Task]++; beats[r.Task] == 2 {
					n--
				}
			}
		}
	}
}

func TestProcessesShowLostWork(t *testing.T) {
	commands(t)
	t.Parallel()
	for name, c := range map[string]struct {
		workers int
		server  bool
		says    []string
	}{
		"everything":   {2, true, []string{"2 of 2 shares", "out of reach"}},
		"the server":   {0, true, []string{"2 of 2 shares", "out of reach"}},
		"every worker": {2, false, []string{"2 of 2 shares", "no worker is left"}},
		"one worker":   {1, false, []string{"1 of 2 shares", "no other was free"}},
		"nothing":      {},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := openFarm(t, time.Second)
			workers, reported := []*process{f.hireGated(), f.hireGated()}, f.overhear()
			s := f.startSolve(f.graphFile(100, 400), f.onPool("--time-limit", "5s")...)
			reported(2)
			for _, w := range workers[:c.workers] {
				check(t, w.Kill())
			}
			if c.server {
				check(t, f.server.Kill())
			}
			if got := s.fails(min(len(c.says), 1), c.says...); got.Partial != (c.says != nil) || len(got.Assignment) != 100 {
				t.Errorf("partial is %v, with %d variables", got.Partial, len(got.Assignment))
			}
		})
	}
}

func TestProcessesTimeOutInTheQueue(t *testing.T) {
	f := newFarm(t)
	f.claim = steadyClaim
	w, file, search := f.hireGated(), f.graphFile(100, 400), []string{"--sweeps", "30"}
	first := f.startSolve(file, f.onPool(search...)...)
	f.await(w, "started at ladder")
	f.startSolve(file, f.onPool("--time-limit", "2s")...).fails(1, "in the queue behind another")
	f.startSolve(file, f.onPool("--time-limit", "1s", "--option", "workers=2")...).fails(1, "waited for its workers")
	f.openGate()
	first.equals(f.startSolve(file, search...).wait())
}

func TestProcessesPassByAHungBackend(t *testing.T) {
	f := newFarm(t)
	hung, file, search := f.hire(must(os.Executable()), hangVariable+"=1"), f.graphFile(100, 400), []string{"--sweeps", "30"}
	s := f.startSolve(file, f.onPool(search...)...)
	f.await(hung, "started at ladder")
	f.hire("cpu")
	s.equals(f.startSolve(file, search...).wait())
	f.await(hung, "stopped reporting progress")
	f.awaitEmpty()
}

// Silence for many claims proves nothing if a backend declares no progress, and costs
// only a second try if it does.
func TestProcessesWaitForSilentBackends(t *testing.T) {
	commands(t)
	t.Parallel()
	for _, declared := range []bool{false, true} {
		t.Run(fmt.Sprint("progress ", declared), func(t *testing.T) {
			f := newFarm(t)
			f.claim = time.Second
			env := []string{hangVariable + "=1", muteVariable + "=" + map[bool]string{false: "1"}[declared]}
			w := f.hire(must(os.Executable()), env...)
			finish := f.midSolve(w)
			if time.Sleep(3 * f.claim); declared {
				f.await(w, "stopped reporting")
			}
			f.openGate()
			check(t, finish())
			if log := w.logged(); strings.Contains(log, "stopped reporting") != declared || strings.Contains(log, "given back") {
				t.Error("the worker misjudged its backend")
			}
		})
	}
}

// long skips a test that is too slow for `make test-pool`.
func long(t *testing.T) {
	t.Helper()
	if os.Getenv("LEHR_POOL_LONG") == "" {
		t.Skip("takes minutes: run `make test-pool-long`")
	}
}

// crossSlowLink has the worker, or else the solve, behind 1.5 MB/s and 20 ms.
func crossSlowLink(t *testing.T, megabytes int, worker bool) {
	t.Parallel()
	f := openFarm(t, 5*time.Second)
	direct, link := f.options["url"], newSlowLink(t, f.options["url"], 1_500_000, 20*time.Millisecond)
	ends := map[bool]string{true: link.url, false: direct}
	f.options["url"] = ends[worker]
	w := f.hire("cpu")
	f.options["url"] = ends[!worker]
	file, search := f.graphFile(40_000, megabytes*62_500), []string{"--sweeps", "1"}
	f.startSolve(file, f.onPool(search...)...).equals(f.startSolve(file, search...).wait())
	if peak := link.peak.Load(); peak > 2_500_000 || strings.Contains(w.logged(), "reconnected") {
		t.Errorf("%d bytes were queued, or the worker was dropped", peak)
	}
}

func TestProcessesCrossASlowLink(t *testing.T) {
	commands(t)
	t.Parallel()
	t.Run("to the worker", func(t *testing.T) { crossSlowLink(t, 5, true) })
	t.Run("from the solve", func(t *testing.T) { crossSlowLink(t, 5, false) })
}

func TestLongSlowLink(t *testing.T) {
	long(t)
	t.Parallel()
	t.Run("to the worker", func(t *testing.T) { crossSlowLink(t, 48, true) })
	t.Run("from the solve", func(t *testing.T) { crossSlowLink(t, 48, false) })
}

// loseNode kills a server and a worker during one solve, and starts another solve in
// the election. It picks the server by its distance from the queue's leader.
func loseNode(t *testing.T, distance int) {
	t.Parallel()
	f := bareFarm(t, steadyClaim)
	nodes := f.addCluster()
	victim, other := f.hireGated(), f.hireGated()
	link, leader := f.connect(), ""
	eventually(t, "the queue has its replicas", func() (ok bool) {
		leader, _, ok = leaders(t.Context(), link)
		return ok
	})
	file, search := f.graphFile(100, 400), []string{"--sweeps", "30", "--ladders", "4"}
	local, first := f.startSolve(file, search...).wait(), f.startSolve(file, f.onPool(search...)...)
	f.await(victim, "started at ladder")
	f.await(other, "started at ladder")
	at := slices.IndexFunc(nodes, func(n *node) bool { return n.name == leader })
	check(t, nodes[(at+distance)%len(nodes)].Kill())
	check(t, victim.Kill())
	f.openGate()
	delete(f.options, "workers")
	file = f.graphFile(3000, 30_000)
	f.startSolve(file, f.onPool(search...)...).equals(f.startSolve(file, search...).wait())
	first.equals(local)
	f.awaitEmpty()
}

func TestProcessesSurviveTheLeadingNode(t *testing.T) {
	commands(t)
	loseNode(t, 0)
}

func TestLongSurviveAnyNode(t *testing.T) {
	long(t)
	t.Parallel()
	for distance := range 3 {
		t.Run(fmt.Sprint(distance), func(t *testing.T) { loseNode(t, distance) })
	}
}

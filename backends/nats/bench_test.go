//go:build linux

package nats_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// BenchmarkPool times the whole lehr command, with a server and one-thread workers
// on loopback. Each part repeats itself as it needs, so run it with -benchtime=1x,
// as `make bench-pool` does.
func BenchmarkPool(b *testing.B) {
	run := func(name string, part func(*bench)) {
		b.Run(name, func(b *testing.B) {
			part(&bench{farm: openFarm(b, 5*time.Second)}) // That is a worker's default.
			b.ReportMetric(0, "ns/op")
		})
	}
	run("speedup", speedup)
	run("overhead", overhead)
	run("coordinator", coordinator)
}

func ms(d time.Duration) float64 { return d.Seconds() * 1e3 }

// speedup gives two workers the sweeps that one ran in 10 s. Two threads of the cpu
// backend show what the machine allows.
func speedup(b *bench) {
	file := b.graphFile(2000, 20_000)
	b.grow(1)
	one := b.timeSolve("nats", file, "--ladders", "2", "--time-limit", "10s")
	b.grow(2)
	job := []string{"--ladders", "2", "--sweeps", fmt.Sprint(one.Sweeps)}
	two := b.timeSolve("nats", file, job...)
	local := b.timeSolve("cpu", file, append(job, "--threads", "2")...)
	if !slices.Equal(one.Assignment, two.Assignment) || !slices.Equal(one.Assignment, local.Assignment) {
		b.t.Fatal("the answers differ")
	}
	b.t.Logf("%d sweeps: one worker %.2f s, two workers %.2f s: %.2f times as fast; two threads of cpu %.2f s",
		one.Sweeps, one.wall.Seconds(), two.wall.Seconds(), one.wall.Seconds()/two.wall.Seconds(), local.wall.Seconds())
}

// overhead sets the whole command beside the same on the cpu backend, for a search
// of one sweep.
func overhead(b *bench) {
	b.grow(2)
	for _, c := range []struct{ vertices, edges, times int }{{2000, 20_000, 21}, {20_000, 200_000, 9}, {100_000, 1_000_000, 5}} {
		local := b.repeat(c.times, "cpu", c.vertices, c.edges, "--sweeps", "1")
		remote := b.repeat(c.times, "nats", c.vertices, c.edges, "--sweeps", "1")
		b.t.Logf("%d couplings: cpu %.0f ms, nats %.0f ms: overhead %.0f ms", c.edges, ms(local.wall), ms(remote.wall), ms(remote.wall-local.wall))
	}
}

// coordinator finds what each further worker costs the two processes that all of
// them share: once for a solve, and for each second that it lasts.
func coordinator(b *bench) {
	const many, seconds, vertices, edges = 50, 5, 500, 2000
	var short, long [2]cost
	for k, n := range []int{1, many} {
		b.grow(n)
		flags := []string{"--ladders", fmt.Sprint(n), "--option", fmt.Sprint("workers=", n)}
		short[k] = b.repeat(21, "nats", vertices, edges, append(flags, "--sweeps", "1")...)
		long[k] = b.repeat(1, "nats", vertices, edges, append(flags, "--time-limit", fmt.Sprint(seconds))...)
		b.t.Logf("%d workers, one sweep: %.0f ms; processor time: coordinator %.1f ms, server %.1f ms",
			n, ms(short[k].wall), ms(short[k].cpu), ms(short[k].server))
		b.t.Logf("%d workers, %d s: %.2f s; processor time: coordinator %.0f ms, server %.0f ms",
			n, seconds, long[k].wall.Seconds(), ms(long[k].cpu), ms(long[k].server))
	}
	tell := func(role string, extraShort, extraLong time.Duration) {
		once := ms(extraShort) / (many - 1)
		steady := (ms(extraLong)/(many-1) - once) / seconds
		b.t.Logf("a worker costs the %s %.2f ms a solve and %.2f ms a second: one core is full at %.0f workers", role, once, steady, 1000/steady)
	}
	tell("coordinator", short[1].cpu-short[0].cpu, long[1].cpu-long[0].cpu)
	tell("server", short[1].server-short[0].server, long[1].server-long[0].server)
}

// bench is a farm that is timed.
type bench struct{ *farm }

// grow starts workers until there are n.
func (b *bench) grow(n int) {
	for b.joined < n {
		b.hire("cpu")
	}
}

// timed is one `lehr solve`.
type timed struct {
	// cpu covers the command and its backend, which for nats is the coordinator.
	wall, cpu  time.Duration
	Sweeps     int64
	Assignment []int8
}

func (b *bench) timeSolve(backend, file string, flags ...string) timed {
	args := append([]string{"solve", file, "--plain", "--json", "--quiet", "--backend", backend}, flags...)
	if backend == "nats" {
		args = append(args, "--option", "url="+b.options["url"])
	}
	var stderr bytes.Buffer
	cmd, began := b.command(args...), time.Now()
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		b.t.Fatalf("%v: %s", err, &stderr)
	}
	r := timed{wall: time.Since(began), cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
	check(b.t, json.Unmarshal(out, &r))
	return r
}

// cost holds the medians of a series of runs, and the server's mean time on the
// processor.
type cost struct{ wall, cpu, server time.Duration }

// repeat solves a new problem each time, so that no worker has it cached.
func (b *bench) repeat(times int, backend string, vertices, edges int, flags ...string) cost {
	before := b.serverTime()
	var walls, cpus []time.Duration
	for range times {
		r := b.timeSolve(backend, b.graphFile(vertices, edges), flags...)
		walls, cpus = append(walls, r.wall), append(cpus, r.cpu)
	}
	slices.Sort(walls)
	slices.Sort(cpus)
	return cost{walls[times/2], cpus[times/2], (b.serverTime() - before) / time.Duration(times)}
}

// serverTime needs Linux, which counts in hundredths of a second.
func (b *bench) serverTime() time.Duration {
	stat := must(os.ReadFile(fmt.Sprintf("/proc/%d/stat", b.server.Pid)))
	var user, system int64
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	must(fmt.Sscan(fields[11]+" "+fields[12], &user, &system))
	return time.Duration(user+system) * 10 * time.Millisecond
}

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lehr-solver/lehr/internal/natstest"
)

// farm is a server and its workers, of one thread each.
type farm struct {
	bin, folder, url string
	server           *natstest.Process
	workers          []*natstest.Process
	drawn            uint64
}

func (f *farm) open() (err error) {
	if f.folder, err = os.MkdirTemp("", "lehr-bench-"); err != nil {
		return err
	}
	if f.server, err = natstest.Start(natstest.Command(f.bin, "worker", "--serve", "--slots", "0", "--listen", "127.0.0.1:0")); err != nil {
		return err
	}
	f.url, err = f.server.URL()
	return err
}

func (f *farm) close() {
	for _, w := range f.workers {
		w.Stop()
	}
	if f.server != nil {
		f.server.Stop()
	}
	_ = os.RemoveAll(f.folder) // It is a temporary folder.
}

// grow starts workers until there are n.
func (f *farm) grow(n int) error {
	for len(f.workers) < n {
		w, err := natstest.Start(natstest.Command(f.bin, "worker", "--url", f.url, "--threads", "1"))
		if err != nil {
			return err
		}
		f.workers = append(f.workers, w)
		if _, err := w.Await("ready"); err != nil {
			return err
		}
	}
	return nil
}

// maxCut writes a new random instance with weights of 1 and -1, in the format of Gset.
func (f *farm) maxCut(vertices, edges int) (string, error) {
	f.drawn++
	rng, text := rand.New(rand.NewPCG(1, f.drawn)), fmt.Appendln(nil, vertices, edges)
	for k := range edges {
		// Each pass over the vertices has offsets of its own, so no edge repeats.
		i, width := k%vertices, vertices/2/(edges/vertices+1)
		j := (i + 1 + k/vertices*width + rng.IntN(width)) % vertices
		text = fmt.Appendln(text, i+1, j+1, 2*rng.IntN(2)-1)
	}
	path := filepath.Join(f.folder, fmt.Sprintf("cut-%d.txt", vertices))
	return path, os.WriteFile(path, text, 0o600)
}

// run is one `lehr solve`.
type run struct {
	// cpu covers the command and its backend, which for nats is the coordinator.
	wall, cpu  time.Duration
	Sweeps     int64
	Assignment []int8
}

func (f *farm) solve(backend, file string, flags ...string) (run, error) {
	args := append([]string{"solve", file, "--json", "--quiet", "--backend", backend}, flags...)
	if backend == "nats" {
		args = append(args, "--option", "url="+f.url)
	}
	var stderr bytes.Buffer
	cmd, began := natstest.Command(f.bin, args...), time.Now()
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return run{}, fmt.Errorf("%w: %s", err, &stderr)
	}
	r := run{wall: time.Since(began), cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()}
	err = json.Unmarshal(out, &r)
	return r, err
}

// cost holds the medians of a series of runs, and the server's mean time on the
// processor.
type cost struct{ wall, cpu, server time.Duration }

// repeat solves a new problem each time, so that no worker has it cached.
func (f *farm) repeat(times int, backend string, vertices, edges int, flags ...string) (cost, error) {
	before, err := f.serverTime()
	if err != nil {
		return cost{}, err
	}
	var walls, cpus []time.Duration
	for range times {
		file, err := f.maxCut(vertices, edges)
		if err != nil {
			return cost{}, err
		}
		r, err := f.solve(backend, file, flags...)
		if err != nil {
			return cost{}, err
		}
		walls, cpus = append(walls, r.wall), append(cpus, r.cpu)
	}
	slices.Sort(walls)
	slices.Sort(cpus)
	after, err := f.serverTime()
	return cost{walls[times/2], cpus[times/2], (after - before) / time.Duration(times)}, err
}

// serverTime needs Linux, which counts in hundredths of a second.
func (f *farm) serverTime() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", f.server.Pid))
	if err != nil {
		return 0, err
	}
	var user, system int64
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	_, err = fmt.Sscan(fields[11]+" "+fields[12], &user, &system)
	return time.Duration(user+system) * 10 * time.Millisecond, err
}

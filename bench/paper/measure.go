package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"time"

	"gonum.org/v1/gonum/graph/community"

	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/graph"
)

type bench struct {
	lehr, dir string
	seeds     int
	graphSeed int
	louvain   bool
	// exactSeeds is the number of the first seeds whose answers are to be proved.
	exactSeeds int
}

// outcome holds a trial for each method and seed.
type outcome struct {
	experiment
	trials [methods][]trial
	proofs [methods][]proof
}

type trial struct {
	graph.Quality
	graph.Agreement
	// seconds is the time of the whole command.
	seconds float64
	// bestSeconds is the solver's time up to its best state.
	bestSeconds float64
	// megabytes is 0 where it cannot be measured.
	megabytes float64
}

// instance is a graph file, as read, and its true clusters.
type instance struct {
	*graphfile.Graph
	path  string
	truth []int32
}

func (b *bench) measure(ctx context.Context, e experiment) (outcome, error) {
	o, seeds := outcome{experiment: e}, b.seeds
	if seeds < 1 {
		seeds = map[kind]int{small: 20, large: 5, football: 20}[e.kind]
	}
	for seed := 1; seed <= seeds; seed++ {
		in, err := b.instance(ctx, e, cmp.Or(b.graphSeed, seed))
		if err != nil {
			return o, err
		}
		for m := range methods {
			var t trial
			switch {
			case m != louvain:
				t, err = b.cluster(ctx, in, m, e.k, seed)
			case b.louvain && (e.kind != large || seed == 1):
				t, err = runLouvain(in, seed)
			default:
				continue
			}
			if err != nil {
				return o, fmt.Errorf("%v, seed %d: %w", m, seed, err)
			}
			o.trials[m] = append(o.trials[m], t)
			if m != louvain && e.kind == small && seed <= b.exactSeeds {
				p, err := b.prove(ctx, in, m, e.k, seed)
				if err != nil {
					return o, fmt.Errorf("proving %v, seed %d: %w", m, seed, err)
				}
				o.proofs[m] = append(o.proofs[m], p)
			}
		}
	}
	return o, nil
}

// instance draws the graph of a seed, or reads football.
func (b *bench) instance(ctx context.Context, e experiment, seed int) (*instance, error) {
	path, truth := filepath.Join(os.Getenv("LEHR_DATA"), "graphs", "football.gml"), "value"
	if e.kind != football {
		path, truth = filepath.Join(b.dir, "edges.txt"), filepath.Join(b.dir, "truth.csv")
		if _, _, err := b.command(ctx, "generate", "paper", e.name, "--seed", strconv.Itoa(seed), "-o", path, "--truth", truth); err != nil {
			return nil, err
		}
	}
	g, err := graphfile.Read(path, nil, graphfile.Options{})
	if err != nil {
		return nil, err
	}
	labels, err := g.Truth(truth, nil)
	if err != nil {
		return nil, err
	}
	return &instance{g, path, labels.Of}, nil
}

// command runs lehr, and returns its output with its time and memory.
func (b *bench) command(ctx context.Context, args ...string) (output []byte, t trial, err error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, b.lehr, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	debug.FreeOSMemory() // so that our own collector does not run beside the command
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return nil, t, fmt.Errorf("%w; build it with make build", err)
	}
	peak := watchMemory(cmd.Process.Pid)
	err = cmd.Wait()
	t.seconds = time.Since(start).Seconds()
	t.megabytes = float64(peak()) / 1e6
	if err != nil {
		return nil, t, fmt.Errorf("%v: %w: %s", cmd, err, bytes.TrimSpace(stderr.Bytes()))
	}
	return stdout.Bytes(), t, nil
}

// cluster scores the command's labels, and does not take its word for them.
func (b *bench) cluster(ctx context.Context, in *instance, m method, k, seed int) (trial, error) {
	output, t, err := b.command(ctx, "cluster", in.path, "-k", strconv.Itoa(k), "--method", m.String(), "--seed", strconv.Itoa(seed), "--json")
	if err != nil {
		return t, err
	}
	var result struct {
		Labels      map[string]int32 `json:"labels"`
		BestSeconds *float64         `json:"best_seconds"`
	}
	if err := json.Unmarshal(output, &result); err != nil {
		return t, err
	}
	t.bestSeconds = t.seconds // a bound, for a backend that does not say
	if result.BestSeconds != nil {
		t.bestSeconds = *result.BestSeconds
	}
	labels := make([]int32, len(in.IDs))
	for v, id := range in.IDs {
		var ok bool
		if labels[v], ok = result.Labels[id]; !ok {
			return t, fmt.Errorf("vertex %s has no label", id)
		}
	}
	return in.score(t, labels)
}

func runLouvain(in *instance, seed int) (trial, error) {
	clusters := community.Modularize(graph.ToGonum(in.Graph.Graph), 1, rand.NewPCG(uint64(seed), 0)).Communities()
	labels := make([]int32, len(in.IDs))
	for c, nodes := range clusters {
		for _, node := range nodes {
			labels[node.ID()] = int32(c)
		}
	}
	return in.score(trial{}, labels)
}

func (in *instance) score(t trial, labels []int32) (_ trial, err error) {
	if t.Quality, err = graph.Measure(in.Graph.Graph, labels); err == nil {
		t.Agreement, err = graph.Compare(labels, in.truth)
	}
	return t, err
}

// Driver times solves for the benchmark harness, through a Solver on a plugin
// subprocess, as the lehr command makes them.
//
// It reads one JSON request a line and writes one answer a line. Reading the
// file and starting the plugin happen before the clock starts.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const serveArgument = "serve"

type source struct {
	Path     string
	Format   string
	Instance int
	Maximize bool
}

type request struct {
	Source source
	Params model.Params
	// Target is in the file's own sense and units.
	Target *float64
}

type answer struct {
	Seconds float64
	Sweeps  int64
	States  [][]int32
	// Error tells why the solve failed. The driver then serves the next request.
	Error string
}

func main() { os.Exit(drive()) }

func drive() (status int) {
	// As in the lehr command, which is also the plugin that users run.
	defer memory.TuneCollector()()
	if len(os.Args) == 2 && os.Args[1] == serveArgument {
		plugins.Serve(cpu.New())
		return 0
	}
	if err := run(context.Background(), os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "driver:", err)
		return 1
	}
	return 0
}

func run(ctx context.Context, in io.Reader, out io.Writer) error {
	solver := lehr.FromHost(host.Host{BuiltIn: map[string][]string{"cpu": {serveArgument}}})
	defer solver.Close()
	// A problem that simplifies to nothing would leave the plugin's start to a timed solve.
	if _, err := solver.Backend.Describe(ctx); err != nil {
		return err
	}

	requests, answers := json.NewDecoder(in), json.NewEncoder(out)
	requests.DisallowUnknownFields()
	var loaded source
	var file *problemfile.File
	for {
		var r request
		if err := requests.Decode(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("reading a request: %w", err)
		}
		if file == nil || r.Source != loaded {
			loaded = r.Source
			options := problemfile.Options{Format: loaded.Format, Instance: loaded.Instance, Maximize: &loaded.Maximize}
			var err error
			if file, err = problemfile.Read(loaded.Path, nil, options); err != nil {
				return err
			}
		}
		a, err := solve(ctx, *solver, file, r)
		if err != nil {
			a = &answer{Error: err.Error()}
		}
		if err := answers.Encode(a); err != nil {
			return err
		}
	}
}

func solve(ctx context.Context, solver lehr.Solver, file *problemfile.File, r request) (*answer, error) {
	solver.Params = r.Params
	start := time.Now()
	found, err := solver.Solve(ctx, file, lehr.SolveOptions{Target: r.Target})
	seconds := time.Since(start).Seconds()
	if err != nil {
		return nil, err
	}
	a := &answer{Seconds: seconds, Sweeps: found.Result.Sweeps}
	for _, s := range found.Samples {
		a.States = append(a.States, s.Values)
	}
	return a, nil
}

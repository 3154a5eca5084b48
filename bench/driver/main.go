// Driver times solves for the benchmark harness, through the host and a plugin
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
	// Seconds is the whole call, and BackendSeconds the part in the backend.
	Seconds        float64
	BackendSeconds float64
	Sweeps         int64
	Replicas       int
	Ladders        int
	States         [][]int32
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
	h := host.Host{BuiltIn: map[string][]string{"cpu": {serveArgument}}}
	backend, err := h.OpenNamed(ctx, "cpu")
	if err != nil {
		return err
	}
	defer backend.Close()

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
			if file, err = problemfile.Read(loaded.Path, nil, options); err != nil {
				return err
			}
		}
		a, err := solve(ctx, backend, file, r)
		if err != nil {
			a = &answer{Error: err.Error()}
		}
		if err := answers.Encode(a); err != nil {
			return err
		}
	}
}

func solve(ctx context.Context, backend plugins.Backend, file *problemfile.File, r request) (*answer, error) {
	if r.Target != nil {
		r.Params.Target = new(file.Target(*r.Target))
	}
	start := time.Now()
	result, err := backend.Solve(ctx, file.Problem, r.Params, nil)
	seconds := time.Since(start).Seconds()
	if err != nil {
		return nil, err
	}
	a := &answer{
		Seconds:        seconds,
		BackendSeconds: result.Elapsed.Seconds(),
		Sweeps:         result.Sweeps,
		Replicas:       result.Replicas,
		Ladders:        result.Ladders,
	}
	for _, s := range result.Solutions {
		a.States = append(a.States, s.State)
	}
	return a, nil
}

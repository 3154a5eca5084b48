// Package python answers the Python package over a pair of pipes. Its other end is
// python/lehr/_process.py. The two ship together, so the format is private.
package python

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// request is the JSON that opens a message from Python. Arrays follow it.
type request struct {
	// Settings are configuration keys, and Options the backend's own.
	Settings map[string]string `json:"settings"`
	Options  map[string]string `json:"options"`
	Solve    *solveTask        `json:"solve"`
	Cluster  *clusterTask      `json:"cluster"`
}

// reply has the form of a request.
type reply struct {
	Result any            `json:"result"`
	Info   map[string]any `json:"info"`
	// Error comes with a Result if that is partial. Input tells that the command
	// would exit with status 2.
	Error    string   `json:"error"`
	Input    bool     `json:"input"`
	Warnings []string `json:"warnings"`

	arrays message
}

type server struct {
	configFile string
	builtIn    map[string][]string

	// mutex guards solvers, whose backends stay open, by the settings that chose them.
	mutex   sync.Mutex
	solvers map[string]*lehr.Solver

	// warning guards warnings, which wait for the next reply.
	warning  sync.Mutex
	warnings []string
}

// Serve answers requests until in or ctx ends. builtIn is that of a [host.Host].
func Serve(ctx context.Context, in io.Reader, out io.Writer, configFile string, builtIn map[string][]string) error {
	// When Python dies there are still backends to close.
	signal.Ignore(syscall.SIGPIPE)
	s := &server{configFile: configFile, builtIn: builtIn, solvers: map[string]*lehr.Solver{}}
	defer s.close()
	return exchange(ctx, in, out, s.answer)
}

func (s *server) close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, solver := range s.solvers {
		solver.Close()
	}
	s.solvers = nil
}

func (s *server) warn(text string) {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "  "), "\n")
	for k, line := range lines {
		lines[k] = textfile.Printable(line)
	}
	s.warning.Lock()
	defer s.warning.Unlock()
	s.warnings = append(s.warnings, strings.Join(lines, "\n"))
}

func (s *server) answer(ctx context.Context, m message) message {
	var r reply
	if err := s.run(ctx, m, &r); err != nil {
		r.Error, r.Input = err.Error(), r.Input || lehr.IsInputError(err)
	}
	s.warning.Lock()
	r.Warnings, s.warnings = s.warnings, nil
	s.warning.Unlock()

	head, err := json.Marshal(r)
	if err != nil {
		head, _ = json.Marshal(reply{Error: err.Error()}) // Text alone cannot fail.
	}
	return append(message{head}, r.arrays...)
}

// run reads the configuration afresh, as a new command would.
func (s *server) run(ctx context.Context, m message, r *reply) error {
	began := time.Now()
	var q request
	decoder := json.NewDecoder(bytes.NewReader(m[0]))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&q); err != nil {
		return fmt.Errorf("cannot read the Python package's request: %w", err)
	}
	config, err := host.LoadConfigWith(s.configFile, q.Settings)
	if err != nil {
		return err
	}
	solver, err := s.solver(ctx, config)
	if err != nil {
		return err
	}
	solver.Began, solver.Params.Options = began, q.Options
	switch arrays := m[1:]; {
	case q.Solve != nil && q.Solve.Names == nil && len(arrays) == 6,
		q.Solve != nil && q.Solve.Names != nil && len(arrays) == 11:
		if !config.IsSet("seed") {
			solver.Params.Seed = q.Solve.FreshSeed
		}
		return q.Solve.run(ctx, solver, arrays, r)
	case q.Cluster != nil && len(arrays) == 3:
		return q.Cluster.run(ctx, solver, arrays, r)
	}
	return errors.New("the Python package's request is neither a problem nor a graph")
}

// solver has the settings of config, and a backend that earlier requests may have
// opened. One that failed to start is tried again by the next request.
func (s *server) solver(ctx context.Context, config *host.Config) (*lehr.Solver, error) {
	key, err := json.Marshal([]any{config.Backend, config.Fallback, config.PluginDirs, config.Backends})
	if err != nil {
		return nil, err
	}
	solver := lehr.FromHost(host.Host{Config: config, BuiltIn: s.builtIn, Notify: s.warn})
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.solvers == nil {
		return nil, context.Canceled
	}
	if open := s.solvers[string(key)]; open != nil {
		solver.Backend = open.Backend
		return solver, nil
	}
	if _, err := solver.Backend.Describe(ctx); err != nil {
		solver.Close()
		return nil, err
	}
	s.solvers[string(key)] = &lehr.Solver{Backend: solver.Backend}
	return solver, nil
}

package cli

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

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lehr-solver/lehr/cmd/lehr/internal/pipe"
	"github.com/lehr-solver/lehr/host"
)

// pythonServer answers the Python package, whose requests are a pythonRequest as
// JSON and then arrays. Replies have the same form.
type pythonServer struct {
	// app is a run of the command that starts anew with each request, and whose
	// stderr is warnings.
	app      *app
	warnings bytes.Buffer

	// mutex guards backends, which stay open, by the settings that chose them.
	mutex    sync.Mutex
	backends map[string]*launch
}

type pythonRequest struct {
	// Flags are configuration keys, as the command line would give them.
	Flags   map[string]string `json:"flags"`
	Options []string          `json:"options"`
	Solve   *pythonSolve      `json:"solve"`
	Cluster *pythonCluster    `json:"cluster"`
}

type pythonReply struct {
	Result any            `json:"result"`
	Info   map[string]any `json:"info"`
	// Error comes with a Result if that is partial. Input tells that the command
	// would exit with status 2.
	Error    string   `json:"error"`
	Input    bool     `json:"input"`
	Warnings []string `json:"warnings"`

	arrays pipe.Message
}

func newPythonCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "serve-python", Hidden: true, Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// When Python dies there are still backends to close.
			signal.Ignore(syscall.SIGPIPE)
			p := &pythonServer{backends: map[string]*launch{}}
			p.app = &app{stdout: io.Discard, stderr: &p.warnings, configPath: a.configPath, quiet: true}
			defer p.close()
			return pipe.Serve(cmd.Context(), a.stdin, a.stdout, p.answer)
		},
	}
}

func (p *pythonServer) close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, backend := range p.backends {
		backend.close()
	}
	p.backends = nil
}

func (p *pythonServer) answer(ctx context.Context, request pipe.Message) pipe.Message {
	p.app.started = time.Now()
	var reply pythonReply
	if err := p.run(ctx, request, &reply); err != nil {
		reply.Error, reply.Input = err.Error(), (&app{stderr: io.Discard}).report(err) == exitUsage
	}
	p.app.terminal.Lock()
	reply.Warnings = strings.Split("\n"+strings.TrimSpace(p.warnings.String()), "\nwarning: ")[1:]
	p.warnings.Reset()
	p.app.terminal.Unlock()

	head, err := json.Marshal(reply)
	if err != nil {
		head, _ = json.Marshal(pythonReply{Error: err.Error()}) // Text alone cannot fail.
	}
	return append(pipe.Message{head}, reply.arrays...)
}

func (p *pythonServer) run(ctx context.Context, m pipe.Message, reply *pythonReply) error {
	var request pythonRequest
	decoder := json.NewDecoder(bytes.NewReader(m[0]))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return fmt.Errorf("cannot read the Python package's request: %w", err)
	}
	s, err := p.newSearch(ctx, request)
	switch arrays := m[1:]; {
	case err != nil:
		return err
	case request.Solve != nil && len(arrays) == 5:
		return request.Solve.run(ctx, s, arrays, reply)
	case request.Cluster != nil && len(arrays) == 3:
		return request.Cluster.run(ctx, s, arrays, reply)
	}
	return errors.New("the Python package's request is neither a problem nor a graph")
}

// newSearch reads the configuration afresh, as a new command would.
func (p *pythonServer) newSearch(ctx context.Context, request pythonRequest) (*search, error) {
	cmd := &cobra.Command{}
	for name, value := range request.Flags {
		setFlag(cmd.Flags(), name, value)
	}
	h, err := p.app.newHost(cmd)
	if err != nil {
		return nil, err
	}
	s := &search{app: p.app}
	if s.params, err = (&searchFlags{schedule: "auto", options: request.Options}).params(h.Config); err != nil {
		return nil, err
	}
	if s.params.Persist {
		s.limit = s.params.TimeLimit
	}
	if !h.Config.IsSet("seed") && request.Solve != nil {
		s.params.Seed = request.Solve.FreshSeed
	}
	s.backend, err = p.backend(ctx, h)
	return s, err
}

func setFlag(flags *pflag.FlagSet, name, value string) {
	flags.String(name, value, "")
	flags.Lookup(name).Changed = true
}

// backend returns the open backend that h chooses. One that failed to start is
// tried again by the next request.
func (p *pythonServer) backend(ctx context.Context, h *host.Host) (*launch, error) {
	key, err := json.Marshal([]any{h.Config.Backend, h.Config.Fallback, h.Config.PluginDirs, h.Config.Backends})
	if err != nil {
		return nil, err
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.backends == nil {
		return nil, context.Canceled
	}
	if p.backends[string(key)] == nil {
		started := startBackend(ctx, h)
		if _, err := started.wait(); err != nil {
			started.close()
			return nil, err
		}
		p.backends[string(key)] = started
	}
	return p.backends[string(key)], nil
}

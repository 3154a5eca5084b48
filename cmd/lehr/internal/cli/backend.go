package cli

import (
	"context"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/host"
)

// newHost reads the configuration, under whichever of its flags cmd has.
func (a *app) newHost(cmd *cobra.Command) (*host.Host, error) {
	config, err := host.LoadConfig(a.configPath, cmd.Flags())
	if err != nil {
		return nil, err
	}
	return &host.Host{
		Config:  config,
		BuiltIn: map[string][]string{"cpu": {serveArgument, "cpu"}},
		Notify:  func(message string) { a.printLines("warning: " + message) },
	}, nil
}

// addBackendFlag adds --backend to a command that uses one. The configuration
// reads it.
func (a *app) addBackendFlag(cmd *cobra.Command) {
	cmd.Flags().String("backend", host.DefaultConfig().Backend, "solve on the backend with this `NAME` or path")
	_ = cmd.RegisterFlagCompletionFunc("backend", a.completeBackends) // The flag exists.
}

func (a *app) completeBackends(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	var names []string
	if h, err := a.newHost(cmd); err == nil {
		for _, installed := range h.List() {
			names = append(names, installed.Name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

// launch is a backend that starts while the input is being read.
type launch struct {
	// wait returns the backend once it has started.
	wait   func() (*host.Backend, error)
	cancel context.CancelFunc
	closed sync.Once
}

func startBackend(ctx context.Context, h *host.Host) *launch {
	ctx, cancel := context.WithCancel(ctx)
	l := &launch{cancel: cancel, wait: sync.OnceValues(func() (*host.Backend, error) { return h.Open(ctx) })}
	go l.wait() //nolint:errcheck // Every later call gets the same error.
	return l
}

// close ends the backend's process. Every call waits until that is done.
func (l *launch) close() {
	l.closed.Do(func() {
		l.cancel()
		if backend, err := l.wait(); err == nil {
			_ = backend.Close() // The answer is in hand, and the process is gone either way.
		}
	})
}

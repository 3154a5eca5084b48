package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/plugins"
)

// newHost reads the configuration, under whichever of its flags cmd has.
func (a *app) newHost(cmd *cobra.Command) (*host.Host, error) {
	config, err := host.LoadConfig(a.configPath, cmd.Flags())
	if err != nil {
		return nil, err
	}
	return &host.Host{
		Config:  config,
		BuiltIn: builtIn(),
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

// smallInput is the size of file up to which starting a plugin, and sending it the
// problems, can be a tenth of the whole command or more.
const smallInput = 4 << 20

// brief reports whether the default backend is to search a small file, with no limit to
// use up. There is then little to supervise, and the answer is the same in any process.
func brief(c *host.Config, path string) bool {
	_, adjusted := c.Profile(c.Backend)
	if adjusted || path == "-" || c.IsSet("backend") || c.IsSet("time-limit") || c.Sweeps > 0 {
		return false
	}
	file, err := os.Stat(path)
	return err == nil && file.Mode().IsRegular() && file.Size() <= smallInput
}

// startSolver has the backend start while the input at path is being read. A time limit
// covers the whole command.
//
// The caller must close the solver, and do so before it writes to stdout, where a
// closed pipe ends the process.
func (a *app) startSolver(cmd *cobra.Command, flags *searchFlags, path string) (*lehr.Solver, error) {
	h, err := a.newHost(cmd)
	if err != nil {
		return nil, err
	}
	if brief(h.Config, path) {
		h.BuiltIn, h.InProcess = nil, map[string]plugins.Backend{"cpu": cpu.New()}
	}
	solver, err := flags.solver(h)
	if err != nil {
		return nil, err
	}
	solver.Began = a.started
	go solver.Backend.Describe(cmd.Context()) //nolint:errcheck // The search gets the same error.
	return solver, nil
}

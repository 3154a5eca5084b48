package cli

import (
	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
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

// startSolver has the backend start while the input is being read. A time limit
// covers the whole command.
//
// The caller must close the solver, and do so before it writes to stdout, where a
// closed pipe ends the process.
func (a *app) startSolver(cmd *cobra.Command, flags *searchFlags) (*lehr.Solver, error) {
	h, err := a.newHost(cmd)
	if err != nil {
		return nil, err
	}
	solver, err := flags.solver(h)
	if err != nil {
		return nil, err
	}
	solver.Began = a.started
	go solver.Backend.Describe(cmd.Context()) //nolint:errcheck // The search gets the same error.
	return solver, nil
}

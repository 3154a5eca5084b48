package cli

import (
	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/cmd/lehr/internal/python"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/plugins"
)

// serveArgument is how lehr starts itself as a built-in backend's plugin. It is
// no cobra command, so that the plugin starts sooner and leaves signals alone.
const serveArgument = "serve-backend"

// builtIn holds the arguments with which it does so, by the backend's name.
func builtIn() map[string][]string { return map[string][]string{"cpu": {serveArgument, "cpu"}} }

func newPythonCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "serve-python", Hidden: true, Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return python.Serve(cmd.Context(), a.stdin, a.stdout, a.configPath, builtIn())
		},
	}
}

func servedBackend(args []string) (name string, ok bool) {
	if len(args) != 2 || args[0] != serveArgument {
		return "", false
	}
	return args[1], true
}

func serve(name string) error {
	if name != "cpu" {
		return usagef("no backend called %s is built in", textfile.Quote(name))
	}
	plugins.Serve(cpu.New())
	return nil
}

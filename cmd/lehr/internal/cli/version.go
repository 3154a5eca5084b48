package cli

import (
	"fmt"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/internal/version"
)

type versionResult struct {
	header
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func versionLine() string { return "lehr " + version.Release }

func newVersionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  lehr version --json",
		Args:    arguments(),
		RunE: func(*cobra.Command, []string) error {
			out, err := a.newOutput([]string{"txt"})
			if err != nil {
				return err
			}
			result := versionResult{newHeader("version"), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
			return out.write(result, func(w io.Writer) error {
				_, err := fmt.Fprintf(w, "%s (%s, %s)\n", versionLine(), result.Go, result.Platform)
				return err
			})
		},
	}
}

package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/spf13/cobra"
)

// workerProgram holds the NATS client and server, which most users of lehr never need.
const workerProgram = "lehr-worker"

func newWorkerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:                "worker",
		Short:              "Serve this machine's backend to solves that use the nats backend",
		DisableFlagParsing: true,
		RunE:               func(_ *cobra.Command, args []string) error { return becomeWorker(args) },
	}
	cmd.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
		cmd.Printf("%s.\n%v\n", cmd.Short, becomeWorker([]string{"--help"}))
	})
	return cmd
}

// becomeWorker returns only if it fails. The worker takes this process's place,
// so that signals reach it.
func becomeWorker(args []string) error {
	path, err := findWorker()
	if err != nil {
		return err
	}
	return fmt.Errorf("running %s: %w", path, become(path, args))
}

func findWorker() (string, error) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), workerProgram)); err == nil {
			return path, nil
		}
	}
	if path, err := exec.LookPath(workerProgram); err == nil {
		return path, nil
	}
	return "", errors.New("the program " + workerProgram + " was not found beside lehr or on PATH; " +
		"`make build` builds it, and so does `go install github.com/lehr-solver/lehr/cmd/" + workerProgram + "@latest`; Lehr's archives and wheels hold it")
}

package cli

import (
	"os"
	"os/exec"
	"os/signal"

	"golang.org/x/sys/windows"

	"github.com/lehr-solver/lehr/internal/winjob"
)

// become stands in for exec, which Windows lacks: the program runs as a child that
// ends with this process, and this process exits with its status.
func become(path string, args []string) error {
	job, err := winjob.New()
	if err != nil {
		return err
	}
	// The child inherits the job. Without one it still works.
	_ = windows.AssignProcessToJobObject(job, windows.CurrentProcess())
	// Ctrl-C reaches every process of the console, and is the child's to act on.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	child := exec.Command(path, args...)
	child.Stdin, child.Stdout, child.Stderr = os.Stdin, os.Stdout, os.Stderr
	err = child.Run()
	if child.ProcessState != nil {
		os.Exit(child.ProcessState.ExitCode())
	}
	return err
}

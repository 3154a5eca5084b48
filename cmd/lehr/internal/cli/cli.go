// Package cli is the lehr command: one file for each subcommand, and beside
// them the flags, inputs and outputs that they share.
//
// Results go to standard output or -o. Everything else goes to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	_ "github.com/lehr-solver/lehr/internal/arenas" // for ulimit -v
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/version"
)

// Exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// app is one run of the command.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	started        time.Time

	// The flags of every subcommand.
	configPath, outputPath string
	json, quiet            bool

	// terminal guards stderr, and bar, which is nil unless it is on show.
	terminal sync.Mutex
	bar      *progressbar.ProgressBar
}

// Main runs the command on the process's arguments and returns its exit status.
func Main() int {
	defer memory.TuneCollector()()
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, started: time.Now()}
	if name, ok := servedBackend(os.Args[1:]); ok {
		return a.report(serve(name))
	}
	ctx, stop := interruptContext()
	defer stop()

	root := newRootCommand(a)
	running := false
	beforeRun(root, func() { running = true })
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case ctx.Err() != nil:
		if errors.Is(err, context.Canceled) {
			a.print("lehr: interrupted")
		} else {
			a.report(err)
		}
		return exitInterrupted
	case err != nil && !running:
		err = usagef("%s\nSee '%s --help'.", strings.TrimSpace(err.Error()), cmd.CommandPath())
	}
	return a.report(err)
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "lehr",
		Short: "Cluster graphs and solve QUBO, Ising and Max-Cut problems by annealing",
		Example: `  lehr cluster examples/karate.gml -k 2 --truth club
  lehr solve G1 --time-limit 1s --json
  lehr backends`,
		Version:       version.Release,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate(versionLine() + "\n")

	flags := root.PersistentFlags()
	flags.StringVar(&a.configPath, "config", "", "read settings from this `FILE`")
	flags.StringVarP(&a.outputPath, "output", "o", "", "write the result to `FILE`, in the format of its extension")
	flags.BoolVar(&a.json, "json", false, "give the result as one JSON object")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "print no summary or progress, only warnings and errors")

	root.AddCommand(
		newClusterCommand(a),
		newSolveCommand(a),
		newScoreCommand(a),
		newGenerateCommand(a),
		newBackendsCommand(a),
		newConformanceCommand(a),
		newCompareCommand(a),
		newWorkerCommand(),
		newVersionCommand(a),
		newPythonCommand(a),
	)
	// Left alone, cobra answers an unknown shell with its help and status 0.
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
	}
	return root
}

// beforeRun calls note when the body of any command starts. An error from
// before then is cobra's, about the command line.
func beforeRun(cmd *cobra.Command, note func()) {
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			note()
			return body(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		beforeRun(sub, note)
	}
}

// arguments accepts exactly the named arguments.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return fmt.Errorf("%s needs %s", cmd.Name(), strings.Join(names[len(args):], " and "))
		} else if len(args) > len(names) {
			return fmt.Errorf("unexpected argument %s", textfile.Quote(args[len(names)]))
		}
		return nil
	}
}

// completeWith offers fixed values for a flag in the shell.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	// This fails only if the flag has its values already.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// report prints err, if any, and returns the exit status that it calls for.
func (a *app) report(err error) int {
	if err == nil {
		return exitDone
	}
	a.printLines("lehr: " + err.Error())
	if _, usage := errors.AsType[usageError](err); usage || lehr.IsInputError(err) {
		return exitUsage
	}
	return exitFailed
}

// print writes one line to stderr. Nothing in it can steer the terminal.
func (a *app) print(format string, args ...any) {
	a.terminal.Lock()
	defer a.terminal.Unlock()
	a.eraseBar()
	fmt.Fprintln(a.stderr, textfile.Printable(fmt.Sprintf(format, args...)))
}

// printLines is print for a message that may quote a backend's last lines.
func (a *app) printLines(message string) {
	for line := range strings.SplitSeq(message, "\n") {
		a.print("%s", strings.ReplaceAll(line, "\t", "  "))
	}
}

// say prints a line of the summary, unless --quiet was given.
func (a *app) say(format string, args ...any) {
	if !a.quiet {
		a.print(format, args...)
	}
}

func (a *app) warn(format string, args ...any) { a.print("warning: "+format, args...) }

package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/version"
)

type conformanceCommand struct {
	*app
	backends  []string
	cases     string
	timeScale float64
	speed     time.Duration
}

// conformanceResult has no header, because the report has a schema of its own.
type conformanceResult struct {
	*conformance.Report
	Command string `json:"command"`
	Version string `json:"version"`
	// Driver and Speed come with --speed.
	Driver string     `json:"nvidia_driver,omitempty"`
	Speed  []speedRow `json:"speed,omitempty"`
}

func newConformanceCommand(a *app) *cobra.Command {
	c := &conformanceCommand{app: a}
	cmd := &cobra.Command{
		Use:   "conformance",
		Short: "Test that backends keep the contract, and agree",
		Long: `Test that backends keep the contract, and agree.

Each backend gets every case that its declared capabilities allow, with none of
the host's checks in between. Two or more must also give identical clusterings
of the paper's graphs G1 to G3. The status is 1 if any case fails. -o also
writes .json, and JUnit as .xml.

--speed then times them on generated problems, at the default width and at
--replicas auto, compares their bits there too, and ends with tables to paste
into a bug report.`,
		Example: `  lehr conformance --backend ./lehr-backend-mine
  lehr conformance --backend cpu --backend cuda -o junit.xml
  lehr conformance --backend cpu --backend cuda --speed 2s
  lehr conformance --backend emulator --cases '^lockstep/' --time-scale 10`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	cmd.Flags().SortFlags = false
	a.addBackendsFlag(cmd, &c.backends, "test the backend with this `NAME` or path; may be repeated (default the configured one)")
	cmd.Flags().StringVar(&c.cases, "cases", "", "run only the cases whose names match this `REGEXP`")
	cmd.Flags().Float64Var(&c.timeScale, "time-scale", 1, "multiply every deadline by `FACTOR`, for a slow device")
	cmd.Flags().DurationVar(&c.speed, "speed", 0, "also time each backend for about this `DURATION` on each generated problem, and sum up")
	return cmd
}

// addBackendsFlag adds --backend to a command that uses several.
func (a *app) addBackendsFlag(cmd *cobra.Command, names *[]string, usage string) {
	cmd.Flags().StringArrayVar(names, "backend", nil, usage)
	_ = cmd.RegisterFlagCompletionFunc("backend", a.completeBackends) // The flag exists.
}

// opened are backends that run side by side.
type opened []*host.Backend

func openAll(ctx context.Context, open func(context.Context, string) (*host.Backend, error), names []string) (opened, error) {
	var all opened
	for _, name := range names {
		backend, err := open(ctx, name)
		if err != nil {
			all.close()
			return nil, err
		}
		all = append(all, backend)
	}
	return all, nil
}

func (o opened) close() {
	for _, backend := range o {
		_ = backend.Close() // The process is gone either way.
	}
}

func (c *conformanceCommand) run(cmd *cobra.Command) error {
	cases, err := regexp.Compile(c.cases)
	if err != nil {
		return usagef("--cases: %w", err)
	}
	if !(c.timeScale > 0) {
		return usagef("--time-scale is %v; it must be above 0", c.timeScale)
	}
	if c.speed < 0 {
		return usagef("--speed is %v; it must be above 0", c.speed)
	}
	timed := slices.DeleteFunc(speedCases(), func(s speedCase) bool { return !cases.MatchString(s.name) })
	if c.speed > 0 && len(timed) == 0 {
		return usagef("--cases leaves --speed nothing to time; add |^speed/ to it")
	}
	out, err := c.newOutput([]string{"txt", "xml"})
	if err != nil {
		return err
	}
	h, err := c.newHost(cmd)
	if err != nil {
		return err
	}
	if len(c.backends) == 0 {
		c.backends = []string{h.Config.Backend}
	}
	backends, err := openAll(cmd.Context(), h.OpenUnchecked, c.backends)
	if err != nil {
		return err
	}
	defer backends.close()
	var subjects []conformance.Subject
	for k, backend := range backends {
		subjects = append(subjects, conformance.Subject{Name: c.backends[k], Backend: backend})
	}

	// Each case shows as it ends: on stdout if that is where the text belongs, and
	// otherwise as progress.
	live := out.format == "txt" && (c.outputPath == "" || c.outputPath == "-")
	if live {
		// A closed pipe would end the process before the sockets are removed.
		signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	}
	var text bytes.Buffer
	var unwritten error
	log := &lineWriter{emit: func(line string) {
		fmt.Fprintln(&text, line)
		if !live {
			c.say("%s", line)
		} else if unwritten == nil {
			_, unwritten = fmt.Fprintln(c.stdout, line)
		}
	}}
	config := conformance.Config{Reference: cpu.New(), TimeScale: c.timeScale, Cases: cases, Log: log}
	report, err := conformance.Run(cmd.Context(), config, subjects...)
	if backends.close(); err != nil {
		return err
	}
	result := conformanceResult{Report: report, Command: "conformance", Version: version.Release}
	var untimed error
	if c.speed > 0 {
		result.Driver = nvidiaDriver(cmd.Context())
		result.Speed, untimed = c.measureSpeed(cmd.Context(), h, timed)
		result.writeSummary(log)
	}
	failed := errors.Join(result.failures(), untimed)
	report.Passed = failed == nil
	if !live {
		unwritten = out.write(result, func(w io.Writer) error {
			if out.format == "xml" {
				return report.WriteJUnit(w)
			}
			_, err := text.WriteTo(w)
			return err
		})
	}
	return errors.Join(failed, unwritten)
}

// failures names the first case that failed, if any did.
func (r conformanceResult) failures() error {
	var names []string
	collect := func(who string, cases []conformance.Case) {
		for _, c := range cases {
			if c.Status == "failed" {
				names = append(names, fmt.Sprintf("%s (%s)", c.Name, who))
			}
		}
	}
	for _, b := range r.Backends {
		collect(b.Name, b.Cases)
	}
	collect("agreement", r.Agreement)
	for _, row := range r.Speed {
		if row.Error != "" {
			names = append(names, fmt.Sprintf("%s (%s width)", row.Name, row.Width))
		}
	}
	if len(names) == 0 {
		return nil
	}
	return fmt.Errorf("%s failed, beginning with %s", textfile.Count(len(names), "case"), names[0])
}

// lineWriter hands on whole lines, in which nothing can steer a terminal.
type lineWriter struct {
	emit    func(line string)
	pending []byte
}

func (w *lineWriter) Write(data []byte) (int, error) {
	w.pending = append(w.pending, data...)
	for {
		line, rest, whole := bytes.Cut(w.pending, []byte{'\n'})
		if !whole {
			return len(data), nil
		}
		w.emit(textfile.Printable(string(bytes.ReplaceAll(line, []byte{'\t'}, []byte("  ")))))
		w.pending = rest
	}
}

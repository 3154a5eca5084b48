// Package worker is the lehr-worker command: it serves one machine's backend to
// the nats backend, and can be the NATS server too.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/nats/internal/embedded"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/backends/nats/internal/work"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// serveArgument is how this program starts itself as the cpu backend.
	serveArgument = "serve-backend"
)

// command holds the flags that are not keys of the configuration.
type command struct {
	config, listen string
	serve, quiet   bool
	slots          int
	claim          time.Duration
}

// Main runs the command on the process's arguments and returns its exit status.
func Main() int {
	if slices.Equal(os.Args[1:], []string{serveArgument, "cpu"}) {
		plugins.Serve(cpu.New())
		return 0
	}
	c, running := new(command), false
	cmd := &cobra.Command{
		Use:         "worker",
		Annotations: map[string]string{cobra.CommandDisplayNameAnnotation: "lehr worker"},
		Short:       "Serve this machine's backend to solves that use the nats backend",
		Example: `  lehr worker --serve
  lehr worker --url nats://head:4222 --token-file ~/.lehr-token --backend cuda`,
		Version: version.Release, Args: cobra.NoArgs, SilenceErrors: true, SilenceUsage: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			running = true
			return c.run(cmd)
		},
	}
	c.register(cmd)
	err := cmd.Execute()
	if err == nil {
		return 0
	}
	printLines("lehr: " + reason(err))
	if !running || errors.Is(err, model.ErrInvalid) {
		return 2
	}
	return 1
}

func (c *command) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&c.config, "config", "", "read settings from this `FILE`")
	flags.String("backend", host.DefaultConfig().Backend, "serve the backend with this `NAME` or path")
	flags.Int("threads", 0, "use at most `N` CPU threads, over all slots (default all)")
	flags.IntVar(&c.slots, "slots", 1, "take `N` shares of a search at once; 0 with --serve is a server alone")
	flags.BoolVar(&c.serve, "serve", false, "be the NATS server too")
	flags.StringVar(&c.listen, "listen", embedded.DefaultListen, "with --serve, listen at `HOST:PORT`; all but loopback need a token")
	flags.DurationVar(&c.claim, "claim-timeout", 5*time.Second, "give the work of a worker that is silent for this `TIME` to another")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "print only errors")
	for _, option := range pool.AccessOptions() {
		// Any user of the machine can read a command line.
		if option.Name != "token" {
			flags.String(option.Name, "", option.Help)
		}
	}
}

func (c *command) check(cmd *cobra.Command) error {
	var mistake string
	switch given := cmd.Flags().Changed; {
	case c.slots < 0 || c.slots > 1024 || c.slots == 0 && !c.serve:
		mistake = "--slots must be from 1 to 1024, or 0 with --serve"
	case c.claim < 100*time.Millisecond || c.claim > time.Hour:
		mistake = "--claim-timeout must be from 100ms to 1h"
	case given("listen") && !c.serve:
		mistake = "--listen needs --serve"
	case c.serve && (given("url") || given("creds") || given("tls-ca")):
		mistake = "--url, --creds and --tls-ca are for another server; --serve takes --listen, a token, --tls-cert and --tls-key"
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", model.ErrInvalid, mistake)
}

// reason drops the words "backend unavailable", which fit a solve and not a worker.
func reason(err error) string {
	return strings.TrimPrefix(err.Error(), plugins.ErrUnavailable.Error()+": ")
}

func printLines(message string) {
	for line := range strings.SplitSeq(message, "\n") {
		fmt.Fprintln(os.Stderr, textfile.Printable(line))
	}
}

func (c *command) log(format string, args ...any) {
	if !c.quiet {
		printLines(time.Now().Format(time.DateTime) + " " + fmt.Sprintf(format, args...))
	}
}

func (c *command) run(cmd *cobra.Command) error {
	if err := c.check(cmd); err != nil {
		return err
	}
	config, err := host.LoadConfig(c.config, cmd.Flags())
	if err != nil {
		return err
	}
	access, err := c.accessOf(cmd, config)
	if err != nil {
		return err
	}
	ctx, abort := context.WithCancelCause(cmd.Context())
	defer abort(nil)
	serving := c.watchSignals(ctx, abort)

	machine, _ := os.Hostname() // The name is only for messages.
	w := &work.Worker{Claim: c.claim, Log: c.log, Member: pool.Member{
		Name: fmt.Sprintf("%s/%d", machine, os.Getpid()), Release: version.Release, Slots: c.slots,
	}}
	if c.slots > 0 {
		backend, err := c.openBackend(serving, cmd, config, w)
		if err != nil {
			return err
		}
		defer backend.Close()
	}

	connect := access.Connect
	if c.serve {
		server, err := embedded.Serve(c.listen, access, c.log)
		if err != nil {
			return err
		}
		defer server.Close()
		connect = server.Connect
	}
	errShutOut := errors.New("the NATS server has closed the connection for good; check the credentials")
	events := []nats.Option{
		nats.ReconnectHandler(func(*nats.Conn) { c.log("reconnected to the server") }),
		nats.ClosedHandler(func(*nats.Conn) { abort(errShutOut) }),
	}
	for began, told := time.Now(), false; ; told = true {
		if w.Link, err = connect("lehr worker "+w.Member.Name, events...); err == nil {
			break
		}
		if !errors.Is(err, pool.ErrUnreachable) || time.Since(began) > work.ServerWait || !pool.Pause(serving, 250*time.Millisecond) {
			return err
		}
		if !told {
			c.log("trying for %v: %v", work.ServerWait, reason(err))
		}
	}
	defer w.Link.Close()
	if err := w.Run(ctx, serving); errors.Is(context.Cause(ctx), errShutOut) {
		return errShutOut
	} else if serving.Err() == nil || w.Link.Denied() != nil {
		return err
	}
	return nil
}

// watchSignals returns a context that the first signal ends. The second aborts.
func (c *command) watchSignals(ctx context.Context, abort context.CancelCauseFunc) context.Context {
	serving, drain := context.WithCancel(ctx)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // That is how nohup starts a command.
		signal.Notify(signals, syscall.SIGHUP)
	}
	// A hang-up also ends whatever reads the log, and the next line would be fatal.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		<-signals
		drain()
		c.log("draining; another signal gives back the work in hand")
		// timeout(1) and some wrappers deliver one signal twice.
		for began := time.Now(); time.Since(began) < 200*time.Millisecond; {
			<-signals
		}
		signal.Stop(signals)
		abort(errors.New("this worker is leaving"))
	}()
	return serving
}

// openBackend starts the backend and fills in what w takes from it.
func (c *command) openBackend(ctx context.Context, cmd *cobra.Command, config *host.Config, w *work.Worker) (*host.Backend, error) {
	name := config.Backend
	if isPool(config, name) && (name != "nats" || !cmd.Flags().Changed("backend")) {
		name = "cpu" // That setting is for the solves.
	}
	h := &host.Host{
		Config: config, BuiltIn: map[string][]string{"cpu": {serveArgument, "cpu"}},
		Notify: func(message string) { c.log("warning: %s", message) },
	}
	backend, err := h.OpenNamed(ctx, name)
	if err != nil {
		return nil, err
	}
	info, err := backend.Describe(ctx)
	if err == nil && info.Name == "nats" {
		err = fmt.Errorf("%w: a worker serves a backend of this machine, such as cpu or cuda, and not nats", model.ErrInvalid)
	}
	if err != nil {
		return nil, errors.Join(err, backend.Close())
	}
	w.Backend, w.Member.Backend = backend, fmt.Sprintf("%s %s (%s)", info.Name, info.Version, info.Device)
	w.Member.Lockstep = info.Version == version.Release && slices.Contains(info.Capabilities, plugins.Lockstep)
	w.Reports = slices.Contains(info.Capabilities, plugins.Progress)
	w.Member.Constraints = slices.Contains(info.Capabilities, plugins.Constraints)
	if config.Threads > 0 || c.slots > 1 {
		w.Threads = max(cmp.Or(config.Threads, runtime.GOMAXPROCS(0))/c.slots, 1)
	}
	w.Member.CPU = info.Name == "cpu"
	if info.Processors > 0 && slices.Contains(info.Capabilities, plugins.Fill) {
		w.Member.Processors = max(info.Processors/c.slots, 1)
	}
	if w.Member.CPU && w.Threads > 0 {
		w.Member.Processors = min(w.Member.Processors, w.Threads)
	}
	return backend, nil
}

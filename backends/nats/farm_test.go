//go:build unix

package nats_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
)

// farm is a site whose server and workers are processes.
type farm struct {
	*site
	bin, gate string
	server    *process
	// drawn counts its problems.
	drawn uint64
}

// commands returns the folder of the built commands.
func commands(t testing.TB) string {
	t.Helper()
	bin := os.Getenv("LEHR_POOL_BIN")
	if bin == "" {
		t.Skip("needs the built commands: run `make test-pool` or `make bench-pool`")
	}
	return bin
}

// bareFarm has no server yet.
func bareFarm(t testing.TB, claim time.Duration) *farm {
	t.Helper()
	f := &farm{site: siteAt(t, ""), bin: commands(t), gate: filepath.Join(t.TempDir(), "gate")}
	f.claim = claim
	return f
}

func openFarm(t testing.TB, claim time.Duration) *farm {
	t.Helper()
	f := bareFarm(t, claim)
	f.options["token"] = secret
	f.serve("127.0.0.1:0")
	return f
}

// command runs lehr out of reach of the user's settings, which could name a real
// server.
func (f *farm) command(args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(f.bin, "lehr"), args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "LEHR_") })
	cmd.Env = append(cmd.Env, "XDG_CONFIG_HOME="+filepath.Join(f.bin, "no-configuration"),
		pool.TokenVariable+"="+secret, gateVariable+"="+f.gate, "TMPDIR="+filepath.Dir(f.gate))
	return cmd
}

func (f *farm) serve(listen string) {
	f.t.Helper()
	f.server = f.start(f.command("worker", "--serve", "--slots", "0", "--listen", listen, "--claim-timeout", f.claim.String()))
	url := f.urlOf(f.server)
	if f.options["url"] == "" {
		f.options["url"] = url
	}
}

func (f *farm) worker(backend string) *exec.Cmd {
	return f.command("worker", "--url", f.options["url"], "--backend", backend, "--threads", "1", "--claim-timeout", f.claim.String())
}

func (f *farm) hire(backend string, env ...string) *process {
	f.t.Helper()
	cmd := f.worker(backend)
	cmd.Env = append(cmd.Env, env...)
	p := f.start(cmd)
	f.await(p, "ready")
	f.count()
	return p
}

// start runs cmd until the test ends.
func (f *farm) start(cmd *exec.Cmd) *process {
	f.t.Helper()
	p := &process{exited: make(chan struct{})}
	cmd.Stderr = p
	check(f.t, cmd.Start())
	p.Process = cmd.Process
	go func() {
		p.err = cmd.Wait()
		p.status = cmd.ProcessState.ExitCode()
		close(p.exited)
	}()
	f.t.Cleanup(func() {
		p.stop()
		if f.t.Failed() || strings.Contains(p.logged(), secret) {
			f.t.Errorf("the log of %v, in which no secret may be:\n%s", cmd.Args[1:], p.logged())
		}
	})
	return p
}

// await waits for a log to match a pattern, and returns its last group.
func (f *farm) await(p *process, pattern string) string {
	f.t.Helper()
	wanted, timeout := regexp.MustCompile(pattern), time.After(longestWait)
	for over := false; ; {
		if match := wanted.FindStringSubmatch(p.logged()); match != nil {
			return match[len(match)-1]
		} else if over {
			f.t.Fatalf("no %q in the log:\n%s", pattern, p.logged())
		}
		select {
		case <-p.exited:
			over = true
		case <-timeout:
			over = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// urlOf waits for a process that was given --serve to listen.
func (f *farm) urlOf(p *process) string { return f.await(p, `serving NATS at (\S+)\n`) }

// process is a running command and its standard error.
type process struct {
	*os.Process
	// exited closes once err and status are set.
	exited chan struct{}
	err    error
	status int

	mu  sync.Mutex
	log bytes.Buffer
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.Write(data)
}

func (p *process) logged() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// stop ends the process, by force if an interrupt does not within a second.
func (p *process) stop() {
	_ = p.Signal(os.Interrupt) // It may have exited already.
	select {
	case <-p.exited:
	case <-time.After(time.Second):
		_ = p.Kill()
		<-p.exited
	}
}

// Package natstest runs `lehr worker` processes on loopback, for tests and
// benchmarks.
package natstest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// Patience bounds every wait. It allows for a heavily loaded machine.
const Patience = time.Minute

// Command runs the lehr in the folder bin, out of reach of the user's settings,
// which could name a real server.
func Command(bin string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(bin, "lehr"), args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "LEHR_") })
	cmd.Env = append(cmd.Env, "XDG_CONFIG_HOME="+filepath.Join(bin, "no-configuration"))
	return cmd
}

// Process is a running command and its log.
type Process struct {
	*os.Process
	// Exited closes once Err is set.
	Exited chan struct{}
	Err    error

	mu  sync.Mutex
	log bytes.Buffer
}

// Start starts cmd and collects its standard error.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{Exited: make(chan struct{})}
	cmd.Stderr = p
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	p.Process = cmd.Process
	go func() {
		p.Err = cmd.Wait()
		close(p.Exited)
	}()
	return p, nil
}

func (p *Process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.Write(data)
}

// Log returns what the process has printed.
func (p *Process) Log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

// Await waits for the log to match a pattern, and returns its last group.
func (p *Process) Await(pattern string) (string, error) {
	wanted, timeout := regexp.MustCompile(pattern), time.After(Patience)
	for over := false; ; {
		if match := wanted.FindStringSubmatch(p.Log()); match != nil {
			return match[len(match)-1], nil
		} else if over {
			return "", fmt.Errorf("no %q in the log:\n%s", pattern, p.Log())
		}
		select {
		case <-p.Exited:
			over = true
		case <-timeout:
			over = true
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// URL waits for a process that was given --serve to listen.
func (p *Process) URL() (string, error) { return p.Await(`serving NATS at (\S+)\n`) }

// Stop ends the process, by force if an interrupt does not within a second.
func (p *Process) Stop() {
	_ = p.Signal(os.Interrupt) // It may have exited already.
	select {
	case <-p.Exited:
	case <-time.After(time.Second):
		_ = p.Kill()
		<-p.Exited
	}
}

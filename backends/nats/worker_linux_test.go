package nats_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/plugins"
)

func TestProcessesCheckAWorkersOptions(t *testing.T) {
	f := newFarm(t)
	worker := func(config string, flags ...string) *solving {
		cmd := f.command(append([]string{"worker", "--config", tempFile(t, "config.yaml", []byte(config))}, flags...)...)
		cmd.Env = append(cmd.Env, pool.TokenVariable+"=")
		return &solving{process: f.start(cmd), f: f}
	}
	serve := []string{"--serve", "--listen", "127.0.0.1:0"}
	for options, says := range map[string]string{
		"token_file: x":    `the nearest is "token-file"`,
		"Token: " + secret: `the nearest is "token"`,
		"patience: soon":   "want a time",
		"replay: maybe":    "want one of",
	} {
		worker("backends: {nats: {options: {"+options+"}}}", serve...).fails(2, says)
		worker("backends: {farm: {plugin: nats, options: {"+options+"}}}", serve...).fails(2, says)
	}

	farm := fmt.Sprintf("farm: {plugin: nats, options: {url: %q, token: %s}}", f.options["url"], secret)
	both := "backends: {" + farm + ", other: {plugin: nats, options: {patience: 1s}}}"
	for _, w := range []*solving{
		worker("backends: {" + farm + "}"),
		worker("backend: farm\n" + both),
		worker("backend: farm\n"+both, "--backend", "cpu"),
		worker(both, "--backend", "Farm"),
	} {
		f.await(w.process, "ready: backend cpu")
	}
	worker(both).fails(2, "farm, other", "no NATS server is named")

	guarded := siteAt(t, f.urlOf(worker("backends: {"+farm+"}", serve...).process))
	wantError(t, guarded.try(nil), plugins.ErrUnavailable, "refused the credentials")
}

// children lists the processes that one has started.
func children(pid int) (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list) // Threads come and go.
		for field := range bytes.FieldsSeq(text) {
			pids = append(pids, must(strconv.Atoi(string(field))))
		}
	}
	return pids
}

// leftovers lists what is in the commands' temporary folder.
func (f *farm) leftovers() (names []string) {
	for _, entry := range must(os.ReadDir(filepath.Dir(f.gate))) {
		if entry.Name() != filepath.Base(f.gate) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// A service manager signals every process of a job, whatever its group.
func TestProcessesDrainWithTheirBackend(t *testing.T) {
	commands(t)
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(signal.String(), func(t *testing.T) {
			f := newFarm(t)
			w := f.hireGated()
			finish, family := f.midSolve(w), children(w.Pid)
			if len(family) == 0 {
				t.Skip("this kernel does not list a process's children")
			}
			for _, pid := range append(family, w.Pid) {
				check(t, syscall.Kill(pid, signal))
			}
			f.await(w, "draining")
			f.openGate()
			(&solving{process: w, f: f}).fails(0, "finished (sweeps)")
			check(t, finish())
		})
	}
}

func TestProcessesHangUp(t *testing.T) {
	f := bareFarm(t, shortClaim)
	t.Parallel()
	cmd := f.command("worker", "--serve", "--listen", "127.0.0.1:0")
	nohup := exec.Command("nohup", cmd.Args...)
	nohup.Env = cmd.Env
	w := f.start(nohup)
	f.await(w, "ready")
	check(t, w.Signal(syscall.SIGHUP))
	time.Sleep(300 * time.Millisecond)
	f.options["url"], f.options["token"] = f.urlOf(w), secret
	if check(t, f.try(nil)); strings.Contains(w.logged(), "draining") {
		t.Error("a worker under nohup heeded a hang-up")
	}
	check(t, w.Signal(syscall.SIGTERM))
	<-w.exited

	// The reader of the log goes with the terminal.
	log := must(cmd.StderrPipe())
	check(t, cmd.Start())
	defer time.AfterFunc(longestWait, func() { _ = cmd.Process.Kill() }).Stop()
	for seen := []byte{}; !bytes.Contains(seen, []byte("ready")); {
		data := make([]byte, 4096)
		seen = append(seen, data[:must(log.Read(data))]...)
	}
	check(t, log.Close())
	check(t, cmd.Process.Signal(syscall.SIGHUP))
	if err := cmd.Wait(); err != nil || len(f.leftovers()) > 0 {
		t.Errorf("the worker ended with %v, and left %v", err, f.leftovers())
	}
}

//go:build unix

package host_test

import (
	"bufio"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	"github.com/lehr-solver/lehr/host"
	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func self(t *testing.T) string {
	path, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// wrapper is a script that stays the parent of a plugin.
func wrapper(t *testing.T, kind string) string {
	return fmt.Sprintf("#!/bin/sh\n'%s' plugin %s\nexit $?\n", self(t), kind)
}

func describe(t testing.TB, b *host.Backend) (info plugins.Info, pid int) {
	t.Helper()
	info, err := b.Describe(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	pid, _ = strconv.Atoi(info.Version)
	return info, pid
}

func signal(t *testing.T, pid int, s syscall.Signal) {
	t.Helper()
	if pid <= 1 {
		t.Fatalf("%d is no plugin's process", pid)
	}
	if err := syscall.Kill(pid, s); err != nil {
		t.Error(err)
	}
}

func alive(pid int) bool {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return syscall.Kill(pid, 0) == nil && !strings.Contains(string(stat), ") Z ")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(began) > 20*time.Second {
			t.Fatalf("it never came true that %s", what)
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func TestDiscovery(t *testing.T) {
	dir := t.TempDir()
	for name, kind := range map[string]string{"dirs/lehr-backend-a": "good", "path/lehr-backend-a": "basic", "path/lehr-backend-b": "basic", "lehr-backend-here": "good"} {
		write(t, filepath.Join(dir, name), wrapper(t, kind), 0o700)
	}
	write(t, filepath.Join(dir, "path/lehr-backend-plain"), "", 0o600)
	t.Chdir(dir)
	t.Setenv("PATH", ".::"+filepath.Join(dir, "path"))
	h := &testHost{Host: host.Host{Config: &host.Config{PluginDirs: []string{filepath.Join(dir, "dirs")}, Backends: map[string]host.Profile{
		"alias": {Plugin: "b"}, "bare": {Path: "lehr-backend-here"},
	}}}}
	a, b := filepath.Join(dir, "dirs/lehr-backend-a"), filepath.Join(dir, "path/lehr-backend-b")
	want := []host.Installed{{Name: "a", Path: a}, {Name: "alias", Path: b}, {Name: "b", Path: b}, {Name: "bare"}, {Name: "plain"}}
	if got := h.List(); !slices.Equal(got, want) {
		t.Errorf("listed %v, want %v", got, want)
	}
	for name, want := range map[string]string{"a": "good", "alias": "basic", "./lehr-backend-here": "good"} {
		if info, _ := describe(t, h.open(t, name)); info.Name != want {
			t.Errorf("%s started %s, want %s", name, info.Name, want)
		}
	}
	for name, want := range map[string]string{"here": "was not found", "bare": "relative to current directory", "plain": "permission denied"} {
		_, err := h.OpenNamed(t.Context(), name)
		wantError(t, err, plugins.ErrUnavailable, want)
	}
}

func TestProfile(t *testing.T) {
	t.Setenv("Visible_Devices", "the host's")
	script := wrapper(t, `"$1"`)
	path := write(t, filepath.Join(t.TempDir(), "solver"), script, 0o700)
	b := newHost(&host.Config{Backends: map[string]host.Profile{"mine": {
		Path: path, Args: []string{"basic"}, Env: map[string]string{"Show": "Visible_Devices", "Visible_Devices": "1"},
		Options: map[string]string{"act": "echo", "mode": "slow"}, SHA256: fmt.Sprintf("%X", sha256.Sum256([]byte(script))),
	}}}).open(t, "mine")
	if info, _ := describe(t, b); info.Name != "basic" || info.Device != "1" || info.MaxVariables != 16 || info.Options[2].Default != "fast" {
		t.Errorf("got %+v", info)
	}
	p := small(model.Binary)
	_, err := b.Solve(t.Context(), p, model.Params{Options: map[string]string{"mode": "fast"}}, nil)
	wantError(t, err, nil, `"Options":{"act":"echo","mode":"fast"}`)

	// The pin holds for a second launch, and only while the file is unchanged.
	_, err = b.Solve(t.Context(), p, act("crash"), nil)
	wantError(t, err, nil, "exit status 3")
	describe(t, b)
	_, err = b.Solve(t.Context(), p, act("crash"), nil)
	wantError(t, err, nil, "exit status 3")
	write(t, path, script+"# changed\n", 0o700)
	_, err = b.Describe(t.Context())
	wantError(t, err, plugins.ErrUnavailable, "its profile pins")
}

func TestFrozenPlugin(t *testing.T) {
	path := write(t, filepath.Join(t.TempDir(), "wrapped"), wrapper(t, "good"), 0o700)
	t.Parallel()
	for name, test := range map[string]func(*testing.T, *host.Backend, func()){
		"while solving": func(t *testing.T, b *host.Backend, freeze func()) {
			p := small(model.Binary)
			result, err := b.Solve(t.Context(), p, act("report+wait"), func(model.Progress) { freeze() })
			wantError(t, err, host.ErrPartial, "is frozen", "log of good")
			wantSolutions(t, result, nil, firstSolution(p))
		},
		"while receiving": func(t *testing.T, b *host.Backend, freeze func()) {
			freeze()
			_, err := b.Solve(t.Context(), &model.Problem{N: 2e6, Linear: make([]float64, 2e6)}, act("wait"), nil)
			wantError(t, err, nil, "is frozen")
		},
		"while closing": func(_ *testing.T, b *host.Backend, freeze func()) {
			freeze()
			_ = b.Close()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newHost(nil).open(t, path)
			_, pid := describe(t, b)
			test(t, b, func() { signal(t, pid, syscall.SIGSTOP) })
			eventually(t, "the plugin is gone", func() bool { return !alive(pid) })
		})
	}
}

func TestPluginOutlastsSignalsToTheWholeJob(t *testing.T) {
	t.Parallel()
	b, p := newHost(nil).open(t, "good"), small(model.Binary)
	_, pid := describe(t, b)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := b.Solve(ctx, p, act("report+wait"), func(model.Progress) {
		signal(t, pid, syscall.SIGTERM)
		signal(t, pid, syscall.SIGHUP)
		time.AfterFunc(100*time.Millisecond, cancel)
	})
	wantSolutions(t, result, err, optimum(p))
}

func TestNothingOutlivesAKilledHost(t *testing.T) {
	for name, command := range map[string][]string{
		"direct":  {self(t), "plugin", "stubborn"},
		"wrapped": {write(t, filepath.Join(t.TempDir(), "wrapped"), wrapper(t, "stubborn"), 0o700)},
	} {
		t.Run(name, func(t *testing.T) {
			temp := shortTemp(t)
			cmd := exec.CommandContext(t.Context(), self(t), append([]string{"host"}, command...)...)
			out, _ := cmd.StdoutPipe()
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			line, _ := bufio.NewReader(out).ReadString('\n')
			pid, _ := strconv.Atoi(strings.TrimSpace(line))
			sockets, _ := filepath.Glob(temp + "/*/*")
			if pid == 0 || !alive(pid) || len(sockets) != 1 {
				t.Fatalf("the host said %q and has the sockets %v", line, sockets)
			}
			_ = cmd.Process.Kill()
			_ = cmd.Wait()
			eventually(t, "the plugin and its socket are gone", func() bool { return !alive(pid) && !exists(filepath.Dir(sockets[0])) })
		})
	}
}

// shortTemp sets TMPDIR to a new folder that is short enough for a socket.
func shortTemp(t *testing.T) string {
	dir, err := os.MkdirTemp("/tmp", "test") //nolint:usetesting // The name of t.TempDir is too long.
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	t.Setenv("TMPDIR", dir)
	return dir
}

func TestSocketIsPrivateAndRemoved(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0))
	temp, h := shortTemp(t), newHost(nil)
	b := h.open(t, "good")
	sockets, _ := filepath.Glob(temp + "/*/*")
	if len(sockets) != 1 {
		t.Fatalf("found the sockets %v", sockets)
	}
	if folder, err := os.Stat(filepath.Dir(sockets[0])); err != nil || folder.Mode().Perm() != 0o700 {
		t.Errorf("the socket's folder is %v, %v", folder, err)
	}
	conn, err := grpc.NewClient("unix://"+sockets[0], grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err := pb.NewBackendServiceClient(conn).Describe(t.Context(), &pb.DescribeRequest{}); status.Code(err) != codes.Unauthenticated {
		t.Errorf("a call without the token got %v", err)
	}

	_ = b.Close()
	for _, name := range []string{"exits", "no-device", write(t, filepath.Join(temp, "not-a-program"), "text", 0o700)} {
		_, err := h.OpenNamed(t.Context(), name)
		wantError(t, err, plugins.ErrUnavailable)
	}
	if left, _ := filepath.Glob(temp + "/*"); len(left) != 1 {
		t.Errorf("more than the test's own file is left: %v", left)
	}
}

func TestUnusableTemporaryFolders(t *testing.T) {
	temp := shortTemp(t)
	long, barred := filepath.Join(temp, strings.Repeat("x", 200)), filepath.Join(temp, "a|b")
	write(t, long+"/file", "", 0o600)
	write(t, barred+"/file", "", 0o600)
	h := newHost(&host.Config{Backends: map[string]host.Profile{"good": {Env: map[string]string{"Show": "PLUGIN_UNIX_SOCKET_DIR"}}}})
	for _, dir := range []string{long, barred, filepath.Join(temp, "absent"), "relative"} {
		t.Setenv("TMPDIR", dir)
		b := h.open(t, "good")
		info, _ := describe(t, b)
		before := exists(info.Device)
		if _ = b.Close(); !before || exists(info.Device) {
			t.Errorf("with TMPDIR %s, %s was not made or not removed", dir, info.Device)
		}
	}
}

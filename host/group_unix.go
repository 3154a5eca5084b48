//go:build unix

package host

import (
	"os"
	"os/exec"
	"syscall"
)

// guardScript waits for the end of a pipe that only the host holds. It outlasts
// a SIGKILL of the host, and so ends a plugin in any language or state, along
// with whatever that has started.
const guardScript = `trap '' HUP INT TERM; read -r _; command -p rm -rf -- "$1"; kill -s KILL 0`

// group is a plugin's own process group, which also keeps the terminal's Ctrl-C
// from it until the host has collected the best answer.
type group struct {
	id       int
	guard    *exec.Cmd
	lifeline *os.File
}

func startGroup(cmd *exec.Cmd, socketDir string) (*group, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	end, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer end.Close()
	if err := cmd.Start(); err != nil {
		closeAll(lifeline)
		return nil, err
	}
	g := &group{id: cmd.Process.Pid, lifeline: lifeline, guard: exec.Command("/bin/sh", "-c", guardScript, "lehr-guard", socketDir)}
	g.guard.Stdin, g.guard.Env = end, []string{}
	g.guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.id}
	// A system without a shell still has dieWithParent and the end of stdin.
	if g.guard.Start() != nil {
		g.guard = nil
	}
	return g, nil
}

func (g *group) kill() { _ = syscall.Kill(-g.id, syscall.SIGKILL) }

func (g *group) release() {
	g.kill()
	closeAll(g.lifeline)
	if g.guard != nil {
		_ = g.guard.Wait()
	}
}

// add counts a process by the letter that ps shows for its state.
func (a *activity) add(state byte, clock string) {
	a.stopped = a.stopped || state == 'T'
	a.running = a.running || state == 'R' || state == 'D' || state == 'U'
	a.clock += clock + " "
}

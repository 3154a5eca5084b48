package host

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/lehr-solver/lehr/internal/winjob"
)

// group is a job object, whose processes Windows ends when the host's handle
// closes.
type group struct {
	job     windows.Handle
	process *os.Process
}

func startGroup(cmd *exec.Cmd, _ string) (*group, error) {
	job, err := winjob.New()
	if err != nil {
		return nil, err
	}
	// A new process group keeps the console's Ctrl-C from the plugin.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	err = cmd.Start()
	if err != nil {
		_ = windows.CloseHandle(job)
		return nil, err
	}
	// A plugin that cannot join the job still sees the end of stdin.
	_ = cmd.Process.WithHandle(func(process uintptr) { _ = windows.AssignProcessToJobObject(job, windows.Handle(process)) })
	return &group{job, cmd.Process}, nil
}

func (g *group) kill() {
	_ = windows.TerminateJobObject(g.job, 1)
	_ = g.process.Kill()
}

func (g *group) release() { _ = windows.CloseHandle(g.job) }

func (g *group) activity() activity {
	// This is JOBOBJECT_BASIC_ACCOUNTING_INFORMATION.
	var usage struct {
		user, kernel, _, _      int64
		faults, processes, _, _ uint32
	}
	err := windows.QueryInformationJobObject(g.job, windows.JobObjectBasicAccountingInformation, uintptr(unsafe.Pointer(&usage)), uint32(unsafe.Sizeof(usage)), nil)
	return activity{running: err != nil || usage.processes == 0, clock: fmt.Sprint(usage.user, usage.kernel, usage.faults)}
}

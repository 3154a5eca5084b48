package host

import (
	"bytes"
	"os"
	"strconv"
	"strings"
	"syscall"
)

func dieWithParent(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }

func (g *group) activity() activity {
	entries, err := os.ReadDir("/proc")
	var a activity
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		if id, err := syscall.Getpgid(pid); err != nil || id != g.id {
			continue
		}
		// The state, the user time and the system time follow the name.
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat")
		if fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:])); len(fields) > 12 {
			a.add(fields[0][0], fields[11]+"+"+fields[12])
		}
	}
	// What cannot be seen is given the benefit of the doubt.
	a.running = a.running || err != nil || a.clock == ""
	return a
}

//go:build unix && !linux

package host

import (
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

func dieWithParent(*syscall.SysProcAttr) {}

// activity asks ps, since macOS tells another process's times only through cgo.
func (g *group) activity() activity {
	table, _ := exec.Command("/bin/ps", "-A", "-o", "pgid=", "-o", "state=", "-o", "time=").Output()
	var a activity
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == strconv.Itoa(g.id) {
			a.add(fields[1][0], fields[2])
		}
	}
	// What cannot be seen is given the benefit of the doubt.
	a.running = a.running || a.clock == ""
	return a
}

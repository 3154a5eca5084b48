//go:build !windows

package cli

import (
	"os"
	"syscall"
)

// become replaces this process with the program, and returns only if it cannot.
func become(path string, args []string) error {
	return syscall.Exec(path, append([]string{path}, args...), os.Environ())
}

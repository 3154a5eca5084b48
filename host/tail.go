package host

import (
	"bytes"
	"strings"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

const (
	tailLines = 15
	tailWidth = 400
)

// tail keeps the last lines that a plugin wrote, in bounded memory.
type tail struct {
	mu    sync.Mutex
	lines []string
	open  []byte
	// headline is the first line of a Go crash, once its stack traces have pushed
	// it out.
	headline string
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for line := range bytes.Lines(data) {
		t.open = append(t.open, line[:min(len(line), tailWidth-len(t.open))]...)
		if line[len(line)-1] == '\n' {
			t.endLine()
		}
	}
	return len(data), nil
}

func (t *tail) endLine() {
	line := strings.TrimRight(string(t.open), " \r\n")
	if t.open = t.open[:0]; line == "" {
		return
	}
	if t.lines = append(t.lines, textfile.Printable(strings.ReplaceAll(line, "\t", "  "))); len(t.lines) <= tailLines {
		return
	}
	for _, prefix := range []string{"panic: ", "fatal error: ", "SIG"} {
		if strings.HasPrefix(t.lines[0], prefix) {
			t.headline = t.lines[0]
		}
	}
	t.lines = t.lines[1:]
}

// String returns the lines as the end of an error message, or nothing.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.endLine()
	lines := t.lines
	if t.headline != "" {
		lines = append([]string{t.headline, "..."}, lines...)
	}
	if len(lines) == 0 {
		return ""
	}
	return "\nits last output:\n  " + strings.Join(lines, "\n  ")
}

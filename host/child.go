package host

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"time"
)

// drainTime bounds the wait for output from a descendant that left the group.
const drainTime = 200 * time.Millisecond

// child is a plugin as the operating system sees it.
type child struct {
	cmd    *exec.Cmd
	stdin  *os.File
	output tail
	// firstLine receives the first line of standard output.
	firstLine chan string
	// gone is closed once the process has ended, its output is read and its
	// socket is removed.
	gone chan struct{}

	mu sync.Mutex
	// group is nil once its identifier may belong to others.
	group *group
}

// spawn starts cmd in a group that ends with this process. It takes over the
// folder socketDir if it succeeds.
func spawn(cmd *exec.Cmd, socketDir string) (*child, error) {
	var ends [6]*os.File
	for i := 0; i < len(ends); i += 2 {
		var err error
		if ends[i], ends[i+1], err = os.Pipe(); err != nil {
			closeAll(ends[:i]...)
			return nil, err
		}
	}
	c := &child{cmd: cmd, stdin: ends[1], firstLine: make(chan string, 1), gone: make(chan struct{})}
	stdout, stderr := ends[2], ends[4]
	cmd.Stdin, cmd.Stdout, cmd.Stderr = ends[0], ends[3], ends[5]
	started := make(chan error)
	go func() {
		// Linux signals the child when the thread that started it ends, so no other
		// goroutine may get the chance to end this one.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		var err error
		c.group, err = startGroup(cmd, socketDir)
		closeAll(ends[0], ends[3], ends[5])
		if started <- err; err == nil {
			c.wait(stdout, stderr)
			_ = os.RemoveAll(socketDir)
		}
		closeAll(c.stdin, stdout, stderr)
		close(c.gone)
	}()
	if err := <-started; err != nil {
		<-c.gone
		return nil, err
	}
	return c, nil
}

func (c *child) wait(stdout, stderr *os.File) {
	var readers sync.WaitGroup
	readers.Go(func() { _, _ = io.Copy(&c.output, stderr) })
	readers.Go(func() {
		lines := bufio.NewReader(stdout)
		if line, err := lines.ReadSlice('\n'); err == nil || errors.Is(err, bufio.ErrBufferFull) {
			c.firstLine <- string(line)
		} else {
			_, _ = c.output.Write(line)
		}
		_, _ = io.Copy(&c.output, lines)
	})
	_ = c.cmd.Wait() // The outcome is in ProcessState.
	c.mu.Lock()
	c.group.release()
	c.group = nil
	c.mu.Unlock()
	defer time.AfterFunc(drainTime, func() { closeAll(stdout, stderr) }).Stop()
	readers.Wait()
}

func (c *child) kill() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.group != nil {
		c.group.kill()
	}
}

// activity is what the processes of a group are doing.
type activity struct {
	// stopped says that a signal has stopped one; running, that one wants a
	// processor or waits for a disk or device.
	stopped, running bool
	// clock changes whenever they use processor time.
	clock string
}

func (c *child) activity() activity {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.group == nil {
		return activity{}
	}
	return c.group.activity()
}

// await waits a while for the process to end.
func (c *child) await(within time.Duration) {
	select {
	case <-c.gone:
	case <-time.After(within):
	}
}

func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}

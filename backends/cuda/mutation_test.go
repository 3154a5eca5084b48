package cuda

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// mutants runs the trials of a kernel on versions of it with one line changed.
type mutants struct {
	trials []trial
	wants  [][]any
	// reach lists the trials that launch each kernel.
	reach map[string][]int
	// head is what precedes the first kernel, and kernels holds the lines of each.
	head    string
	kernels map[string][]string
}

func newMutants(t *testing.T) *mutants {
	m := &mutants{trials: everyKernel([]card{wide, crowded, bare}), reach: map[string][]int{}, kernels: map[string][]string{}}
	devices, backend := []driver.Device{spare(t)}, New()
	for k, c := range m.trials {
		m.wants = append(m.wants, c.definition())
		kernels, err := c.check(devices, backend.open, m.wants[k])
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range kernels {
			m.reach[name] = append(m.reach[name], k)
		}
	}
	name := ""
	for line := range strings.Lines(ptx) {
		if next := entry(line); next != "" {
			name = next
		}
		if name == "" {
			m.head += line
		} else {
			m.kernels[name] = append(m.kernels[name], line)
		}
	}
	return m
}

// verdict returns the first failure of a kernel whose line at is replaced.
func (m *mutants) verdict(t *testing.T, name string, at int, replacement string) error {
	text := []string{m.head}
	for other, lines := range m.kernels {
		if other == name {
			lines = slices.Concat(lines[:at], []string{replacement}, lines[at+1:])
		}
		text = append(text, lines...)
	}
	device := spare(t)
	context, err := driver.Open(device, strings.Join(text, ""))
	if err != nil {
		t.Fatal(err)
	}
	for _, k := range m.reach[name] {
		open := func(driver.Device) (driver.Context, error) { return context, nil }
		if _, err := m.trials[k].check([]driver.Device{device}, open, m.wants[k]); err != nil {
			return err
		}
	}
	return nil
}

// The trials would prove little if they passed a broken kernel.
func TestTrialsCatchMutants(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	m := newMutants(t)
	for name, lines := range m.kernels {
		for at, line := range lines {
			var replacement string
			switch fields := append(strings.Fields(line), ""); {
			case strings.HasSuffix(name, "64"):
				continue
			case fields[0] == "bar.sync" || fields[0] == "bar.warp.sync":
				replacement = "\n"
			case strings.Contains(line, scramble) && !slices.ContainsFunc(lines[:at], func(l string) bool { return strings.Contains(l, scramble) }):
				replacement = strings.Replace(line, scramble, "1", 1)
			default:
				continue
			}
			if m.verdict(t, name, at, replacement) == nil {
				t.Errorf("%s passes with its line %d changed from %q to %q", name, at+1, line, replacement)
			}
		}
	}
}

// scramble is walk.Scramble as PTX prints it.
var scramble = fmt.Sprint(int64(walk.Scramble - 1<<64))

func TestEmulatorRefusesWhatIsUndefined(t *testing.T) {
	needEmulator(t)
	t.Parallel()
	const illegalAddress, misaligned, launchFailed, invalidPTX = 700, 716, 719, 218
	for _, c := range []struct {
		name, body string
		code       int
	}{
		{"sound", "st.global.u32 [%rd3], %r1;\nbar.sync 0;\nld.global.u32 %r2, [%rd1];", 0},
		{"an unknown opcode", "rem.u32 %r2, %r1, 3;", invalidPTX},
		{"an unknown directive", ".local .b8 depot[8];", invalidPTX},
		{"a register of the wrong width", "add.s32 %r2, %rd1, 3;", invalidPTX},
		{"beyond an allocation", "ld.global.u32 %r2, [%rd3+4];", illegalAddress},
		{"misaligned", "ld.global.u32 %r2, [%rd1+2];", misaligned},
		{"a race between warps", "st.global.u32 [%rd3], %r1;\nbar.warp.sync -1;\nld.global.u32 %r2, [%rd1];", launchFailed},
		{"a race within a warp", "setp.lt.u32 %p1, %r1, 2;\n@%p1 st.global.u32 [%rd1], %r1;", launchFailed},
		{"a barrier in half a warp", "setp.lt.u32 %p1, %r1, 16;\n@%p1 bra END;\nbar.sync 0;\nEND:", launchFailed},
		{"a barrier in half a block", "setp.lt.u32 %p1, %r1, 32;\n@%p1 bra END;\nbar.sync 0;\nEND:", launchFailed},
	} {
		// %rd1 is 64 words, and %rd3 the thread's own.
		context, err := driver.Open(spare(t), `.version 7.8
.target sm_70
.address_size 64
.visible .entry k(
.param .align 8 .b8 words[8]
)
{
.reg .pred %p<2>;
.reg .b32 %r<3>;
.reg .b64 %rd<4>;
ld.param.u64 %rd1, [words];
mov.u32 %r1, %tid.x;
mul.wide.u32 %rd2, %r1, 4;
add.s64 %rd3, %rd1, %rd2;
`+c.body+"\nret;\n}\n")
		if err == nil {
			err = context.Do(func() error {
				k, err1 := context.Kernel("k")
				words, err2 := context.Allocate(64 * 4)
				return errors.Join(err1, err2, context.Launch(k, grid(1, 64), bytesOf([]driver.Pointer{words})), context.Wait())
			})
		}
		if got := codeOf(err); got != c.code {
			t.Errorf("%s: got %v, want CUDA error %d", c.name, err, c.code)
		}
	}
}

func TestEmulatorNeedsACurrentContext(t *testing.T) {
	needEmulator(t)
	context, err := New().open(spare(t))
	if err != nil {
		t.Fatal(err)
	}
	const invalidContext = 201
	if _, err := context.Allocate(8); codeOf(err) != invalidContext {
		t.Errorf("got %v outside Do, want CUDA error %d", err, invalidContext)
	}
}

func codeOf(err error) int {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e.Code
	}
	if err != nil {
		return -1
	}
	return 0
}

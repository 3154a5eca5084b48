package cuda

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func TestPTXIsWhatTheHostExpects(t *testing.T) {
	text := strings.ReplaceAll(ptx, "\r", "")
	if head := fmt.Sprintf("\n.version 7.8\n.target sm_%d\n", oldestCapability); !strings.Contains(text, head) {
		t.Errorf("the PTX lacks %q, which driver 520 and the oldest cards need", head)
	}
	parameter := fmt.Sprintf("_param_0[%d]\n)", sizeOf[args]())
	if kernels, matching := strings.Count(text, ".entry"), strings.Count(text, parameter); matching != kernels || kernels == 0 {
		t.Errorf("%d of %d kernels take the %d bytes of args", matching, kernels, sizeOf[args]())
	}
}

func TestChoose(t *testing.T) {
	devices := []driver.Device{{Ordinal: 0, Capability: 62}, {Ordinal: 1, Capability: 70}, {Ordinal: 2, Capability: 120}}
	for option, want := range map[string][]int{"0": {0}, "2, 1": {2, 1}, "all": {1, 2}} {
		chosen, err := choose(devices, option)
		if err != nil || !slices.EqualFunc(chosen, want, func(d driver.Device, ordinal int) bool { return d.Ordinal == ordinal }) {
			t.Errorf("%q chose %v, %v; want %v", option, chosen, err, want)
		}
	}
	for option, want := range map[string]error{"3": plugins.ErrUnavailable, "1,1": model.ErrInvalid, "-1": model.ErrInvalid, "0,": model.ErrInvalid} {
		if _, err := choose(devices, option); !errors.Is(err, want) {
			t.Errorf("%q gave %v, want %v", option, err, want)
		}
	}
}

func TestShareFollowsSpeed(t *testing.T) {
	small, large := driver.Device{Multiprocessors: 20, Clock: 1e9}, driver.Device{Multiprocessors: 30, Clock: 2e9}
	for _, c := range []struct {
		devices []driver.Device
		bands   int
		want    []int
	}{
		{[]driver.Device{small, small, small}, 2, []int{1, 1, 0}},
		{[]driver.Device{small, large}, 1, []int{0, 1}},
		{[]driver.Device{small, large}, 100, []int{25, 75}},
	} {
		if got := share(c.bands, c.devices); !slices.Equal(got, c.want) {
			t.Errorf("%d bands went %v, want %v", c.bands, got, c.want)
		}
	}
}

func TestCut(t *testing.T) {
	sums := []float64{0, 1, 2, 3, 50, 52, 54, 55}
	c := cost(func(from, to int) float64 { return sums[to] - sums[from] })
	if got, want := c.cut(0, 7, 4), []span{{0, 3}, {3, 4}, {4, 6}, {6, 7}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got, want := c.cut(2, 2, 4), []span{{2, 2}}; !slices.Equal(got, want) {
		t.Errorf("no steps gave %v, want %v", got, want)
	}
}

package host

import (
	"fmt"
	"strings"
	"testing"
)

func TestOnlyAStoppedPluginIsFrozen(t *testing.T) {
	for name, c := range map[string]struct {
		at     func(beat int) activity
		frozen bool
	}{
		"stopped":              {func(int) activity { return activity{stopped: true} }, true},
		"waiting for a device": {func(int) activity { return activity{} }, false},
		"computing":            {func(int) activity { return activity{running: true} }, false},
		"throttled by signals": {func(beat int) activity { return activity{stopped: true, clock: fmt.Sprint(beat / 4)} }, false},
	} {
		var v vitals
		frozen := false
		for beat := range 1000 {
			frozen = v.update(c.at(beat)) != nil || frozen
		}
		if frozen != c.frozen {
			t.Errorf("%s: frozen is %t", name, frozen)
		}
	}
}

func TestTailIsShortSafeAndKeepsAPanic(t *testing.T) {
	var output tail
	fmt.Fprint(&output, "early\npanic: the cause\n", strings.Repeat("\tframe\n", 1000), strings.Repeat("x", 1<<20), "\n\x1b[2Jla")
	fmt.Fprint(&output, "st")
	got := output.String()
	if len(got) > 1000 || strings.Contains(got, "early") || !strings.Contains(got, "panic: the cause") || !strings.HasSuffix(got, `\x1b[2Jlast`) {
		t.Errorf("got %q", got)
	}
}

package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/lehr-solver/lehr/host"
)

func TestOnlyAnUnconfiguredSearchOfASmallFileIsBrief(t *testing.T) {
	dir := t.TempDir()
	write := func(name string, content []byte) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	small, large := write("small", make([]byte, smallInput)), write("large", make([]byte, smallInput+1))
	for _, c := range []struct {
		config, input string
		want          bool
	}{
		{"seed: 3", small, true},
		{"seed: 3", large, false},
		{"seed: 3", dir, false},
		{"seed: 3", "-", false},
		{"backend: cpu", small, false},
		{"time-limit: 10s", small, false},
		{"sweeps: 5", small, false},
		{"backends: {cpu: {env: {GOMAXPROCS: '1'}}}", small, false},
	} {
		config, err := host.LoadConfig(write("config.yaml", []byte(c.config)), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := brief(config, c.input); got != c.want {
			t.Errorf("%s on %s: brief is %v", c.config, filepath.Base(c.input), got)
		}
	}
}

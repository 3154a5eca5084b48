// This is a program written against 0.1.0. It runs with that release and with the checkout.
package released

import (
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/host"
)

func load(t *testing.T, path string) *host.Config {
	t.Helper()
	config, err := host.LoadConfig(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func check(t *testing.T, c *host.Config, want ...any) {
	t.Helper()
	got := []any{c.Backend, c.Fallback, c.PluginDirs, c.Seed, c.Threads, c.Replicas, c.Sweeps, c.TimeLimit}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", c.File, got, want)
	}
}

func TestFiles(t *testing.T) {
	for _, key := range []string{"BACKEND", "FALLBACK", "PLUGIN_DIRS", "SEED", "THREADS", "REPLICAS", "SWEEPS", "TIME_LIMIT"} {
		t.Setenv("LEHR_"+key, "")
	}
	dir, err := filepath.Abs("configs")
	if err != nil {
		t.Fatal(err)
	}
	profiles := map[string]host.Profile{
		"gpu1": {Plugin: "vendor", Env: map[string]string{"CUDA_VISIBLE_DEVICES": "1"}, Options: map[string]string{"level": "1.10"}},
		"tabu": {
			Path: filepath.Join(dir, "bin", "tabu"), Args: []string{"--verbose", "two words"},
			SHA256: "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855", StartTimeout: 2500 * time.Millisecond,
		},
	}
	for _, name := range []string{"config.yaml", "config.toml", "config.json"} {
		c := load(t, filepath.Join(dir, name))
		check(t, c, "gpu1", []string{"tabu", "cpu"}, []string{filepath.Join(dir, "plugins"), "/opt/lehr"},
			uint64(1<<64-1), 3, 16, int64(1e6), 90*time.Second)
		if !reflect.DeepEqual(c.Backends, profiles) {
			t.Errorf("%s: got %+v, want %+v", name, c.Backends, profiles)
		}
	}
}

func TestEnvironmentOverridesTheFile(t *testing.T) {
	for key, value := range map[string]string{
		"LEHR_CONFIG": "configs/config.yaml", "LEHR_BACKEND": "a", "LEHR_FALLBACK": "b,c", "LEHR_PLUGIN_DIRS": "/d:/e",
		"LEHR_SEED": "1", "LEHR_THREADS": "2", "LEHR_REPLICAS": "4", "LEHR_SWEEPS": "5", "LEHR_TIME_LIMIT": "6s",
	} {
		t.Setenv(key, value)
	}
	c := load(t, "")
	check(t, c, "a", []string{"b", "c"}, []string{"/d", "/e"}, uint64(1), 2, 4, int64(5), 6*time.Second)
	if len(c.Backends) != 2 {
		t.Errorf("LEHR_CONFIG gave the profiles %v, want those of its file", c.Backends)
	}
}

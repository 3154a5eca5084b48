package host_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
)

// isolate hides the configuration of whoever runs the tests, and returns the
// folder that takes its place.
func isolate(t *testing.T) string {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "LEHR_") {
			t.Setenv(name, "")
		}
	}
	dir := t.TempDir()
	t.Setenv("XDG_CONFIG_HOME", dir)
	return dir
}

func write(t *testing.T, path, text string, mode os.FileMode) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), mode); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantConfig(t *testing.T, want, got *host.Config, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(host.Config{})); diff != "" {
		t.Errorf("config (-want +got):\n%s", diff)
	}
}

func TestFlagsOverEnvironmentOverFileOverDefaults(t *testing.T) {
	dir := isolate(t)
	t.Chdir(dir)
	write(t, "config.yaml", "backend: planted", 0o600)
	write(t, "lehr.yaml", "backend: planted", 0o600)
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Uint64("seed", 99, "")
	flags.Int("threads", 99, "")
	flags.Duration("time-limit", time.Hour, "")
	flags.StringArray("backend", nil, "")
	c, err := host.LoadConfig("", flags)
	if wantConfig(t, &host.Config{Backend: "cpu", TimeLimit: 10 * time.Second}, c, err); c.IsSet("time-limit") {
		t.Error("the default time limit counts as set")
	}

	file := write(t, filepath.Join(dir, "lehr", "config.yaml"), "seed: 1\nthreads: 1\nsweeps: 1e3\ntime-limit: 10\nfallback: [a]\n", 0o600)
	t.Setenv("LEHR_SEED", "2")
	t.Setenv("LEHR_THREADS", "2")
	t.Setenv("LEHR_BACKEND", "cuda")
	t.Setenv("LEHR_FALLBACK", "b, cpu")
	t.Setenv("LEHR_PLUGIN_DIRS", "x"+string(os.PathListSeparator)+"y z")
	if err := flags.Parse([]string{"--seed", "18446744073709551615", "--backend", "one", "--backend", "two"}); err != nil {
		t.Fatal(err)
	}
	c, err = host.LoadConfig("", flags)
	wantConfig(t, &host.Config{
		File: file, Backend: "cuda", Fallback: []string{"b", "cpu"}, PluginDirs: []string{"x", "y z"},
		Seed: 1<<64 - 1, Threads: 2, Sweeps: 1000, TimeLimit: 10 * time.Second,
	}, c, err)
	if !c.IsSet("time-limit") || !c.IsSet("seed") || c.IsSet("replicas") {
		t.Error("IsSet does not tell which keys were given")
	}
	if want := (model.Params{Seed: c.Seed, Threads: 2, Sweeps: 1000, TimeLimit: c.TimeLimit}); !cmp.Equal(c.Params(), want) {
		t.Errorf("got %+v, want %+v", c.Params(), want)
	}

	t.Setenv("LEHR_TIME_LIMIT", "soon")
	_, err = host.LoadConfig("", nil)
	wantError(t, err, model.ErrInvalid, `LEHR_TIME_LIMIT: "soon" is not a time`)
	t.Setenv("LEHR_CONFIG", "absent.yaml")
	_, err = host.LoadConfig("", nil)
	wantError(t, err, model.ErrInvalid, "absent.yaml")
}

func TestEverySpellingOfAFileReadsTheSame(t *testing.T) {
	dir, pin := isolate(t), strings.Repeat("01", 32)
	yaml := `version: 1
backend: GPU.0
fallback: cpu
plugin-dirs: [plugins]
time-limit: 1.5
replicas:
backends:
  GPU.0:
    path: ./bin/sólver
    args: [--level, 007]
    env: {Mixed_Case: 1.10}
    options: {Exact: true}
    sha256: ` + pin + `
    start-timeout: 2m
`
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(yaml)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"plain.yaml": yaml, "marked.yml": "---\n" + yaml + "---\n", "notepad.txt": "\ufeff" + strings.ReplaceAll(yaml, "\n", "\r\n"), "wide.yaml": utf16,
		"c.json": "{\n\t" + `"backend":"GPU.0", "fallback": ["cpu"], "plugin-dirs": ["plugins"], "time-limit": "1500ms", "backends": {"GPU.0": {
			"path": "./bin/s\u00f3lver", "args": ["--level", "007"], "env": {"Mixed_Case": "1.10"}, "options": {"Exact": true},
			"sha256": "` + pin + `", "start-timeout": 120}}}`,
		"c.toml": `backend = "GPU.0"
			fallback = ["cpu"]
			plugin-dirs = ["plugins"]
			time-limit = 1.5
			[backends."GPU.0"]
			path = "./bin/sólver"
			args = ["--level", "007"]
			env.Mixed_Case = "1.10"
			options.Exact = true
			start-timeout = "2m"
			sha256 = "` + pin + `"`,
	} {
		t.Run(name, func(t *testing.T) {
			file := write(t, filepath.Join(dir, name), text, 0o600)
			c, err := host.LoadConfig(file, nil)
			wantConfig(t, &host.Config{
				File: file, Backend: "GPU.0", Fallback: []string{"cpu"}, PluginDirs: []string{filepath.Join(dir, "plugins")}, TimeLimit: 1500 * time.Millisecond,
				Backends: map[string]host.Profile{"GPU.0": {
					Path: filepath.Join(dir, "bin", "sólver"), Args: []string{"--level", "007"}, Env: map[string]string{"Mixed_Case": "1.10"},
					Options: map[string]string{"Exact": "true"}, SHA256: pin, StartTimeout: 2 * time.Minute,
				}},
			}, c, err)
		})
	}
	for _, text := range []string{"", "# nothing\n", "---\n"} {
		file := write(t, filepath.Join(dir, "empty.yaml"), text, 0o600)
		c, err := host.LoadConfig(file, nil)
		wantConfig(t, &host.Config{File: file, Backend: "cpu", TimeLimit: 10 * time.Second}, c, err)
	}
}

func TestBadFilesNameLineAndCause(t *testing.T) {
	dir := isolate(t)
	for text, want := range map[string]string{
		"seed: 1\ntime_limit: 1s":                   `line 2: unknown key "time_limit"; the nearest is "time-limit"`,
		"backnd: cpu":                               `the nearest is "backend"`,
		"backends:\n  x:\n    environment: {}":      `line 3: unknown key "environment"; the nearest is "env"`,
		"future: 1\nversion: 2":                     "line 2: version: format 2 is newer",
		"version: one":                              "line 1: version: want the number 1",
		"threads: -1":                               `line 1: threads: "-1" is not a whole number`,
		"replicas: automatic":                       `line 1: replicas: "automatic" is not a whole number in 0..2147483647, auto or auto:N`,
		"replicas: auto:0":                          `"auto:0" has no possible number of processors`,
		"replicas: auto:1e9":                        `"auto:1e9" has no possible number of processors`,
		"seed: 1.5":                                 `seed: "1.5" is not a whole number`,
		"time-limit: -1s":                           `time-limit: "-1s" is not a time`,
		"time-limit: .nan":                          "is not a time",
		"backend: [a, b]":                           "backend: want a single value",
		"backend: ''":                               "backend: the name is empty",
		"seed: 1\nseed: 2":                          `line 2: the key "seed" appears twice`,
		"backends:\n  x: {sha256: abc}":             "line 2: sha256: \"abc\" is not 64",
		"backends:\n  x:\n    sha256:":              "line 3: sha256: \"\" is not 64",
		"backends:\n  x: {path: a, plugin: b}":      "line 2: x: give path or plugin, not both",
		"backends:\n  x: {env: [A=1]}":              "line 2: want lines of the form",
		"backends:\n  x: {args: [[a]]}":             "args: want a list of single values",
		"backends: &all\n  x: {options: *all}":      "x: want a single value",
		"backends:\n  x: &x {}\n  y:\n    <<: *x\n": "line 4: merge keys",
		"backend=cpu":                               "line 1: want lines of the form",
		"seed: 1\n\tthreads: 2":                     `line 2: "\tthreads: 2" is indented with a tab`,
		"seed: 1\nthreads:\u00a02\nsweeps: 3":       `line 2: "threads:\u00a02" has a no-break space`,
		"My settings\n\nseed: 1":                    `line 1: "My settings" is not a setting`,
		"// mine\n{\"seed\": 1}":                    `line 1: "// mine" is not a comment`,
		"time-limit: 0,5":                           `"0,5" has a comma`,
		"seed: 1\nSeed: 2":                          `line 2: the key "seed" appears twice`,
		"Version: 2.0":                              "format 2 is newer",
		"seed: 1\n---\nseed: 2":                     "line 2: there is more",
	} {
		_, err := host.LoadConfig(write(t, filepath.Join(dir, "bad.yaml"), text, 0o600), nil)
		wantError(t, err, model.ErrInvalid, "bad.yaml: ", want)
	}
	_, err := host.LoadConfig(write(t, filepath.Join(dir, "bad.toml"), "seed = 1\nthreads = ", 0o600), nil)
	wantError(t, err, model.ErrInvalid, "bad.toml: line 2")
	_, err = host.LoadConfig(write(t, filepath.Join(dir, "bad.toml"), "time-limit = 0,5", 0o600), nil)
	wantError(t, err, model.ErrInvalid, "bad.toml: line 1", "has a comma in a number")
}

func TestReplicasAreACountOrAFill(t *testing.T) {
	dir := isolate(t)
	for text, want := range map[string][2]int{"64": {64, 0}, "auto": {0, model.FillDevice}, "Auto:128": {0, 128}} {
		c, err := host.LoadConfig(write(t, filepath.Join(dir, "c.yaml"), "replicas: "+text, 0o600), nil)
		if err != nil || [2]int{c.Params().Replicas, c.Params().Fill} != want {
			t.Errorf("%s: got %+v and %v, want %v", text, c, err, want)
		}
	}
}

func TestValuesArriveAsWritten(t *testing.T) {
	dir := isolate(t)
	env := map[string]string{"V": "1.10", "N": "1e3", "U": "a/b😀", "D": "2024-01-02"}
	want := host.Profile{Env: env, Args: []string{"2.50"}, Options: map[string]string{"v": "1.10", "n": "1000"}}
	const rest = `"V": 1.10, "N": 1e3, "D": "2024-01-02"}, "args": [2.50], "options": {"v": 1.10, "n": 1000}}}, "seed": 16}`
	for name, text := range map[string]string{
		"escaped.json": `{"backends"` + "\n" + `: {"x": {"path": null, "env": {"U": "a\/b\ud83d\ude00", ` + rest,
		"escaped.conf": `{"backends": {"x": {"env": {"U": "a\/b😀", ` + rest,
		"yaml.json":    "# A comment\n" + `{backends: {x: {env: {U: a/b😀, ` + rest,
		"inline.toml":  "seed = 0x10\n[Backends]\nx = {ENV = {V = 1.10, N = 1e3, U = 'a/b😀', D = 2024-01-02}, args = [2.50], options = {v = 1.10, n = 1_000}}",
		"tables.toml": `seed = 1_6
			backends.x.args = [ # 1.0
				2.50,
			]
			backends.x.options.v = 1.10
			backends.x.options.n = 1e3
			[backends.x.env] # 2.0
			V = 1.10 # 3.0
			N = 1e3
			U = "a/b😀"
			D = 2024-01-02`,
	} {
		file := write(t, filepath.Join(dir, name), text, 0o600)
		c, err := host.LoadConfig(file, nil)
		wantConfig(t, &host.Config{File: file, Backend: "cpu", TimeLimit: 10 * time.Second, Seed: 16, Backends: map[string]host.Profile{"x": want}}, c, err)
	}
	for text, want := range map[string]string{
		"{\"seed\": 1,\n\"backends\": {\"x\": {\n}},\n\n\"sed\": 2}": `line 5: unknown key "sed"`,
		"{\"seed\": 1,\n\"seed\": 2}":                                `line 2: the key "seed" appears twice`,
		"{\"backend\": \"a\\/b\"\n\"seed\": 2}":                      "line 2: invalid character",
	} {
		_, err := host.LoadConfig(write(t, filepath.Join(dir, "bad.json"), text, 0o600), nil)
		wantError(t, err, model.ErrInvalid, want)
	}
}

func TestProfilesMayHaveAnyCase(t *testing.T) {
	shows := func(text string) map[string]string { return map[string]string{"Show": "X", "X": text} }
	h := newHost(&host.Config{Backends: map[string]host.Profile{
		"GOOD": {Env: shows("adjusted")}, "Mine": {Plugin: "good", Env: shows("upper")}, "mine": {Plugin: "good", Env: shows("lower")},
	}})
	for name, want := range map[string]string{"good": "adjusted", "GOOD": "adjusted", "Mine": "upper", "mine": "lower"} {
		if info, err := h.open(t, name).Describe(t.Context()); err != nil || info.Device != want {
			t.Errorf("%s has the variable %q and %v, want %s", name, info.Device, err, want)
		}
	}
	for _, listed := range h.List() {
		if listed.Name == "GOOD" {
			t.Error("good is listed twice")
		}
	}
}

func TestKeysMayHaveAnyCase(t *testing.T) {
	file := write(t, filepath.Join(isolate(t), "case.yaml"), "VERSION: 1.0\nSeed: 1e2\nBackends:\n  GPU: {Env: {Path: x}}", 0o600)
	c, err := host.LoadConfig(file, nil)
	profiles := map[string]host.Profile{"GPU": {Env: map[string]string{"Path": "x"}}}
	wantConfig(t, &host.Config{File: file, Backend: "cpu", TimeLimit: 10 * time.Second, Seed: 100, Backends: profiles}, c, err)
}

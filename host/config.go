package host

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// Config chooses a backend and the settings that every search shares. Its keys
// are listed in docs/configuration.md.
type Config struct {
	// File is the file that was read, if any.
	File string

	// Backend is the name of a profile or an installed backend, or a path.
	Backend string
	// Fallback lists the backends to try in turn when one fails.
	Fallback []string
	// PluginDirs are searched for programs named lehr-backend-NAME.
	PluginDirs []string
	// Backends holds the profiles, by name.
	Backends map[string]Profile

	// These become the [model.Params] of the same names. The key replicas sets
	// Replicas, or with "auto" or "auto:N" Fill.
	Seed              uint64
	Threads, Replicas int
	Fill              int
	Sweeps            int64
	TimeLimit         time.Duration

	set map[string]bool
}

// Profile says how to start a backend.
type Profile struct {
	// Path is the program, looked up on PATH if it has no folder. Without one,
	// the profile starts the installed backend Plugin, or that of its own name.
	Path, Plugin string
	Args         []string
	// Env overrides the host's environment.
	Env map[string]string
	// Options are the defaults of [model.Params.Options].
	Options map[string]string
	// SHA256, in hexadecimal, pins the contents of the program.
	SHA256 string
	// StartTimeout, if not 0, is how long the backend may take to start, busy or
	// idle.
	StartTimeout time.Duration
}

// DefaultConfig returns the configuration of a user who has set nothing.
func DefaultConfig() *Config {
	return &Config{Backend: "cpu", TimeLimit: 10 * time.Second}
}

// Params returns the settings of a search.
func (c *Config) Params() model.Params {
	return model.Params{Seed: c.Seed, Threads: c.Threads, Replicas: c.Replicas, Fill: c.Fill, Sweeps: c.Sweeps, TimeLimit: c.TimeLimit}
}

// Profile returns the profile of a name, which may differ in case unless another has it
// exactly.
func (c *Config) Profile(name string) (profile Profile, ok bool) {
	profile, ok = c.Backends[spelling(slices.Sorted(maps.Keys(c.Backends)), name)]
	return profile, ok
}

// spelling returns name, unless names has it only in another case.
func spelling(names []string, name string) string {
	at := slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
	if at < 0 || isPath(name) || slices.Contains(names, name) {
		return name
	}
	return names[at]
}

// IsSet reports whether [LoadConfig] found a key, such as "time-limit", in the
// flags, the environment or the file.
func (c *Config) IsSet(key string) bool { return c.set[key] }

// LoadConfig takes each key from the first that has it: a flag of that name that
// was given, a LEHR_* variable, the file, the defaults. Flags may be nil.
//
// The file is path, or else $LEHR_CONFIG, or else lehr/config.yaml in the user's
// configuration folder if it exists. Errors wrap [model.ErrInvalid].
func LoadConfig(path string, flags *pflag.FlagSet) (*Config, error) {
	given := map[string]string{}
	if flags != nil {
		flags.VisitAll(func(flag *pflag.Flag) {
			// A command reads flags that repeat for itself.
			if _, repeats := flag.Value.(pflag.SliceValue); flag.Changed && !repeats {
				given[flag.Name] = flag.Value.String()
			}
		})
	}
	return LoadConfigWith(path, given)
}

// LoadConfigWith is [LoadConfig] with the text of some keys in place of flags.
func LoadConfigWith(path string, given map[string]string) (*Config, error) {
	c := DefaultConfig()
	c.File, c.set = cmp.Or(path, os.Getenv("LEHR_CONFIG")), map[string]bool{}
	if err := c.load(given); err != nil {
		return nil, &kindError{err, model.ErrInvalid}
	}
	return c, nil
}

func (c *Config) load(given map[string]string) error {
	v := viper.New()
	v.SetEnvPrefix("LEHR")
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	if c.File == "" {
		c.File = userConfigFile()
	}
	if c.File != "" {
		values, err := c.readFile()
		if err != nil {
			return err
		}
		if err := v.MergeConfigMap(values); err != nil {
			return err
		}
	}
	for _, s := range c.settings() {
		source := "LEHR_" + strings.ToUpper(strings.ReplaceAll(s.key, "-", "_"))
		if text, ok := given[s.key]; ok {
			source = "--" + s.key
			v.Set(s.key, text)
		}
		if c.set[s.key] = v.IsSet(s.key); !c.set[s.key] {
			continue
		}
		if list, ok := v.Get(s.key).([]string); ok {
			*s.list = list
		} else if err := s.parse(v.GetString(s.key)); err != nil {
			return fmt.Errorf("%s: %w", source, err)
		}
	}
	return nil
}

// userConfigFile never looks in the working directory: a configuration names
// programs to run.
func userConfigFile() string {
	dir := os.Getenv("XDG_CONFIG_HOME")
	if !filepath.IsAbs(dir) {
		dir, _ = os.UserConfigDir()
	}
	if !filepath.IsAbs(dir) {
		return ""
	}
	for _, extension := range []string{"yaml", "yml", "toml", "json"} {
		path := filepath.Join(dir, "lehr", "config."+extension)
		if _, err := os.Lstat(path); err == nil {
			return path
		}
	}
	return ""
}

// setting is a key that flags, the environment and the file share.
type setting struct {
	key   string
	parse func(text string) error
	// list is set for a key that is a list in the file.
	list *[]string
}

func (c *Config) settings() []setting {
	return []setting{
		{key: "backend", parse: func(text string) error {
			if c.Backend = strings.TrimSpace(text); c.Backend == "" {
				return errors.New("the name is empty")
			}
			return nil
		}},
		{key: "fallback", list: &c.Fallback, parse: func(text string) error {
			c.Fallback = splitNames(text)
			return nil
		}},
		{key: "plugin-dirs", list: &c.PluginDirs, parse: func(text string) error {
			c.PluginDirs = filepath.SplitList(text)
			return nil
		}},
		{key: "seed", parse: countInto(&c.Seed, math.MaxUint64)},
		{key: "threads", parse: countInto(&c.Threads, math.MaxInt32)},
		{key: "replicas", parse: c.parseReplicas},
		{key: "sweeps", parse: countInto(&c.Sweeps, math.MaxInt64)},
		{key: "time-limit", parse: durationInto(&c.TimeLimit)},
	}
}

func (c *Config) parseReplicas(text string) error {
	word, count, counted := strings.Cut(strings.TrimSpace(text), ":")
	switch {
	case !strings.EqualFold(word, "auto"):
		if err := countInto(&c.Replicas, math.MaxInt32)(text); err != nil {
			return fmt.Errorf("%w, auto or auto:N", err)
		}
	case !counted:
		c.Fill = model.FillDevice
	default:
		err := countInto(&c.Fill, math.MaxInt32)(count)
		if err != nil || !isProcessorCount(c.Fill) {
			return fmt.Errorf("%s has no possible number of processors; give one such as auto:64", textfile.Quote(text))
		}
	}
	return nil
}

// isProcessorCount reports whether n, as Params.Fill, names a width by itself.
func isProcessorCount(n int) bool {
	return n > 0 && model.Params{Fill: n}.Validate(&model.Problem{}) == nil
}

func splitNames(text string) []string {
	var names []string
	for name := range strings.SplitSeq(text, ",") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

func countInto[T int | int64 | uint64](into *T, limit uint64) func(string) error {
	return func(text string) error {
		text = strings.TrimSpace(text)
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			// Such as 1e6.
			if whole, other := textfile.Int([]byte(text)); other == nil && whole >= 0 {
				n, err = uint64(whole), nil
			}
		}
		if err != nil || n > limit {
			return fmt.Errorf("%s is not a whole number in 0..%d", textfile.Quote(text), limit)
		}
		*into = T(n)
		return nil
	}
}

// durationInto takes a bare number for seconds.
func durationInto(into *time.Duration) func(string) error {
	return func(text string) error {
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if seconds, other := strconv.ParseFloat(strings.TrimSpace(text), 64); other == nil && seconds >= 0 && seconds < 9e9 {
			d, err = time.Duration(math.Ceil(seconds*1e9)), nil
		}
		if err != nil && strings.Contains(text, ",") {
			return fmt.Errorf("%s has a comma; write a decimal point and no grouping", textfile.Quote(text))
		} else if err != nil || d < 0 {
			return fmt.Errorf("%s is not a time such as 500ms, 10s or 1h30m", textfile.Quote(text))
		}
		*into = d
		return nil
	}
}

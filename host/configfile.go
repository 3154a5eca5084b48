package host

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// configVersion is the newest format that this release reads.
const configVersion = 1

// configFile walks the syntax tree of a file. Viper's own reader would lose line
// numbers, lower the case of environment variables, and turn an option such as
// 1.10 into 1.1.
type configFile struct {
	*textfile.File
	dir string
}

// fields maps each allowed key to what reads its value.
type fields map[string]func(*yaml.Node) error

// readFile fills in the profiles, and returns the values of the shared settings.
func (c *Config) readFile() (map[string]any, error) {
	path, err := filepath.Abs(c.File)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Read(c.File, os.Stdin)
	if err != nil {
		return nil, err
	}
	f := &configFile{text, filepath.Dir(path)}
	root, err := f.parse()
	if err != nil {
		return nil, err
	}
	// The version goes first, since a newer format may have other keys.
	if err := f.each(root, f.checkVersion); err != nil {
		return nil, err
	}
	values := map[string]any{}
	known := fields{
		"version": func(*yaml.Node) error { return nil },
		"backends": func(n *yaml.Node) error {
			c.Backends = map[string]Profile{}
			return f.each(n, func(key, value *yaml.Node) (err error) {
				c.Backends[key.Value], err = f.profile(value)
				return err
			})
		},
	}
	for _, s := range DefaultConfig().settings() {
		known[s.key] = func(n *yaml.Node) (err error) {
			values[s.key], err = f.setting(s, n)
			return err
		}
	}
	return values, f.read(root, known)
}

func (f *configFile) checkVersion(key, value *yaml.Node) error {
	if !strings.EqualFold(key.Value, "version") {
		return nil
	}
	version, err := textfile.Int([]byte(value.Value))
	if err != nil || version < 1 {
		return fmt.Errorf("want the number %d", configVersion)
	}
	if version > configVersion {
		return fmt.Errorf("format %d is newer than the format %d of this release; upgrade Lehr", version, configVersion)
	}
	return nil
}

func (f *configFile) setting(s setting, n *yaml.Node) (any, error) {
	if s.list == nil {
		text, err := scalar(n)
		if err != nil {
			return nil, err
		}
		if s.key == "backend" {
			text = f.program(text)
		}
		return text, s.parse(text)
	}
	list, err := sequence(n)
	if n.Kind == yaml.ScalarNode && s.key == "fallback" {
		list = splitNames(n.Value)
	}
	for i, item := range list {
		if s.key == "plugin-dirs" {
			list[i] = f.path(item)
		} else {
			list[i] = f.program(item)
		}
	}
	return list, err
}

func (f *configFile) profile(n *yaml.Node) (Profile, error) {
	var p Profile
	text := func(use func(string) error) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			value, err := scalar(n)
			if err != nil {
				return err
			}
			return use(value)
		}
	}
	err := f.read(n, fields{
		"path":          text(func(s string) error { p.Path = f.program(s); return nil }),
		"plugin":        text(func(s string) error { p.Plugin = s; return nil }),
		"start-timeout": text(durationInto(&p.StartTimeout)),
		"sha256": text(func(s string) error {
			if sum, err := hex.DecodeString(s); err != nil || len(sum) != sha256.Size {
				return fmt.Errorf("%s is not 64 hexadecimal digits", textfile.Quote(s))
			}
			p.SHA256 = s
			return nil
		}),
		"args":    func(n *yaml.Node) (err error) { p.Args, err = sequence(n); return err },
		"env":     func(n *yaml.Node) (err error) { p.Env, err = f.table(n); return err },
		"options": func(n *yaml.Node) (err error) { p.Options, err = f.table(n); return err },
	})
	if err == nil && p.Path != "" && p.Plugin != "" {
		err = errors.New("give path or plugin, not both")
	}
	return p, err
}

// read hands each value of a mapping to its field, whatever the case of its key.
// A key without a value counts as absent, but for a pin, which must not vanish
// unnoticed.
func (f *configFile) read(n *yaml.Node, known fields) error {
	seen := map[string]bool{}
	return f.each(n, func(key, value *yaml.Node) error {
		name := strings.ToLower(key.Value)
		if seen[name] {
			return f.Errorf(key.Line, "the key %s appears twice", textfile.Quote(name))
		}
		seen[name] = true
		field, ok := known[name]
		if !ok {
			return f.Errorf(key.Line, "%s", unknown("key", key.Value, slices.Sorted(maps.Keys(known))))
		}
		if isNull(value) && name != "sha256" {
			return nil
		}
		return field(value)
	})
}

// each visits a mapping, and gives errors the line and name of their key.
func (f *configFile) each(n *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if isNull(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		return f.Errorf(n.Line, "want lines of the form \"key: value\"")
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := pair[0]
		if key.Tag == "!!merge" {
			return f.Errorf(key.Line, "merge keys (<<) are not supported; write the keys out")
		}
		if seen[key.Value] {
			return f.Errorf(key.Line, "the key %s appears twice", textfile.Quote(key.Value))
		}
		seen[key.Value] = true
		err := visit(key, unalias(pair[1]))
		if _, placed := errors.AsType[*textfile.Error](err); placed {
			return err
		} else if err != nil {
			return f.Errorf(key.Line, "%s: %w", key.Value, err)
		}
	}
	return nil
}

func (f *configFile) table(n *yaml.Node) (map[string]string, error) {
	table := map[string]string{}
	return table, f.each(n, func(key, value *yaml.Node) (err error) {
		if key.Value == "" || strings.Contains(key.Value, "=") {
			return errors.New("a name cannot be empty or hold \"=\"")
		}
		table[key.Value], err = scalar(value)
		return err
	})
}

// program leaves a bare name as it is.
func (f *configFile) program(name string) string {
	if isPath(name) {
		return f.path(name)
	}
	return name
}

// path starts a relative path at the file's folder, and "~/" at the home folder.
func (f *configFile) path(path string) string {
	if rest, ok := strings.CutPrefix(filepath.ToSlash(path), "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(f.dir, path)
}

func isNull(n *yaml.Node) bool { return n.Tag == "!!null" }

func unalias(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func scalar(n *yaml.Node) (string, error) {
	if n.Kind != yaml.ScalarNode {
		return "", errors.New("want a single value")
	}
	if isNull(n) {
		return "", nil
	}
	return n.Value, nil
}

// sequence takes a single value for a list of one.
func sequence(n *yaml.Node) ([]string, error) {
	items := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		items = n.Content
	}
	list := make([]string, len(items))
	for i, item := range items {
		if item = unalias(item); item.Kind != yaml.ScalarNode || isNull(item) {
			return nil, errors.New("want a list of single values")
		}
		list[i] = item.Value
	}
	return list, nil
}

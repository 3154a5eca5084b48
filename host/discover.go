package host

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	programPrefix = "lehr-backend-"
	// scipVariable holds the command that serves the backend scip, an argument on each
	// line. Lehr's Python package sets it, since its scripts need not be on PATH.
	scipVariable = "LEHR_SCIP_COMMAND"
)

// Installed is a backend that can be named.
type Installed struct {
	Name string
	// Path is its program, or is empty if it runs in this process or a profile
	// names none that exists.
	Path string
}

// List returns the built-in backends, the profiles and the programs named
// lehr-backend-NAME, ordered by name. It starts none of them.
func (h *Host) List() []Installed {
	var list []Installed
	for _, name := range h.names() {
		profile, _ := h.resolve(name)
		list = append(list, Installed{Name: name, Path: profile.Path})
	}
	return list
}

// names gives a profile that adjusts an installed backend the spelling of that.
func (h *Host) names() []string {
	installed := h.installed()
	names := slices.Clone(installed)
	for name, profile := range h.config().Backends {
		if profile.adjusts() {
			name = spelling(installed, name)
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// adjusts reports whether p starts the installed backend of its own name.
func (p Profile) adjusts() bool { return p.Path == "" && p.Plugin == "" }

// installed returns the names that need no profile, with repeats.
func (h *Host) installed() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(h.BuiltIn)), maps.Keys(h.InProcess))
	if os.Getenv(scipVariable) != "" {
		names = append(names, "scip")
	}
	for _, dir := range h.searchPath() {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			name, ok := strings.CutPrefix(entry.Name(), programPrefix)
			if extension := filepath.Ext(name); ok && extension != "" && runtime.GOOS == "windows" {
				// A compiler leaves files such as .pdb and .lib under the same prefix.
				name = strings.TrimSuffix(name, extension)
				_, err := exec.LookPath(filepath.Join(dir, programPrefix+name))
				ok = err == nil
			}
			if ok && name != "" && !entry.IsDir() {
				names = append(names, name)
			}
		}
	}
	return names
}

// searchPath skips relative entries of PATH, which would run whatever lies in
// the working directory.
func (h *Host) searchPath() []string {
	var dirs []string
	if self, err := os.Executable(); err == nil {
		dirs = append(dirs, filepath.Dir(self))
	}
	for _, dir := range h.config().PluginDirs {
		if whole, err := filepath.Abs(dir); err == nil && dir != "" {
			dirs = append(dirs, whole)
		}
	}
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(dir) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func isPath(name string) bool { return strings.Contains(filepath.ToSlash(name), "/") }

// resolve returns a profile with an absolute Path and all its Args, or with no Path
// and the Plugin that runs in this process.
func (h *Host) resolve(name string) (Profile, error) {
	profile, configured := h.config().Profile(name)
	if !configured && isPath(name) {
		profile.Path = name
	}
	var err error
	plugin := cmp.Or(profile.Plugin, name)
	if configured && profile.adjusts() && name != strings.ToLower(name) {
		plugin = spelling(h.installed(), name)
	}
	if profile.Path != "" {
		profile.Path, err = lookPath(profile.Path)
	} else if args, ok := h.BuiltIn[plugin]; ok {
		profile.Args = slices.Concat(args, profile.Args)
		profile.Path, err = os.Executable()
	} else if h.InProcess[plugin] != nil {
		profile.Plugin = plugin
	} else if command := strings.Split(os.Getenv(scipVariable), "\n"); plugin == "scip" && command[0] != "" {
		profile.Args = slices.Concat(command[1:], profile.Args)
		profile.Path, err = lookPath(command[0])
	} else {
		profile.Path, err = h.find(plugin)
	}
	if err != nil {
		return Profile{}, &kindError{kindErrorf(model.ErrInvalid, "backend %s %w", name, err), plugins.ErrUnavailable}
	}
	return profile, nil
}

// inProcess returns the backend of a resolved profile, or nil if that is a program.
func (h *Host) inProcess(profile Profile) plugins.Backend {
	if profile.Path != "" {
		return nil
	}
	return h.InProcess[profile.Plugin]
}

func lookPath(program string) (string, error) {
	path, err := exec.LookPath(program)
	if err != nil {
		if info, absent := os.Stat(program); runtime.GOOS == "windows" && absent == nil && !info.IsDir() && filepath.Ext(program) == "" {
			return "", fmt.Errorf("cannot be run: rename %s so that it ends in .exe", program)
		}
		return "", fmt.Errorf("cannot be run: %w", err)
	}
	return filepath.Abs(path)
}

func (h *Host) find(name string) (string, error) {
	var unusable error
	for _, dir := range h.searchPath() {
		candidate := filepath.Join(dir, programPrefix+name)
		path, err := lookPath(candidate)
		if err == nil {
			return path, nil
		}
		if _, absent := os.Lstat(candidate); absent == nil && unusable == nil {
			unusable = err
		}
	}
	if unusable != nil {
		return "", unusable
	}
	hint := ""
	if others := slices.DeleteFunc(h.names(), func(other string) bool { return other == name }); len(others) > 0 {
		hint = " (there are: " + strings.Join(others, ", ") + ")"
	}
	return "", fmt.Errorf("was not found: %s, or name another%s", h.remedy(name), hint)
}

// remedy says how to get a backend that is not installed.
func (h *Host) remedy(name string) string {
	put := "put " + programPrefix + name + " beside this program, in plugin-dirs or on PATH"
	switch name {
	case "nats":
		return "Lehr's archives and wheels hold it, and `go install github.com/lehr-solver/lehr/cmd/lehr-backend-nats@latest` builds it; " + put
	case "scip":
		return "`pip install \".[exact]\"` in a clone of Lehr installs it with the Python package, whose own lehr command finds it; for this one, " + put
	case "cuda":
		if runtime.GOOS != "linux" {
			return "it runs only on Linux; use a Linux machine's GPU through `lehr worker --backend cuda` and the nats backend"
		}
		// python/hatch_build.py leaves this in a wheel that lacks the plugin.
		for _, dir := range h.searchPath() {
			if reason, err := os.ReadFile(filepath.Join(dir, "why-no-cuda.txt")); err == nil {
				return "this package was built without it: " + textfile.Printable(string(reason))
			}
		}
		return "Lehr's Linux archives and manylinux wheels hold it, and `make cuda` builds it in a clone; " + put
	}
	return put
}

// checkPin hashes the program afresh, as it must before every launch.
func (p Profile) checkPin() error {
	if p.SHA256 == "" {
		return nil
	}
	file, err := os.Open(p.Path)
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return err
	}
	if sum := hex.EncodeToString(hash.Sum(nil)); !strings.EqualFold(sum, p.SHA256) {
		return fmt.Errorf("%s has the sha256 %s, but its profile pins %s", p.Path, sum, p.SHA256)
	}
	return nil
}

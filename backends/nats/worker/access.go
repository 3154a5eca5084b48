package worker

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/backends/nats"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/plugins"
)

// accessOf puts the flags over the options of the nats backend, so that one
// configuration file serves both ends.
func (c *command) accessOf(cmd *cobra.Command, config *host.Config) (pool.Access, error) {
	name, err := c.poolProfile(config)
	if err != nil {
		return pool.Access{}, err
	}
	profile, _ := config.Profile(name)
	// A host checks the names of the options, in the words that it has for a solve.
	h := &host.Host{
		Config:    &host.Config{Backends: map[string]host.Profile{name: {Plugin: "nats", Options: profile.Options}}},
		InProcess: map[string]plugins.Backend{"nats": nats.New()},
	}
	checked, err := h.OpenNamed(cmd.Context(), name)
	if err != nil {
		return pool.Access{}, err
	}
	defer checked.Close()

	options := map[string]string{"url": profile.Env[pool.URLVariable], "token": profile.Env[pool.TokenVariable]}
	maps.Copy(options, profile.Options)
	for _, option := range pool.AccessOptions() {
		if flag := cmd.Flags().Lookup(option.Name); flag != nil && flag.Changed {
			options[option.Name] = flag.Value.String()
		}
	}
	settings, err := pool.NewSettings(options)
	return settings.Access, err
}

// poolProfile names the profile that leads to the server: that of --backend, or the
// one that solves use, or else nats, or else the only one of the nats backend.
func (c *command) poolProfile(config *host.Config) (string, error) {
	unflagged, err := host.LoadConfig(c.config, nil)
	if err != nil {
		return "", err
	}
	for _, name := range []string{config.Backend, unflagged.Backend, "nats"} {
		if profile, _ := config.Profile(name); isPool(config, name) && len(profile.Options)+len(profile.Env) > 0 {
			return name, nil
		}
	}
	pools := slices.DeleteFunc(slices.Sorted(maps.Keys(config.Backends)), func(name string) bool { return !isPool(config, name) })
	if len(pools) == 1 {
		return pools[0], nil
	}
	if len(pools) > 1 {
		c.log("warning: none of the profiles %s is read; choose one with --backend or LEHR_BACKEND", strings.Join(pools, ", "))
	}
	return "nats", nil
}

// isPool reports whether a name stands for the nats backend.
func isPool(config *host.Config, name string) bool {
	profile, _ := config.Profile(name)
	return cmp.Or(profile.Plugin, name) == "nats" || strings.TrimSuffix(filepath.Base(profile.Path), ".exe") == "lehr-backend-nats"
}

package search

import (
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// Describe returns what every backend that is built on this package can do.
func Describe(name, device string) plugins.Info {
	return plugins.Info{
		Name: name, Version: version.Release, Device: device,
		Encodings: []model.Encoding{model.Binary, model.KHot, model.OneHot},
		Capabilities: []plugins.Capability{
			plugins.Seeded, plugins.Lockstep, plugins.SweepLimit, plugins.Target,
			plugins.InitialStates, plugins.Samples, plugins.EveryReplica, plugins.Progress,
		},
	}
}

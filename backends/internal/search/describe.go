package search

import (
	"github.com/lehr-solver/lehr/internal/version"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Describe returns what every backend that is built on this package can do.
func Describe(name, device string, processors int) contract.Info {
	return contract.Info{
		Name: name, Version: version.Release, Device: device, Processors: processors,
		Encodings: []model.Encoding{model.Binary, model.KHot, model.OneHot},
		Capabilities: []contract.Capability{
			contract.Seeded, contract.Lockstep, contract.SweepLimit, contract.Target,
			contract.InitialStates, contract.Samples, contract.EveryReplica, contract.Progress,
			contract.Fill, contract.Constraints, contract.Cooling,
		},
	}
}

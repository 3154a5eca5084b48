package pool

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// The values of the option replay.
const (
	ReplayAuto   = "auto"
	ReplayAlways = "always"
	ReplayNever  = "never"
)

const defaultPatience = "30s"

// Options describes all options of the nats backend.
func Options() []plugins.Option {
	return append(AccessOptions(),
		plugins.Option{Name: "workers", Help: "wait for this many workers before starting"},
		plugins.Option{Name: "patience", Help: "how long to wait for those, and for a lost server or lost workers to come back", Default: defaultPatience},
		plugins.Option{
			Name: "replay", Help: "when to spend time on making a run without a sweep budget repeatable; never also admits workers that are not lockstep",
			Default: ReplayAuto, Values: []string{ReplayAuto, ReplayAlways, ReplayNever},
		},
	)
}

// Settings are the values of the Options.
type Settings struct {
	Access   Access
	Workers  int
	Patience time.Duration
	Replay   string
}

// NewSettings reads the Options, whose names the caller has checked.
func NewSettings(options map[string]string) (s Settings, err error) {
	s.Replay = cmp.Or(options["replay"], ReplayAuto)
	if s.Workers, err = strconv.Atoi(cmp.Or(options["workers"], "0")); err != nil || s.Workers < 0 {
		return s, fmt.Errorf("%w: option workers is %q; want a count", model.ErrInvalid, options["workers"])
	}
	if s.Patience, err = time.ParseDuration(cmp.Or(options["patience"], defaultPatience)); err != nil || s.Patience <= 0 {
		return s, fmt.Errorf("%w: option patience is %q; want a time such as 30s", model.ErrInvalid, options["patience"])
	}
	s.Access, err = NewAccess(options)
	return s, err
}

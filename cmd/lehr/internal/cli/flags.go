package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// searchFlags steer the search of any command that solves. Those that have no
// field here are also configuration keys, and are read from there.
type searchFlags struct {
	ladders      int
	schedule     string
	annealSweeps int64
	options      []string
}

func (s *searchFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	addSeedFlag(cmd)
	flags.String("time-limit", host.DefaultConfig().TimeLimit.String(),
		"keep searching for this `TIME`, such as 500ms or 2m; unless it is given, a search that has converged ends sooner")
	flags.String("sweeps", "", "run exactly `N` sweeps, which with the seed makes the answer repeatable")
	flags.Int("threads", 0, "use at most `N` CPU threads (default all)")
	flags.Var(new(replicasFlag), "replicas", "search `N` states at once; auto fills the backend's device, and auto:P one of P processors (default from the problem)")
	flags.IntVar(&s.ladders, "ladders", 0, "split the replicas into at least `N` independent ladders")
	flags.StringVar(&s.schedule, "schedule", model.Auto.String(), "the `KIND` of search: auto, exchange or anneal")
	flags.Int64Var(&s.annealSweeps, "anneal-sweeps", 0, "make each anneal `N` sweeps long (default ever longer)")
	flags.StringArrayVar(&s.options, "option", nil, "set one of the backend's own options, as `KEY=VALUE`; may be repeated")
	completeWith(cmd, "replicas", "auto")
	completeWith(cmd, "schedule", model.Auto.String(), model.Exchange.String(), model.Anneal.String())
}

// replicasFlag is text for the configuration to judge. It takes a number in any
// notation that the integer flags do.
type replicasFlag string

func (r *replicasFlag) Set(text string) error {
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		text = strconv.FormatInt(n, 10)
	}
	*r = replicasFlag(text)
	return nil
}

func (r *replicasFlag) String() string { return string(*r) }
func (*replicasFlag) Type() string     { return "replicas" }

func addSeedFlag(cmd *cobra.Command) {
	cmd.Flags().Uint64("seed", host.DefaultConfig().Seed, "seed the random numbers with `N`")
}

// solver joins the flags with the configuration. It starts no backend.
func (s *searchFlags) solver(h *host.Host) (*lehr.Solver, error) {
	solver := lehr.FromHost(*h)
	params := &solver.Params
	params.Ladders, params.AnnealSweeps = s.ladders, s.annealSweeps
	switch strings.ToLower(s.schedule) {
	case model.Auto.String():
	case model.Exchange.String():
		params.Schedule = model.Exchange
	case model.Anneal.String():
		params.Schedule = model.Anneal
	default:
		return nil, usagef("--schedule is %s; it must be auto, exchange or anneal", textfile.Quote(s.schedule))
	}
	for _, option := range s.options {
		key, value, ok := strings.Cut(option, "=")
		if !ok || key == "" {
			return nil, usagef("--option takes KEY=VALUE; 'lehr backends' lists the keys")
		}
		if params.Options == nil {
			params.Options = map[string]string{}
		}
		params.Options[key] = value
	}
	// Only initial states depend on the problem, so mistakes show before it is read.
	return solver, params.Validate(&model.Problem{})
}

// given returns a flag's value if it was on the command line, and otherwise nil.
func given[T any](cmd *cobra.Command, name string, value T) *T {
	if !cmd.Flags().Changed(name) {
		return nil
	}
	return &value
}

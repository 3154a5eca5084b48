package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

type compareCommand struct {
	*app
	backends []string
	seeds    int
	input    inputFlags
	method   methodFlags
	search   searchFlags
	page     reportFlag
	// graphOnly and problemOnly name the flags that suit one kind of input.
	graphOnly, problemOnly []string
}

type compareResult struct {
	header
	Input string `json:"input"`
	// Agree is false too if not every seed was run.
	Agree    bool         `json:"agree"`
	Backends []*contender `json:"backends"`
	Rounds   []round      `json:"seeds"`
	Settings settings     `json:"settings"`
}

func newCompareCommand(a *app) *cobra.Command {
	c := &compareCommand{app: a}
	cmd := &cobra.Command{
		Use:   "compare FILE --backend A --backend B",
		Short: "Check that backends agree on your own graph or problem",
		Long: `Check that backends agree on your own graph or problem.

With -k, FILE is a graph, and the backends must give the same partition and the
same energy. Otherwise it is a problem, and they must give the same objective.
Lockstep backends run the same sweeps and must give the same bits; if they do
not, the first sweep and variable that differ are found. The status is 1 if the
backends disagree on any seed.

A backend that proves, such as scip, starts from the best state of those before
it, and its bound and the gap are shown. No answer may beat that bound.`,
		Example: `  lehr compare examples/karate.gml -k 2 --backend cpu --backend cuda
  lehr compare G22 --sweeps 2000 --seeds 10 --backend cpu --backend ./mine --json
  lehr compare examples/petersen.txt --backend cpu --backend scip`,
		Args: arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	cmd.Flags().SortFlags = false
	a.addBackendsFlag(cmd, &c.backends, "compare the backend with this `NAME` or path; give two or more")
	cmd.Flags().IntVar(&c.seeds, "seeds", 3, "run `N` seeds, counting up from --seed")
	c.page.register(cmd)
	c.graphOnly = flagsAdded(cmd, func() { c.method.register(cmd); c.input.registerGraph(cmd) })
	c.graphOnly = slices.DeleteFunc(c.graphOnly, func(name string) bool { return name == "format" })
	c.problemOnly = flagsAdded(cmd, func() { c.input.registerProblem(cmd) })
	c.search.register(cmd)
	return cmd
}

// flagsAdded returns the names of the flags that register adds. They must not be
// sorted.
func flagsAdded(cmd *cobra.Command, register func()) []string {
	names := func() (all []string) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { all = append(all, flag.Name) })
		return all
	}
	before := len(names())
	register()
	return names()[before:]
}

func (c *compareCommand) run(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	if len(c.backends) < 2 {
		return usagef("give --backend two or more times; 'lehr backends' lists them")
	}
	if c.seeds < 1 {
		return usagef("--seeds is %d; it must be at least 1", c.seeds)
	}
	out, err := c.newOutput([]string{"txt"}, path)
	if err != nil {
		return err
	}
	if err := c.page.create(c.app, out, path); err != nil {
		return err
	}
	h, err := c.newHost(cmd)
	if err != nil {
		return err
	}
	solver, err := c.search.solver(h)
	if err != nil {
		return err
	}
	t, err := c.readTask(cmd, path)
	if err != nil {
		return err
	}
	backends, err := openAll(ctx, h.OpenNamed, c.backends)
	if err != nil {
		return err
	}
	defer backends.close()
	match := &comparison{task: t, unlimited: solver.Unlimited, warn: c.warn}
	if err := match.enter(ctx, c.backends, backends); err != nil {
		return err
	}

	params := match.commonWidth(solver.Params)
	result := compareResult{header: newHeader("compare"), Input: path, Backends: match.contenders}
	var failure error
	for range c.seeds {
		var r round
		if r, failure = match.play(ctx, params); failure != nil {
			break
		}
		c.say("seed %d: %s", r.Seed, r.verdict())
		result.Rounds = append(result.Rounds, r)
		params = pinWidth(params, r.Answers[0].result)
		params.Seed++
	}
	result.Settings = settingsOf(cmd, params)
	if backends.close(); len(result.Rounds) == 0 {
		return failure
	}
	reported := c.page.writeCompare(result, t, failure)
	if at := slices.IndexFunc(result.Rounds, func(r round) bool { return !r.Agree }); at >= 0 {
		r := result.Rounds[at]
		failure = errors.Join(fmt.Errorf("with seed %d, %s", r.Seed, r.Disagreements[0].Message), failure)
	}
	result.Agree = failure == nil
	return errors.Join(failure, out.write(result, result.writeTable), reported)
}

func (c *compareCommand) readTask(cmd *cobra.Command, path string) (task, error) {
	changed := cmd.Flags().Changed
	if !changed("clusters") {
		if at := slices.IndexFunc(c.graphOnly, changed); at >= 0 {
			return task{}, usagef("--%s is for a graph; give the number of clusters with -k", c.graphOnly[at])
		}
		return c.problemTask(cmd, path)
	}
	if at := slices.IndexFunc(c.problemOnly, changed); at >= 0 {
		return task{}, usagef("--%s is for a problem, but -k reads the file as a graph", c.problemOnly[at])
	}
	return c.graphTask(cmd, path)
}

func (c *compareCommand) problemTask(cmd *cobra.Command, path string) (task, error) {
	f, err := c.readProblem(cmd, path, &c.input)
	if _, unreadable := errors.AsType[*textfile.Error](err); unreadable {
		err = fmt.Errorf("%w\nIf it is a graph, give the number of clusters with -k", err)
	}
	if err != nil {
		return task{}, err
	}
	return task{problem: f, solve: func(ctx context.Context, s *lehr.Solver, a *answer) error {
		// Backends that cannot all keep constraints must still run one search.
		found, err := s.Solve(ctx, f, lehr.SolveOptions{Plain: true})
		if err == nil {
			a.Objective, a.verdict = found.Objective, verdictOf(found)
		}
		return err
	}}, nil
}

func (c *compareCommand) graphTask(cmd *cobra.Command, path string) (task, error) {
	options, err := c.method.options(cmd)
	if err != nil {
		return task{}, err
	}
	g, err := c.readGraph(cmd, path, &c.input)
	if err != nil {
		return task{}, err
	}
	options.Names = g.IDs
	return task{graph: g, solve: func(ctx context.Context, s *lehr.Solver, a *answer) error {
		single := false
		options.Formulated = func(*model.Problem) error {
			single = true
			return nil
		}
		began := time.Now()
		found, err := s.Cluster(ctx, g.Graph, options)
		if err != nil {
			return err
		}
		a.Objective, a.labels, a.medoids, a.result = found.Energy, found.Labels, found.Medoids, found.Result
		if !single {
			// The last solve of a series says little: the labels are compared.
			a.Seconds, a.Sweeps, a.Stop = time.Since(began).Seconds(), found.Result.Sweeps, found.Result.Stop.String()
			a.problem, a.solutions = found.Problem(), []model.Solution{{State: found.Labels, Energy: found.Energy}}
		} else if bound := found.Result.Bound; bound != nil {
			a.prove(lehr.Proof{Bound: bound, Optimal: found.Result.Optimal}, found.Energy)
		}
		return ctx.Err()
	}}, nil
}

func (r compareResult) writeTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "seed\t")
	for _, b := range r.Backends {
		fmt.Fprintf(table, "%s\ttime\t", textfile.Printable(b.Name))
		if b.has(plugins.Bounds) {
			fmt.Fprint(table, "bound\tgap\t")
		}
	}
	fmt.Fprintln(table, "agreement")
	for _, round := range r.Rounds {
		fmt.Fprintf(table, "%d\t", round.Seed)
		for _, a := range round.Answers {
			fmt.Fprintf(table, "%s\t%s\t", a.score(), secondsOf(a.Seconds))
			if bound, gap := a.proofCells(); a.by.has(plugins.Bounds) {
				fmt.Fprintf(table, "%s\t%s\t", bound, gap)
			}
		}
		fmt.Fprintln(table, textfile.Printable(round.agreement()))
	}
	return table.Flush()
}

package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

type solveCommand struct {
	*app
	input   inputFlags
	search  searchFlags
	page    reportFlag
	resume  resumeFlags
	target  float64
	samples int
	plain   bool
}

// sample is a solution in the file's own terms.
type sample struct {
	Objective  float64 `json:"objective"`
	Assignment []int32 `json:"assignment"`
}

type solveResult struct {
	header
	Input         string `json:"input"`
	Format        string `json:"format"`
	Sense         string `json:"sense"`
	Variables     int    `json:"variables"`
	TargetReached *bool  `json:"target_reached,omitempty"`
	// Penalties is null unless some were recognised.
	Penalties *lehr.Penalties `json:"penalties"`
	// Simplified is null unless the problem was.
	Simplified *lehr.Simplified `json:"simplified"`
	verdict
	record
	sample
	Names   []problemfile.Label `json:"names,omitempty"`
	Samples []sample            `json:"samples,omitempty"`
}

func newSolveCommand(a *app) *cobra.Command {
	c := &solveCommand{app: a}
	cmd := &cobra.Command{
		Use:   "solve PROBLEM",
		Short: "Solve a QUBO, Ising or Max-Cut problem",
		Long: `Solve a QUBO, Ising or Max-Cut problem.

PROBLEM is a Gset, Biq Mac, OR-Library, qbsolv, QPLIB, dimod or Lehr file, or a
model with constraints and integers in LP, MPS, OPB or QAPLIB. They are told
apart by content; "-" is standard input. The result is CSV with each variable
and its value, and -o also writes .tsv and .json. The objective, in the file's
own sense and units, goes to standard error and into the JSON.

If no solution that keeps the constraints is found, the least violating one is
written, what it breaks is named, and the exit status is 1.`,
		Example: `  lehr solve examples/petersen.txt --report petersen.html
  lehr solve G22 --target 13359 --time-limit 30s --json
  lehr solve bqp500.gz --instance 3 --samples 10 -o best.csv
  lehr solve portfolio.qubo --maximize --k-hot 20`,
		Args: arguments("PROBLEM"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	cmd.Flags().SortFlags = false
	c.input.registerProblem(cmd)
	cmd.Flags().Float64Var(&c.target, "target", 0, "search until the objective is `VALUE` or better")
	cmd.Flags().IntVar(&c.samples, "samples", 1, "give the `N` best distinct solutions found")
	cmd.Flags().BoolVar(&c.plain, "plain", false, "search the problem as it is: do not simplify it or look for penalties")
	c.resume.register(cmd)
	c.page.register(cmd)
	a.addBackendFlag(cmd)
	c.search.register(cmd)
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, path string) error {
	if c.samples < 1 {
		return usagef("--samples is %d; it must be at least 1", c.samples)
	}
	if math.IsNaN(c.target) || math.IsInf(c.target, 0) {
		return usagef("--target is %v; it must be a finite number", c.target)
	}
	out, err := c.newOutput([]string{"csv", "tsv"}, path)
	if err != nil {
		return err
	}
	if err := c.page.create(c.app, out, path); err != nil {
		return err
	}
	if err := c.resume.create(c.app, out, []string{path}, c.page.path); err != nil {
		return err
	}
	s, err := c.startSolver(cmd, &c.search, path)
	if err != nil {
		return err
	}
	defer s.Close()
	f, err := c.readProblem(cmd, path, &c.input)
	if err != nil {
		return err
	}
	if s.Params.Initial, err = c.initialStates(cmd.Context(), c.resume.initial, f); err != nil {
		return err
	}
	c.resume.keepSolutions(c.app, s, path, f)

	erase := c.showProgress(s, "objective %.10g")
	found, failure := s.Solve(cmd.Context(), f, lehr.SolveOptions{Target: given(cmd, "target", c.target), Samples: c.samples, Plain: c.plain})
	erase()
	if found == nil {
		return failure
	}
	s.Close()

	samples := make([]sample, len(found.Samples))
	for k, solution := range found.Samples {
		samples[k] = sample{solution.Objective, solution.Values}
	}
	result := solveResult{
		header: newHeader("solve"), Input: path, Format: f.Format, Sense: f.Sense(),
		Variables: len(found.Values), sample: samples[0], Names: f.Labels, TargetReached: given(cmd, "target", found.TargetReached),
		Penalties: found.Penalties, Simplified: found.Simplified,
		verdict: verdictOf(found), record: newRecord(cmd, s, found.Backend, found.Result, failure),
	}
	if cmd.Flags().Changed("samples") {
		result.Samples = samples
	}
	reported := c.page.writeSolve(result, f, found.Result)
	err = out.write(result, func(w io.Writer) error { return writeSamples(w, separatorOf(out.format), f, samples) })
	c.sayPenalties(found.Penalties)
	c.saySimplified(found.Simplified)
	if found.Simplified != nil && found.Simplified.Left == 0 && failure == nil {
		c.say("solved exactly, with no search")
	} else {
		c.summarise(s, found.Backend, found.Result, failure)
	}
	c.sayAnswer(result, found.Result)
	return errors.Join(failure, err, reported, result.infeasibility())
}

func (c *solveCommand) sayAnswer(result solveResult, found *model.Result) {
	if len(found.Solutions) < c.samples {
		c.warn("found %s of the %d asked for", textfile.Count(len(found.Solutions), "distinct solution"), c.samples)
	}
	if result.TargetReached != nil && !*result.TargetReached {
		c.warn("the target %s was not reached", number(c.target))
	}
	if len(result.Samples) > 1 {
		var objectives []string
		for _, s := range result.Samples {
			objectives = append(objectives, number(s.Objective))
		}
		if n := len(objectives); n > 20 {
			objectives = append(objectives[:18], "...", objectives[n-1])
		}
		c.say("samples: %s", strings.Join(objectives, " "))
	}
	c.say("objective: %s", number(result.Objective))
	c.sayProof(result.verdict, result.Objective)
}

// number writes whole numbers in full, and others without the noise of rounding.
func number(v float64) string { return strconv.FormatFloat(v, 'g', 15, 64) }

// writeSamples writes a row for each variable and a column for each sample.
func writeSamples(w io.Writer, separator byte, f *problemfile.File, samples []sample) error {
	row := fmt.Appendf(nil, "variable%cvalue", separator)
	for k := 1; k < len(samples); k++ {
		row = fmt.Appendf(row, "%cvalue_%d", separator, k+1)
	}
	for i := 0; ; i++ {
		if _, err := w.Write(append(row, '\n')); err != nil || i == len(samples[0].Assignment) {
			return err
		}
		row = append(row[:0], textfile.Cell(f.Name(i))...)
		for _, s := range samples {
			row = strconv.AppendInt(append(row, separator), int64(s.Assignment[i]), 10)
		}
	}
}

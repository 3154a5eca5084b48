package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// exactBackend stands in for the paper's Gurobi.
const exactBackend = "scip"

// proof is what the exact backend claims of Lehr's answer.
type proof struct {
	gap, seconds float64
	optimal      bool
}

// findExact clears b.exactSeeds, and says why, if the exact backend cannot run.
func (b *bench) findExact(ctx context.Context) error {
	output, _, err := b.command(ctx, "backends", "--backend", exactBackend, "--json")
	if err != nil {
		return err
	}
	var result struct {
		Backends []struct{ Name, Error string }
	}
	if err := json.Unmarshal(output, &result); err != nil {
		return err
	}
	for _, backend := range result.Backends {
		if backend.Name == exactBackend && backend.Error != "" {
			fmt.Fprintln(os.Stderr, "no exact baseline:", backend.Error)
			b.exactSeeds = 0
		}
	}
	return nil
}

// prove has lehr compare give the exact backend Lehr's answer and the default time limit.
func (b *bench) prove(ctx context.Context, in *instance, m method, k, seed int) (proof, error) {
	// The status is also 1 if the exact backend betters the answer, so the output decides.
	output, failure := exec.CommandContext(ctx, b.lehr, "compare", in.path, "-k", strconv.Itoa(k), "--method", m.String(),
		"--seed", strconv.Itoa(seed), "--seeds", "1", "--backend", "cpu", "--backend", exactBackend, "--json").Output()
	var result struct {
		Seeds []struct {
			Answers [2]struct {
				Objective, Seconds float64
				Bound              *float64
				Optimal            bool
			}
		}
	}
	if json.Unmarshal(output, &result) != nil || len(result.Seeds) == 0 || result.Seeds[0].Answers[1].Bound == nil {
		if exit, ok := errors.AsType[*exec.ExitError](failure); ok {
			return proof{}, fmt.Errorf("%w: %s", failure, exit.Stderr)
		}
		return proof{}, errors.Join(fmt.Errorf("backend %s gave no bound", exactBackend), failure)
	}
	ours, theirs := result.Seeds[0].Answers[0], result.Seeds[0].Answers[1]
	gap := (ours.Objective - *theirs.Bound) / math.Abs(ours.Objective)
	return proof{gap, theirs.Seconds, theirs.Optimal && theirs.Objective == ours.Objective}, nil
}

// gaps tells for each seed how far from the optimum Lehr's energy can be.
func gaps(o *outcome, m method) string {
	var cells []string
	for _, p := range o.proofs[m] {
		text := fmt.Sprintf("%.3g%%", 100*p.gap)
		if p.optimal {
			text = "optimal"
		}
		cells = append(cells, fmt.Sprintf("%s in %.1f s", text, p.seconds))
	}
	return cmp.Or(strings.Join(cells, ", "), "-")
}

// Command paper repeats the experiments of Miasnikof, Bagherbeik and
// Sheikholeslami, "Graph clustering with Boltzmann machines" (arXiv
// 2203.02471), with the lehr command at its default settings. It prints
// Markdown tables of the results beside the paper's and gonum's Louvain, and on
// G1 to G3 the gap that the backend scip leaves, if that is installed.
//
// Usage:
//
//	paper [flags] [G1 ... G12 football]
//
// The football graph is read from $LEHR_DATA/graphs/football.gml.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	var b bench
	flag.StringVar(&b.lehr, "lehr", filepath.Join("bin", "lehr"), "the `command` to measure")
	flag.IntVar(&b.seeds, "seeds", 0, "the `number` of seeds (default 5 for G4 to G12, else 20)")
	flag.IntVar(&b.graphSeed, "graph-seed", 0, "draw the graph with this `seed` for every run (default the run's own)")
	flag.BoolVar(&b.louvain, "louvain", true, "run gonum's Louvain too; on G4 to G12 it is slow, and gets one seed")
	flag.IntVar(&b.exactSeeds, "exact-seeds", 2, "the `number` of seeds of G1 to G3 on which scip bounds the optimum, for up to 10 s each")
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "paper:", err)
		os.Exit(1)
	}
}

func (b *bench) run(names []string) (err error) {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if b.dir, err = os.MkdirTemp("", "lehr-paper"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.dir) }()

	if err := b.findExact(ctx); err != nil {
		return err
	}
	var outcomes []outcome
	for _, e := range chosen {
		if e.kind == football && os.Getenv("LEHR_DATA") == "" {
			fmt.Fprintln(os.Stderr, "football: skipped, as LEHR_DATA is not set")
			continue
		}
		fmt.Fprintln(os.Stderr, e.name)
		o, err := b.measure(ctx, e)
		if err != nil {
			return fmt.Errorf("%s: %w", e.name, err)
		}
		outcomes = append(outcomes, o)
	}
	_, err = os.Stdout.WriteString(report(outcomes))
	return err
}

// choose returns the named experiments, or all if there are no names.
func choose(names []string) ([]experiment, error) {
	all := experiments()
	if len(names) == 0 {
		return all, nil
	}
	var chosen []experiment
	for _, name := range names {
		at := slices.IndexFunc(all, func(e experiment) bool { return strings.EqualFold(e.name, name) })
		if at < 0 {
			return nil, fmt.Errorf("unknown graph %q; choose from G1 to G12 and football", name)
		}
		chosen = append(chosen, all[at])
	}
	return chosen, nil
}

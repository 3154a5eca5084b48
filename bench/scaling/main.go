// Command scaling measures how the cpu backend's search gains from more cores, and
// projects that to cores that the machine lacks. docs/benchmarks.md has the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

var (
	parts     = flag.String("parts", "phases,threads,limits", "which of phases, threads, limits and auto to run; auto takes ten minutes")
	instances = flag.String("instances", "", "replace each part's instances: Gset names, or random-N for N variables")
	runs      = flag.Int("runs", 5, "the number of timings, or of seeds, whose median is given")
	limit     = flag.Duration("limit", 10*time.Second, "the time limit of the search whose phases are measured")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	for name := range strings.SplitSeq(*parts, ",") {
		part := map[string]func(){"phases": phases, "threads": threads, "limits": limits, "auto": auto}[name]
		if part == nil {
			log.Fatalf("there is no part %q", name)
		}
		part()
	}
}

func chosen(usual ...string) []string {
	if *instances == "" {
		return usual
	}
	return strings.Split(*instances, ",")
}

// load reads a Gset graph, or draws one with five edges of weight ±1 for each variable.
func load(name string) *problemfile.File {
	size, random := strings.CutPrefix(name, "random-")
	if !random {
		return must(lehr.ReadProblem(filepath.Join(os.Getenv("LEHR_DATA"), "maxcut", name)))
	}
	n, rng := must(strconv.Atoi(size)), rand.New(rand.NewPCG(1, 2))
	edges := make([]lehr.Term, 5*n)
	for k := range edges {
		i := rng.IntN(n)
		edges[k] = lehr.Term{I: i, J: (i + 1 + rng.IntN(n-1)) % n, Value: float64(2*rng.IntN(2) - 1)}
	}
	return must(lehr.MaxCut(edges))
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func solve(ctx context.Context, f *problemfile.File, params model.Params) *model.Result {
	runtime.GC()
	return must(cpu.New().Solve(ctx, f.Problem, params, nil))
}

func median[T ~int64 | float64](values []T) T {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// header starts a Markdown table, and row adds to it.
func header(title string, cells ...any) {
	fmt.Printf("\n%s\n\n", title)
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func row(cells ...any) {
	for _, cell := range cells {
		switch v := cell.(type) {
		case time.Duration:
			cell = fmt.Sprintf("%.3f s", v.Seconds())
		case float64:
			cell = fmt.Sprintf("%.2f", v)
		}
		fmt.Print("| ", cell, " ")
	}
	fmt.Println("|")
}

func ratio[T ~int64](a, b T) float64 { return float64(a) / float64(b) }

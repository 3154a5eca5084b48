package cli

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// nvidiaDriver returns the version of this machine's driver, or "". CUDA itself
// tells a backend only which release of CUDA it supports.
func nvidiaDriver(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	versions, err := exec.CommandContext(ctx, "nvidia-smi", "--query-gpu=driver_version", "--format=csv,noheader").Output()
	if err != nil {
		return ""
	}
	first, _, _ := strings.Cut(string(versions), "\n")
	return strings.TrimSpace(first)
}

// writeSummary writes what a bug report needs, as Markdown that also reads as text.
func (r conformanceResult) writeSummary(w io.Writer) {
	fmt.Fprintf(w, "\n%s (%s, %s/%s)", versionLine(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	if r.Driver != "" {
		fmt.Fprintf(w, ", NVIDIA driver %s", r.Driver)
	}
	fmt.Fprintln(w)

	suite := [][]string{{"backend", "version", "device", "suite"}}
	speed := [][]string{{"problem", "width"}}
	for _, b := range r.Backends {
		suite = append(suite, []string{b.Name, b.Version, b.Device, outcome(b.Cases)})
		speed[0] = append(speed[0], b.Name+" replicas", b.Name+" sweeps/s")
	}
	if len(r.Agreement) > 0 {
		suite = append(suite, []string{"agreement", "", "", outcome(r.Agreement)})
	}
	writeMarkdown(w, suite)

	speed[0] = append(speed[0], "bits")
	for _, row := range r.Speed {
		cells := []string{row.Name, row.Width}
		for _, t := range row.Timings {
			if t.Replicas == 0 {
				cells = append(cells, "-", "-")
			} else {
				cells = append(cells, fmt.Sprint(t.Replicas), fmt.Sprintf("%.0f", t.Rate))
			}
		}
		verdict := row.Bits
		if row.Error != "" {
			verdict = "FAIL: " + row.Error
		} else if verdict == "" {
			verdict = "not compared"
		}
		speed = append(speed, append(cells, verdict))
	}
	writeMarkdown(w, speed)
}

// outcome counts the cases, and names those that failed.
func outcome(cases []conformance.Case) string {
	names := map[string][]string{}
	for _, c := range cases {
		names[c.Status] = append(names[c.Status], c.Name)
	}
	text := fmt.Sprintf("%d passed, %d failed, %d skipped", len(names["passed"]), len(names["failed"]), len(names["skipped"]))
	if failed := names["failed"]; len(failed) > 0 {
		text += ": FAIL " + strings.Join(failed, ", ")
	}
	return text
}

// writeMarkdown writes a table whose first row is its heading.
func writeMarkdown(w io.Writer, rows [][]string) {
	fmt.Fprintln(w)
	table := tabwriter.NewWriter(w, 0, 0, 1, ' ', 0)
	escape := strings.NewReplacer("|", `\|`, "\n", "; ", "\t", " ")
	for k, row := range rows {
		for _, cell := range row {
			fmt.Fprintf(table, "| %s\t", textfile.Printable(escape.Replace(cell)))
		}
		fmt.Fprintln(table, "|")
		if k == 0 {
			fmt.Fprintln(table, strings.Repeat("| ---\t", len(row))+"|")
		}
	}
	_ = table.Flush() // The caller's writer keeps its own errors.
}

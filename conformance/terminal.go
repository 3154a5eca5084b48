package conformance

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// terminal writes the report for people, a line at a time.
type terminal struct{ w io.Writer }

func (t terminal) heading(b *Backend) {
	fmt.Fprintf(t.w, "%s, version %s, on %s\n", b.Name, b.Version, b.Device)
}

func (t terminal) result(c Case) {
	switch c.Status {
	case passed:
		fmt.Fprintf(t.w, "  ok    %-36s %6.2fs  %s\n", c.Name, c.Seconds, c.Requirement)
	case skipped:
		fmt.Fprintf(t.w, "  skip  %-36s %7s  %s\n", c.Name, "", c.Detail)
	default:
		const indent = "\n        "
		fmt.Fprintf(t.w, "  FAIL  %-36s %6.2fs  %s%s%s\n", c.Name, c.Seconds, c.Requirement, indent, strings.ReplaceAll(c.Detail, "\n", indent))
	}
}

func (t terminal) tally(b *Backend) {
	fmt.Fprintf(t.w, "%s: %d passed, %d failed, %d skipped\n\n", b.Name, count(b.Cases, passed), count(b.Cases, failed), count(b.Cases, skipped))
}

// agreement sets the backends' energies and times side by side.
func (t terminal) agreement(sessions []*session, cases []Case) {
	if len(cases) == 0 {
		return
	}
	table := tabwriter.NewWriter(t.w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "case\t")
	for _, s := range sessions {
		fmt.Fprintf(table, "%s\ttime\t", s.name)
	}
	fmt.Fprintln(table, "agreement")
	for _, c := range cases {
		fmt.Fprintf(table, "%s\t", c.Name)
		for _, s := range sessions {
			if found, ok := s.clusterings[c.Name]; ok {
				fmt.Fprintf(table, "%.6f\t%.3fs\t", found.energy, found.elapsed.Seconds())
			} else {
				fmt.Fprint(table, "-\t-\t")
			}
		}
		fmt.Fprintln(table, map[string]string{passed: "identical", failed: "FAIL: ", skipped: "skipped: "}[c.Status]+c.Detail)
	}
	_ = table.Flush()
}

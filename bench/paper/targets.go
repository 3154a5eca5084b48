package main

import "fmt"

// missedTargets holds a method to the project's targets. Limits on time and
// memory, which are set for 2 cores, apply to the worst seed, and those on
// quality to the mean.
func (o *outcome) missedTargets(m method) (missed []string) {
	miss := func(format string, args ...any) {
		missed = append(missed, fmt.Sprintf("%s, %v: ", o.name, m)+fmt.Sprintf(format, args...))
	}
	under := func(what string, f figure, limit float64) {
		if worst := o.sum(m, f).most; worst >= limit {
			miss("%.4g %s, not under %g", worst, what, limit)
		}
	}
	atLeast := func(what string, f figure, limit float64) {
		if got := o.sum(m, f).mean; got < limit {
			miss("%s %.4f, below %.2f", what, got, limit)
		}
	}
	all := func(what string, holds func(trial) bool) {
		if n := o.count(m, holds); n < len(o.trials[m]) {
			miss("%s on only %d of %d seeds", what, n, len(o.trials[m]))
		}
	}
	all("inter-density < density < intra-density", func(t trial) bool { return t.SparseBetween() && t.DenseWithin() })
	switch o.kind {
	case small:
		all("exact", recovered)
		under("ms to the best state", bestMillis, 5)
		under("ms for the command", millis, 100)
	case large:
		under("s for the command", seconds, 3)
		under("MB", megabytes, 400)
		if m == qp {
			atLeast("intra-density", intra, o.published[m]-0.04)
		} else if o.name == "G4" || o.name == "G7" {
			atLeast("intra-density", intra, o.published[m]-0.01)
		}
	case football:
		atLeast("best-match Jaccard", bestMatch, map[method]float64{qp: 0.78, kMedoids: 0.82}[m])
	}
	return missed
}

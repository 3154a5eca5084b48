package graphfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// Names of numbers, as columnKey reduces them.
const (
	// strengthKeys grow with the strength of a tie, the likeliest weights first.
	strengthKeys    = "score bitscore similarity strength count counts frequency freq rating confidence amount"
	distanceKeys    = "dist length cost km miles"
	pValueKeys      = "evalue eval expect padj adjp adjpval adjpvalue adjustedpvalue fdr qval qvalue"
	correlationKeys = "cor corr correlation rho pearson spearman pcc"
)

// transformFor returns the transform that numbers of this name need, or "".
func transformFor(name string) string {
	key := columnKey([]byte(name))
	switch {
	case strings.Contains(key, "log") || strings.HasPrefix(key, "inv"):
	case isOneOf(key, correlationKeys) || strings.HasSuffix(key, "correlation"):
		return positivePart
	case isOneOf(key, distanceKeys) || strings.Contains(key, "distance") || strings.Contains(key, "dissimilarity"):
		return fromDistance
	case isOneOf(key, pValueKeys) || strings.HasPrefix(key, "pval"):
		return negLog10
	}
	return ""
}

// fallsWithStrength reports whether smaller numbers of this name are stronger ties.
func fallsWithStrength(name string) bool { return Options{Transform: transformFor(name)}.inverts() }

// ignoreValues says how the column or attribute that --weight calls choice would
// become the weights.
func (b *builder) ignoreValues(what, name, choice string) {
	if fallsWithStrength(name) {
		b.warn("ignored %s %s, where less is stronger (--weight %s --transform %s makes weights of it)",
			what, textfile.Quote(name), choice, transformFor(name))
	} else if name != "" {
		b.remark("ignored %s %s (--weight %s takes it as weights)", what, textfile.Quote(name), choice)
	} else {
		b.remark("ignored %[1]s %[2]s (--weight %[2]s takes it as weights)", what, choice)
	}
}

// looksLikePValues reports whether most values are minute, over more orders of
// magnitude than a small unit would explain.
func looksLikePValues(values []float64) bool {
	const minute, spread, largest = 1e-8, 1e10, 10 // BLAST reports e-values up to 10.
	positive := slices.DeleteFunc(slices.Clone(values[:min(len(values), sampleRows)]), func(x float64) bool { return x <= 0 })
	slices.Sort(positive)
	n := len(positive)
	return n > 2 && positive[n/2] < minute && positive[n-1] <= largest && positive[n-1] > spread*positive[0]
}

// suspectWeights warns of numbers that are unlikely to be strengths, and of a
// graph that is nothing without them.
func (b *builder) suspectWeights(f format, g *graph.Graph) {
	const otherwise = "--transform as-is if not"
	n := g.NumVertices()
	// Copies of a point leave a few gaps in a table of distances.
	full := n > 3 && float64(g.NumEdges()) >= 0.9*float64(n)*float64(n-1)/2
	// A short list, or one of repeated events, is full by chance.
	full = full && (b.isMatrix || n > 5 && len(b.from) <= n*n)
	switch name := cmp.Or(b.weightName, b.options.Weight); {
	case b.options.Transform != "":
	case b.options.Unweighted && full:
		b.warn("without the weights nearly every pair is joined, which hides any clusters (in place of --unweighted, --transform positive drops the negative ones)")
	case !g.Weighted() || b.options.Unweighted:
	case fallsWithStrength(name):
		b.warn("a larger %s was taken for a stronger tie (--transform %s if it is a weaker one, %s)", textfile.Quote(name), transformFor(name), otherwise)
	case looksLikePValues(b.weights):
		b.warn("the weights look like p-values or e-values, where less is stronger (--transform neglog10 if they are, %s)", otherwise)
	case full && (b.isMatrix || name == "" && (f.columns || !f.named)) && !b.hasWeightedLoop():
		b.warn("nearly every pair has a value and no vertex has one with itself, as with distances (--transform distance if they are, %s)", otherwise)
	}
}

func (b *builder) hasWeightedLoop() bool {
	for k, w := range b.weights {
		if w != 0 && b.from[k] == b.to[k] {
			return true
		}
	}
	return false
}

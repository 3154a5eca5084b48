package penalties

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Two couplings of one count are within this factor. It is above a half, since a
	// colouring's edges commonly have half the coupling of its one-hot groups.
	alike = 0.6
	// crossings is the most counts that are looked for through one variable.
	crossings = 3
	// attempts is the number of failures after which a variable is given up.
	attempts = 3
)

// findCliques reads the counts that variable i is in, which may cross as those of a
// permutation do. Each is a clique of like couplings, or with exact of equal ones.
func (f *finder) findCliques(i int32, exact bool) {
	ceiling := math.Inf(1)
	tried := map[int32]bool{}
	for found, failed := 0, 0; found < crossings && failed < attempts; {
		floor, limit := weakest*f.heaviest(i), min(ceiling, f.affordable(i))
		if limit <= floor {
			return
		}
		l := f.load(f.first, i)
		j, weight := l.strongest(func(j int32) float64 {
			if v := l.value[j]; v > floor && v <= limit && !tried[j] {
				return v
			}
			return 0
		})
		if j < 0 {
			return
		}
		members, telling := f.clique(l, i, j, ceiling)
		fits := len(members) >= fewest && (!exact || !slices.ContainsFunc(members[1:], func(k int32) bool { return !near(l.value[k], weight, weight) }))
		switch {
		case fits && telling && f.offer(newRow(members, func(int32) float64 { return 1 }), l, i):
			found++
			clear(tried)
		case !fits:
			// This value may be the objective's, as where a tour lacks edges.
			failed, ceiling = failed+1, weight*(1-1e-9)
		default:
			// A short count may stand out once a long one that crosses it is gone.
			failed++
			for _, k := range members {
				tried[k] = true
			}
		}
	}
}

// clique grows one from the coupling between i and j, where l is the line of i. It stops
// once that would be too small a part of the like couplings below ceiling to be more than chance.
func (f *finder) clique(l *line, i, j int32, ceiling float64) (members []int32, telling bool) {
	weight := l.value[j]
	unlike := func(l *line) func(int32) bool {
		return func(k int32) bool { return l.value[k] < alike*weight || alike*l.value[k] > weight }
	}
	candidates := slices.DeleteFunc(slices.Clone(l.others), unlike(l))
	chances := 0
	for _, k := range candidates {
		if l.value[k] <= ceiling {
			chances++
		}
	}
	ofJ := f.load(f.second, j)
	candidates = slices.DeleteFunc(candidates, unlike(ofJ))
	distance := func(k int32) float64 { return math.Abs(l.value[k]-weight) + math.Abs(ofJ.value[k]-weight) }
	slices.SortFunc(candidates, func(a, b int32) int { return cmp.Or(cmp.Compare(distance(a), distance(b)), cmp.Compare(a, b)) })
	for members = []int32{i, j}; crossings*(len(members)+len(candidates)-1) >= chances; {
		if len(candidates) == 0 {
			return members, true
		}
		members = append(members, candidates[0])
		candidates = slices.DeleteFunc(candidates, unlike(f.load(f.second, candidates[0])))
	}
	return append(members, candidates...), false
}

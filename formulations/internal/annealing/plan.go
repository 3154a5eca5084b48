package annealing

import "github.com/lehr-solver/lehr/formulations/internal/planted"

// Sizes, costs and reads count the entries of rows, two for each edge, so that the
// plan never depends on the machine. Temperatures are multiples of the posterior's.
const (
	tinyGraph      = planted.SmallGraph / 8 // up to here a round is cheap enough to try every start
	largestProblem = 4_000_000              // the rows that a solve may leave uncontracted
	variableCost   = 4                      // what a sweep spends on a variable, apart from its row
	closingCost    = 4                      // the time kept for the work after the last solve, in set-ups
	doubtfulPart   = 8                      // gains on a large graph count if over one entry in so many is in doubt

	// Gains keep the search going for a few rounds, and as many more as take these reads.
	leastRounds, mostRounds, roundsReads = 2, 22, 12 * planted.SmallGraph
	// Anneals that find nothing grow, up to 64 times.
	mostDoublings = 6
	// Without K a solve gets labels to split clusters into: a few, and more for many clusters.
	spareLabels, clustersPerSpare = 2, 8
	// Pieces are smaller than clusters, and need not be settled.
	pieceResolution, piecePasses = 2, 2

	// Replicas come in pairs, one for each of a backend's two ladders. An anneal has
	// one pair, and the sweeps that its reads pay for, from its own least up to this.
	pair, mostSweeps = 2, 128
	// A group's move costs more than a vertex's, so groups start far hotter.
	groupsHot, groupsCold, groupsReads, groupsSweeps = 4, 1. / 4, 2_000_000, 8
	// Vertices stay near the posterior, where the clusters do not melt.
	verticesHot, verticesCold, verticesReads, verticesSweeps = 1.2, 1. / 2, 6_000_000, 16
	// Modularity wants the optimum and no posterior, so it ends frozen.
	modularityCold = 1. / 16
	// Samples start from the best clustering, so they need few sweeps. The reads buy replicas.
	sampleSweeps, sampleReads, leastPairs, mostPairs, mostSamples = 12, 2_000_000, 2, 8, 64
)

func (s *series) large() bool { return s.Net.Entries() > planted.SmallGraph }

// rounds bounds those in which gains keep the search going.
func (s *series) rounds() int { return min(leastRounds+roundsReads/s.Net.Entries(), mostRounds) }

// patience is the number of rounds without gain after which the search has
// converged.
func (s *series) patience() int {
	switch {
	case !s.large() && s.Modularity > 0:
		return 6 // Modularity is wanted to its last digit.
	case s.Net.Entries() <= tinyGraph:
		return 2
	}
	return 1
}

// effort multiplies the sweeps after some rounds without gain. It doubles each
// time that the search could have converged twice.
func (s *series) effort(idle int) int64 { return 1 << min(idle/s.patience()/2, mostDoublings) }

// factors returns the resolutions that a round starts afresh from, as multiples of
// the graph's density. The larger the graph, the fewer it gets.
func (s *series) factors(round int) []float64 {
	all := []float64{1, 4, 0.6, 16} // chance, finer, coarser, far finer
	switch {
	case s.large() && round > 0 && round <= s.rounds() && !s.Structureless(s.best):
		return nil
	case s.large():
		return all[round%len(all):][:1]
	case s.Net.Entries() > tinyGraph && s.Modularity == 0:
		return all[round%2*2:][:2]
	}
	return all
}

// budget returns how often some reads pay for a cost, within bounds.
func budget(reads, cost int, least, most int64) int64 {
	return min(max(int64(reads/max(cost, 1)), least), most)
}

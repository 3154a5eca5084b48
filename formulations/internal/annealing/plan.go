package annealing

import (
	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/formulations/internal/planted"
)

// Sizes and costs count the entries of rows, two for each edge, so that the plan
// never depends on the machine. Temperatures are multiples of the posterior's.
const (
	closingCost = 4    // the time kept for the work after the last solve, in set-ups
	worthRefit  = 4096 // a solve counts if it moves over one vertex in so many; the vote places fewer

	// Gains keep the search going for a few rounds, and as many more as have this cost.
	leastRounds, mostRounds, roundsCost = 2, 22, 12 * planted.SmallGraph
	// Anneals that find nothing grow, up to 64 times.
	mostDoublings = 6
	// Without K a solve gets labels to split clusters into: a few, and more for many clusters.
	spareLabels, clustersPerSpare = 2, 8
	// Pieces are smaller than clusters, and need not be settled.
	pieceResolution, piecePasses = 2, 2

	// Replicas come in pairs, one for each of a backend's two ladders. An anneal has one
	// pair, and the sweeps that its passes over the graph pay for, from its own least up
	// to this. Longer ones did not place the vertices of noisy graphs any better.
	pair, mostSweeps = 2, 32
	// A group's move costs more than a vertex's, so groups start far hotter.
	groupsHot, groupsCold, groupsPasses, groupsSweeps = 4, 1. / 4, 4, 8
	// Modularity packs whole clusters together, which many edges hold. That takes a part of
	// the mean weight between two groups for a temperature, and more sweeps.
	packingHot, packingSweeps = 1. / 4, 256
	// Vertices stay near the posterior, where the clusters do not melt.
	verticesHot, verticesCold, verticesPasses, verticesSweeps = 1.2, 1. / 2, 8, 16
	// Where little is to be gained, their first anneal is only a trial.
	briefSweeps = 4
	// Modularity wants the optimum and no posterior, so it ends frozen.
	modularityCold = 1. / 16
	// Samples start from the best clustering, so they need few sweeps. A pass buys replicas.
	sampleSweeps, samplePasses, leastPairs, mostPairs, mostSamples = 4, 1, 2, 4, 64
)

func (s *series) large() bool { return s.Net.Entries() > planted.SmallGraph }

// rounds bounds those in which gains keep the search going.
func (s *series) rounds() int {
	if s.Modularity > 0 && !s.Tiny() {
		return 0 // It never stops gaining a little, and a time limit buys that.
	}
	return min(leastRounds+roundsCost/planted.Cost(s.Net), mostRounds)
}

// patience is the number of rounds without gain after which the search has
// converged.
func (s *series) patience() int {
	if s.Tiny() {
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
	case s.Tiny():
		return all
	case !s.large() && s.Modularity > 0:
		return all[:2] // Where two differ, groups have the most to gain.
	case s.large() && round > 0 && round <= s.rounds() && !s.Structureless(s.best):
		return nil
	}
	return all[round%len(all):][:1]
}

// budget returns how many passes over net cost as much as some over the graph, within
// bounds. A graph counts as neither less than tiny nor more than small.
func (s *series) budget(passes int, net *multilevel.Network, least, most int64) int64 {
	return min(max(int64(passes*min(max(planted.Cost(s.Net), planted.TinyGraph), planted.SmallGraph)/planted.Cost(net)), least), most)
}

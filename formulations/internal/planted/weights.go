package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

// dispersion returns the weight that counts as one observation: the variance of a
// pair's weight over its mean.
//
// Weights with a longer tail than Poisson's get more. Otherwise the heaviest edges
// would pass for clusters of two, although naming j pairs takes only about
// 2 ln n - ln j nats for each.
func dispersion(net *multilevel.Network, mean float64) float64 {
	if net.Weight == nil {
		return max(1-mean, 1e-6)
	}
	sum, squares, peaks := 0.0, 0.0, make([]float64, net.Nodes())
	for v := range peaks {
		row := net.Weights(v)
		for _, w := range row {
			sum, squares = sum+w, squares+float64(w*w)
		}
		peaks[v] = max(slices.Max(row), mean)
	}
	slices.Sort(peaks)
	n, unit := float64(len(peaks)), max(squares/sum-mean, mean*1e-6)
	var ends, weight, surprise float64
	for _, peak := range slices.Backward(peaks) {
		ends, weight, surprise = ends+1, weight+peak, surprise+deviance(peak, mean, peak/mean)
		// An edge that counts once, as in an unweighted graph, is always safe.
		unit = max(unit, min(weight/ends-mean, 1.5*surprise/ends/fmath.Log(2*n*n/ends)))
	}
	return unit
}

// contrast returns the logarithm of how much heavier a typical edge is within
// clusters than between them.
func contrast(net *multilevel.Network, labels []int32) float64 {
	var sum, count [2]float64
	for v, own := range labels {
		for k, j := range net.Neighbours(v) {
			side := multilevel.Same(labels[j], own)
			sum[side], count[side] = sum[side]+fmath.Log(net.WeightAt(v, k)), count[side]+1
		}
	}
	if count[0] == 0 || count[1] == 0 {
		return 0
	}
	return sum[1]/count[1] - sum[0]/count[0]
}

// Tame gives the likelihood the best root of the weights. Weights that vary widely
// for reasons of their own drown the clusters. But those that mark clusters are
// left as they are, whatever the bare edges say.
func (g *Goal) Tame(descend func() *multilevel.Descent) {
	const telling = 0.4 // about ln 1.5
	l, given, most := g.likelihood, g.Net, 0.0
	// The heaviest edge weighs 1, so a high mean leaves no tail to tame.
	even := func() bool { return 2*l.weight > 0.7*float64(l.Net.Entries()) }
	if g.Modularity > 0 || even() {
		return
	}
	for taken := 0; ; taken++ {
		trial, d := Goal{likelihood: l, sized: true}, descend()
		c := trial.Start(d, 1)
		saving := l.saving(c)
		if saving > 1.1*most {
			g.likelihood, g.roots, most = l, taken, saving
			if contrast(given, c.Labels) > telling {
				break
			}
		} else if most > 0 {
			break
		}
		if even() || d.Halted() {
			break
		}
		l = newLikelihood(l.Net.Root())
	}
	g.Unit = takeRoots(g.Unit, g.roots)
}

// takeRoots returns x after that many square roots.
func takeRoots(x float64, roots int) float64 {
	for range roots {
		x = math.Sqrt(x)
	}
	return x
}

package planted

import (
	"math"
	"slices"

	"github.com/lehr-solver/lehr/internal/fmath"
)

// dispersion returns the weight that counts as one observation: the variance of a
// pair's weight over its mean.
//
// Weights with a longer tail than Poisson's get more. Otherwise the heaviest edges
// would pass for clusters of two, although naming j pairs takes only about
// 2 ln n - ln j nats for each.
func dispersion(net *network, mean float64) float64 {
	if net.weight == nil {
		return max(1-mean, 1e-6)
	}
	sum, squares, peaks := 0.0, 0.0, make([]float64, net.nodes())
	for v := range peaks {
		row := net.weight[net.start[v]:net.start[v+1]]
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

// root returns the network with the square root of each weight.
func (net *network) root() *network {
	tamed := &network{start: net.start, to: net.to, weight: make([]float64, len(net.weight))}
	for at, w := range net.weight {
		tamed.weight[at] = math.Sqrt(w)
	}
	tamed.weigh()
	return tamed
}

// contrast returns the logarithm of how much heavier a typical edge is within
// clusters than between them.
func (net *network) contrast(labels []int32) float64 {
	var sum, count [2]float64
	for v, own := range labels {
		for k, j := range net.neighbours(v) {
			side := same(labels[j], own)
			sum[side], count[side] = sum[side]+fmath.Log(net.weight[net.start[v]+k]), count[side]+1
		}
	}
	if count[0] == 0 || count[1] == 0 {
		return 0
	}
	return sum[1]/count[1] - sum[0]/count[0]
}

// tame returns the likelihood with the best root of the weights, and how many
// square roots that is. Weights that vary widely for reasons of their own drown
// the clusters. But those that mark clusters are left as they are, whatever the
// bare edges say.
func tame(l *likelihood, descend func(*likelihood) *descent) (best *likelihood, roots int) {
	const telling = 0.4 // about ln 1.5
	// The heaviest edge weighs 1, so a high mean leaves no tail to tame.
	even := func() bool { return 2*l.weight > 0.7*float64(len(l.net.to)) }
	given, best, most := l.net, l, 0.0
	if even() {
		return l, 0
	}
	for taken := 0; ; taken++ {
		g, d := goal{likelihood: l, sized: true}, descend(l)
		c := g.start(d, 1)
		saving := g.saving(c)
		if saving > 1.1*most {
			if best, roots, most = l, taken, saving; given.contrast(c.labels) > telling {
				break
			}
		} else if most > 0 {
			break
		}
		if even() || d.halted() {
			break
		}
		l = newLikelihood(l.net.root())
	}
	return best, roots
}

// takeRoots returns x after that many square roots.
func takeRoots(x float64, roots int) float64 {
	for range roots {
		x = math.Sqrt(x)
	}
	return x
}

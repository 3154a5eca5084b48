package planted

import (
	"math"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/fmath"
)

// likelihood scores clusterings of one network under the planted-partition
// model: the weight between i and j is Poisson with mean ω·u_i·u_j, where ω has
// one value within clusters and another between them.
type likelihood struct {
	Net *multilevel.Network
	// weight is that of all edges.
	weight float64
	// dispersion is the unit in which weight is counted. It makes the scale of the
	// weights irrelevant, and allows for a dense simple graph being less noisy than
	// a Poisson one.
	dispersion float64
	// pairs sums u_i·u_j over all pairs.
	pairs [2]float64
	// base is the description length of one cluster, in either form.
	base [2]float64
	// logFactorial goes up to the number of nodes.
	logFactorial []float64
}

// Fit is a clustering with the model that fits it best.
type Fit struct {
	Labels []int32
	K      int
	Sums
	// home is the weight within each cluster.
	home []float64

	form multilevel.Form
	// The rates ω within and between clusters.
	in, out float64
	// With this resolution, exp(-energy/Temperature) is the likelihood.
	resolution, Temperature float64
	// misfit is minus the log-likelihood, and length the description length.
	// Both are in nats, up to a constant.
	misfit, length float64

	// doubt is filled in when first needed.
	doubt *Doubt
}

// Sums are what the energy of a clustering depends on: the weight within its
// clusters, and in either form the sum of u_i·u_j there.
type Sums struct {
	inside float64
	pairs  [2]float64
}

func (s Sums) energy(o multilevel.Objective) float64 {
	return float64(o.Resolution*s.pairs[o.Form]) - s.inside
}

func newLikelihood(net *multilevel.Network) *likelihood {
	n := net.Nodes()
	l := &likelihood{Net: net, logFactorial: make([]float64, n+1)}
	for i := 2; i <= n; i++ {
		l.logFactorial[i] = l.logFactorial[i-1] + fmath.Log(float64(i))
	}
	sum := float64(net.Entries() - len(net.Weight))
	for _, w := range net.Weight {
		sum += w
	}
	l.weight = sum / 2
	for f, mass := range net.Mass {
		total := 0.0
		for _, u := range mass {
			l.pairs[f] += float64(total * u)
			total += u
		}
	}
	l.dispersion = dispersion(net, l.density(multilevel.Plain))

	// Stating the degrees costs what a Gaussian code of their observed spread
	// takes, so the corrected form wins only where they vary more than by chance.
	degrees := 0.0
	for _, u := range net.Mass[multilevel.Corrected] {
		degrees += float64(u * fmath.Log(u))
	}
	gain := float64(degrees*math.Sqrt(sum)) + float64(l.weight*fmath.Log(l.pairs[multilevel.Plain]/l.pairs[multilevel.Corrected]))
	gain /= l.dispersion
	half := float64(n) / 2
	l.base[multilevel.Corrected] = float64(half*(1+fmath.Log(max(gain/half, 1)))) + fmath.Log(float64(n))/2 - gain
	return l
}

// likelier returns the form that describes the degrees better, before any
// clusters are known.
func (l *likelihood) likelier() multilevel.Form {
	if l.base[multilevel.Corrected] < l.base[multilevel.Plain] {
		return multilevel.Corrected
	}
	return multilevel.Plain
}

// saving is how much shorter a description c gives than one cluster does.
func (l *likelihood) saving(c *Fit) float64 { return l.base[l.likelier()] - c.length }

// negligible is a gain in nats over c that moves too few vertices to matter, or adds
// too little to what c saves: half a percent, or where a step takes long, two.
func (l *likelihood) negligible(c *Fit) float64 {
	share := 0.005
	if l.Net.Entries() > SmallGraph {
		share = 0.02
	}
	return 1 + max(float64(l.Net.Nodes())/500, share*l.saving(c))
}

// density is the rate ω of a graph with one cluster.
func (l *likelihood) density(f multilevel.Form) float64 { return l.weight / l.pairs[f] }

// fit renumbers the labels, keeps them, and estimates the model in the best of
// the given forms.
func (l *likelihood) fit(labels []int32, forms ...multilevel.Form) *Fit {
	counted := Fit{Labels: labels, K: multilevel.Compact(labels)}
	counted.home = make([]float64, counted.K)
	for v, w := range l.Net.WeightsHome(labels) {
		counted.home[labels[v]] += w / 2
	}
	for _, w := range counted.home {
		counted.inside += w
	}
	for f := range counted.pairs {
		sums := make([]float64, counted.K)
		for v, u := range l.Net.Mass[f] {
			counted.pairs[f] += float64(sums[labels[v]] * u)
			sums[labels[v]] += u
		}
	}
	cost := l.labelCost(l.Net.Totals(multilevel.Plain, labels, counted.K))
	var best *Fit
	for _, f := range forms {
		c := counted
		c.form = f
		l.estimate(&c)
		if c.length = c.misfit + cost; best == nil || c.misfit < best.misfit {
			best = &c
		}
	}
	return best
}

// estimate finds the rates, and from them the resolution (Newman 2016).
func (l *likelihood) estimate(c *Fit) {
	density, unit := l.density(c.form), l.dispersion
	inside, outside := c.inside, max(l.weight-c.inside, 0)
	within, between := c.pairs[c.form], max(l.pairs[c.form]-c.pairs[c.form], 0)
	// Half an edge at the graph's own density keeps both rates positive.
	c.in = (inside + unit/2) / (within + unit/2/density)
	c.out = (outside + unit/2) / (between + unit/2/density)
	c.misfit = l.base[c.form]
	if c.in <= c.out*(1+1e-6) {
		// Nothing is explained. A mild contrast stands in, to search on with.
		c.in, c.out = 1.5*density, density/1.5
	} else {
		c.misfit -= (deviance(inside, within*density, c.in/density) + deviance(outside, between*density, c.out/density)) / unit
	}
	contrast := fmath.Log(c.in / c.out)
	c.resolution, c.Temperature = (c.in-c.out)/contrast, unit/contrast
}

// deviance is the log-likelihood that a count gains when its expected value is
// multiplied by factor.
func deviance(count, expected, factor float64) float64 {
	return float64(count*fmath.Log(factor)) - float64(expected*(factor-1))
}

// labelCost is the length of a code for the clusters' sizes, for the labels given
// those, and for the second rate. The clusters' order carries no information.
func (l *likelihood) labelCost(sizes []float64) float64 {
	lf, n, k := l.logFactorial, l.Net.Nodes(), len(sizes)
	if k == 1 {
		return 0
	}
	cost := lf[n-1] - lf[k-1] - lf[n-k] + lf[n] - lf[k] + fmath.Log(1+l.weight/l.dispersion)/2
	for _, size := range sizes {
		cost -= lf[int(size)]
	}
	return cost
}

// fee is what one more cluster adds to labelCost, apart from the sizes.
func (l *likelihood) fee(k int) float64 {
	return fmath.Log(float64(max(l.Net.Nodes()-k, 1)) / float64(k) / float64(k+1))
}

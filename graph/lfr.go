package graph

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lehr-solver/lehr/internal/fmath"
	"github.com/lehr-solver/lehr/internal/memory"
)

// LFROptions describe a graph for [LFR]. There are no defaults.
type LFROptions struct {
	Vertices int
	// Degrees follow a power law with exponent DegreeExponent up to MaxDegree. It
	// starts where their mean is MeanDegree.
	MeanDegree     float64
	MaxDegree      int
	DegreeExponent float64
	// The clusters' sizes follow a power law with exponent SizeExponent.
	MinSize, MaxSize int
	SizeExponent     float64
	// Mixing is the share of each vertex's edges that leave its cluster.
	Mixing float64
}

// LFR draws a benchmark graph of Lancichinetti, Fortunato and Radicchi (2008),
// whose degrees and cluster sizes vary widely, and returns it with its labels.
//
// The few edges that find no place in a simple graph are dropped. A seed gives the
// same graph on every machine, as for [PPM].
func LFR(opts LFROptions, seed uint64) (*Graph, []int32, error) {
	if err := opts.check(); err != nil {
		return nil, nil, err
	}
	n, edges := opts.Vertices, float64(opts.Vertices)*opts.MeanDegree/2
	if err := memory.Reserve(fmt.Sprintf("%d vertices and about %.0f edges", n, edges), 80*float64(n)+72*edges); err != nil {
		return nil, nil, err
	}
	rng := rand.New(rand.NewPCG(seed, 0x6c6672))
	degrees, inner, outer := opts.degrees(), make([]int, n), make([]int, n)
	for v := range n {
		degree := roundAtRandom(rng, degrees.draw(rng))
		outer[v] = roundAtRandom(rng, float64(opts.Mixing*float64(degree)))
		inner[v] = degree - outer[v]
	}
	clusters := seat(rng, opts.sizes(rng), inner)
	if len(clusters) == 1 && opts.Mixing > 0 {
		return nil, nil, fmt.Errorf("all %d vertices fell into one cluster, which no edge can leave; lower the largest size", n)
	}

	labels := make([]int32, n)
	var from, to, ends []int32
	for c, cluster := range clusters {
		ends = ends[:0]
		for _, v := range cluster {
			labels[v] = int32(c)
			for range min(inner[v], len(cluster)-1) {
				ends = append(ends, v)
			}
		}
		from, to = wire(rng, from, to, ends, func(u, v int32) bool { return u != v })
	}
	ends = ends[:0]
	for v, count := range outer {
		for range count {
			ends = append(ends, int32(v))
		}
	}
	from, to = wire(rng, from, to, ends, func(u, v int32) bool { return labels[u] != labels[v] })
	g, err := New(n, from, to, nil)
	return g, labels, err
}

func (o LFROptions) check() error {
	n := o.Vertices
	switch {
	case n < 2 || n > math.MaxInt32:
		return fmt.Errorf("%d vertices; the number must be in 2..%d", n, math.MaxInt32)
	case !(o.Mixing >= 0 && o.Mixing <= 1):
		return fmt.Errorf("the mixing %v is not between 0 and 1", o.Mixing)
	case !(o.DegreeExponent >= 0 && o.DegreeExponent <= 10 && o.SizeExponent >= 0 && o.SizeExponent <= 10):
		return fmt.Errorf("the exponents are %v and %v; both must be between 0 and 10", o.DegreeExponent, o.SizeExponent)
	case !(o.MeanDegree >= 1 && o.MeanDegree <= float64(o.MaxDegree) && o.MaxDegree < n):
		return fmt.Errorf("the mean degree is %v and the largest %d; they must rise from 1 and stay below the %d vertices", o.MeanDegree, o.MaxDegree, n)
	case o.MinSize < 1 || o.MinSize > o.MaxSize || o.MaxSize > n:
		return fmt.Errorf("cluster sizes are %d to %d; they must rise from 1 and not exceed the %d vertices", o.MinSize, o.MaxSize, n)
	case n/o.MinSize < (n-1)/o.MaxSize+1:
		return fmt.Errorf("no clusters of %d to %d vertices add up to %d", o.MinSize, o.MaxSize, n)
	case (1-o.Mixing)*float64(o.MaxDegree) >= float64(o.MaxSize):
		return fmt.Errorf("a vertex of degree %d has more neighbours in its cluster than one of %d vertices holds; raise the largest size or lower the largest degree", o.MaxDegree, o.MaxSize)
	}
	if least := (powerLaw{1, float64(o.MaxDegree), o.DegreeExponent}).mean(); least > o.MeanDegree*(1+1e-6) {
		return fmt.Errorf("degrees from 1 to %d with exponent %v have a mean of %.3g; raise the mean degree to that, or lower the largest", o.MaxDegree, o.DegreeExponent, least)
	}
	return nil
}

// degrees finds where the power law starts by bisection.
func (o LFROptions) degrees() powerLaw {
	law, high := powerLaw{1, float64(o.MaxDegree), o.DegreeExponent}, o.MeanDegree
	for range 40 {
		if middle := (powerLaw{(law.low + high) / 2, law.high, law.exponent}); middle.mean() < o.MeanDegree {
			law = middle
		} else {
			high = middle.low
		}
	}
	return law
}

// sizes draws clusters until they hold all vertices, and then shrinks or grows
// random ones until they hold no more.
func (o LFROptions) sizes(rng *rand.Rand) []int {
	var sizes []int
	law, total := powerLaw{float64(o.MinSize), float64(o.MaxSize), o.SizeExponent}, 0
	for total < o.Vertices && len(sizes) < o.Vertices/o.MinSize {
		size := roundAtRandom(rng, law.draw(rng))
		sizes, total = append(sizes, size), total+size
	}
	for total != o.Vertices {
		step := cmp.Compare(o.Vertices, total)
		if c := rng.IntN(len(sizes)); sizes[c]+step >= o.MinSize && sizes[c]+step <= o.MaxSize {
			sizes[c], total = sizes[c]+step, total+step
		}
	}
	return sizes
}

// seat gives each vertex a random free seat in a cluster that is larger than its
// inner degree, or else in the largest that has one.
func seat(rng *rand.Rand, sizes, inner []int) [][]int32 {
	slices.SortFunc(sizes, func(a, b int) int { return b - a })
	order := rng.Perm(len(inner))
	slices.SortStableFunc(order, func(u, v int) int { return inner[v] - inner[u] })
	clusters := make([][]int32, len(sizes))
	var seats []int
	opened := 0
	for _, v := range order {
		for ; opened < len(sizes) && (sizes[opened] > inner[v] || len(seats) == 0); opened++ {
			seats = append(seats, slices.Repeat([]int{opened}, sizes[opened])...)
		}
		at, last := rng.IntN(len(seats)), len(seats)-1
		clusters[seats[at]] = append(clusters[seats[at]], int32(v))
		seats[at], seats = seats[last], seats[:last]
	}
	return clusters
}

// wire joins ends in random pairs and appends them to from and to. A pair that is
// not allowed, or is an edge already, trades partners with a random edge.
func wire(rng *rand.Rand, from, to, ends []int32, allowed func(u, v int32) bool) (_, _ []int32) {
	rng.Shuffle(len(ends), func(i, j int) { ends[i], ends[j] = ends[j], ends[i] })
	key := func(u, v int32) uint64 { return uint64(min(u, v))<<32 | uint64(max(u, v)) }
	present, first := make(map[uint64]bool, len(ends)/2), len(from)
	free := func(u, v int32) bool { return allowed(u, v) && !present[key(u, v)] }
	for ; len(ends) >= 2; ends = ends[2:] {
		u, v := ends[0], ends[1]
		for tries := 0; tries < 200 && len(from) > first && !free(u, v); tries++ {
			at := first + rng.IntN(len(from)-first)
			if rng.IntN(2) == 0 {
				from[at], to[at] = to[at], from[at]
			}
			if free(u, from[at]) {
				delete(present, key(from[at], to[at]))
				present[key(u, from[at])] = true
				u, v, to[at] = v, to[at], u
			}
		}
		if free(u, v) {
			from, to, present[key(u, v)] = append(from, u), append(to, v), true
		}
	}
	return from, to
}

// powerLaw has a density in proportion to x^-exponent between low and high.
// gonum's distuv.Pareto has no upper end, and its bits depend on the machine.
type powerLaw struct{ low, high, exponent float64 }

// integral returns that of t^(power-1) from 1 to high/low.
func (p powerLaw) integral(power float64) float64 {
	span := fmath.Log(p.high / p.low)
	if math.Abs(power*span) < 1e-6 {
		return span
	}
	return (fmath.Exp(float64(power*span)) - 1) / power
}

func (p powerLaw) mean() float64 {
	if p.low == p.high {
		return p.low
	}
	return p.low * p.integral(2-p.exponent) / p.integral(1-p.exponent)
}

func (p powerLaw) draw(rng *rand.Rand) float64 {
	power := 1 - p.exponent
	log := float64(rng.Float64() * p.integral(power))
	if math.Abs(power) > 1e-6 {
		log = fmath.Log(1+float64(power*log)) / power
	}
	return min(max(float64(p.low*fmath.Exp(log)), p.low), p.high)
}

// roundAtRandom returns a neighbouring integer whose expected value is x.
func roundAtRandom(rng *rand.Rand, x float64) int {
	whole, fraction := math.Modf(x)
	if rng.Float64() < fraction {
		whole++
	}
	return int(whole)
}

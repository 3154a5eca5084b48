package formulations

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// nearestNeighbours joins each of n points in the plane to the 10 nearest.
func nearestNeighbours(n, classes int, point func(rng *rand.Rand, class int) complex128) benchmark {
	rng, points, truth := rand.New(rand.NewPCG(1, 2)), make([]complex128, n), make([]int32, n)
	for v := range points {
		points[v], truth[v] = point(rng, v%classes), int32(v%classes)
	}
	var from, to []int32
	distances, order := make([]float64, n), make([]int32, n)
	for v, p := range points {
		for u, q := range points {
			distances[u], order[u] = math.Hypot(real(p-q), imag(p-q)), int32(u)
		}
		slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(distances[a], distances[b]) })
		from, to = append(from, slices.Repeat([]int32{int32(v)}, 10)...), append(to, order[1:11]...)
	}
	g, err := graph.New(n, from, to, nil)
	return drawn(g, truth, err)
}

func noise(rng *rand.Rand, deviation float64) complex128 {
	return complex(deviation*rng.NormFloat64(), deviation*rng.NormFloat64())
}

// blocks draws each edge with the probability that p gives for the groups of its ends.
func blocks(groups, size int32, p func(a, b int32) float64) benchmark {
	var from, to, truth []int32
	rng := rand.New(rand.NewPCG(1, 2))
	for v := range groups * size {
		truth = append(truth, v/size)
		for u := range v {
			if rng.Float64() < p(u/size, v/size) {
				from, to = append(from, u), append(to, v)
			}
		}
	}
	g, err := graph.New(len(truth), from, to, nil)
	return drawn(g, truth, err)
}

// patches is a square grid, each of whose vertices is joined to the 8 around it.
func patches(side int32) benchmark {
	return blocks(side*side, 1, func(a, b int32) float64 {
		if x, y := a%side-b%side, a/side-b/side; x*x <= 1 && y*y <= 1 {
			return 1
		}
		return 0
	})
}

func checkLevels(t fataler, g *graph.Graph, c *Clustering, connected bool) {
	if !slices.Equal(c.Levels[c.Level].Labels, c.Labels) {
		t.Fatal("the labels are not those of level", c.Level)
	}
	for i, l := range c.Levels {
		if labels, k := graph.Renumber(l.Labels); k != l.Clusters || !slices.Equal(labels, l.Labels) || connected && countParts(g, labels) != k {
			t.Fatal("level", i, "is misnumbered or has a cluster in several parts:", l)
		}
		if i == 0 {
			continue
		}
		above, pairs := c.Levels[i-1], map[[2]int32]bool{}
		for v, label := range l.Labels {
			pairs[[2]int32{label, above.Labels[v]}] = true
		}
		if len(pairs) != l.Clusters || l.Clusters <= above.Clusters {
			t.Fatal("level", i, "does not divide the one before:", l, above)
		}
	}
}

func counts(c *Clustering) (counts []int) {
	for _, l := range c.Levels {
		counts = append(counts, l.Clusters)
	}
	return counts
}

func TestPiecesAreJoinedIntoTheirClasses(t *testing.T) {
	for name, b := range map[string]benchmark{
		"blobs": nearestNeighbours(900, 6, func(rng *rand.Rand, class int) complex128 {
			return complex(float64(class%3), float64(class/3)) + noise(rng, 0.14)
		}),
		"moons": nearestNeighbours(900, 2, func(rng *rand.Rand, class int) complex128 {
			y, x := math.Sincos(math.Pi * rng.Float64())
			return []complex128{complex(x, y), complex(1-x, 0.5-y)}[class] + noise(rng, 0.07)
		}),
	} {
		c := mustCluster(t, b.Graph, Options{})
		checkLevels(t, b.Graph, c, true)
		if finest := c.Levels[len(c.Levels)-1]; b.ari(c) < 0.9 || finest.Clusters < 2*c.Clusters {
			t.Errorf("%s: level %d of %v has ARI %.3f", name, c.Level, counts(c), b.ari(c))
		}
	}
}

func TestTrueGroupsStayAndTheirFamiliesAreALevel(t *testing.T) {
	// The families are so far apart that a search can take them for the clusters.
	const families, groups = 4, 16
	b := blocks(families*groups, 30, func(a, b int32) float64 {
		if a == b {
			return 0.45
		}
		return map[bool]float64{true: 0.011, false: 0.0002}[a/groups == b/groups]
	})
	c := mustCluster(t, b.Graph, Options{})
	checkLevels(t, b.Graph, c, true)
	level := slices.Index(counts(c), families)
	if b.ari(c) < 0.99 || level < 0 {
		t.Fatalf("level %d of %v has ARI %.3f", c.Level, counts(c), b.ari(c))
	}

	coarse := mustCluster(t, b.Graph, Options{Level: &level})
	checkLevels(t, b.Graph, coarse, true)
	for v := range b.truth {
		b.truth[v] /= groups
	}
	if energy := coarse.Problem().Energy(coarse.Labels); b.ari(coarse) < 0.99 || math.Abs(energy-coarse.Energy) > 1e-9*math.Abs(energy) {
		t.Errorf("level %d has ARI %.3f, and the energy %v for the problem's %v", level, b.ari(coarse), coarse.Energy, energy)
	}
	if _, err := Cluster(t.Context(), watch(func(*model.Problem, *model.Params) error { return nil }), b.Graph, Options{Level: new(9)}); !errors.Is(err, model.ErrInvalid) {
		t.Errorf("a level that is not there gives %v", err)
	}
}

func TestGroupsWithinCloseFamiliesAreAFinerLevel(t *testing.T) {
	// Siblings share so many edges that one rate between clusters suits the families best.
	for _, size := range []int32{30, 150} {
		const families, groups = 12, 4
		b := blocks(families*groups, size, func(a, b int32) float64 {
			if a == b {
				return 0.4
			}
			return map[bool]float64{true: 0.05, false: 0.0005}[a/groups == b/groups]
		})
		c := mustCluster(t, b.Graph, Options{})
		checkLevels(t, b.Graph, c, true)
		if finest := mustCluster(t, b.Graph, Options{Level: new(len(c.Levels) - 1)}); c.Clusters != families || b.ari(finest) < 0.99 {
			t.Errorf("groups of %d: level %d of %v is chosen, and the finest has ARI %.3f", size, c.Level, counts(c), b.ari(finest))
		}
	}
}

func TestTheClassesOfALargeNeighbourGraphComeOutWhole(t *testing.T) {
	// Four squares of a grid with 8 neighbours, in a ring of single edges.
	const squares, side = 4, 130
	var from, to, truth []int32
	for v := range int32(squares * side * side) {
		truth = append(truth, v/(side*side))
		x, y := v%side, v/side%side
		for _, step := range [][2]int32{{1, 0}, {-1, 1}, {0, 1}, {1, 1}} {
			if x+step[0] >= 0 && x+step[0] < side && y+step[1] < side {
				from, to = append(from, v), append(to, v+step[0]+step[1]*side)
			}
		}
		if x+y == 0 {
			from, to = append(from, v), append(to, (v+2*side*side-1)%(squares*side*side))
		}
	}
	g, err := graph.New(len(truth), from, to, nil)
	b := drawn(g, truth, err)
	c := mustCluster(t, b.Graph, Options{})
	checkLevels(t, b.Graph, c, true)
	if b.ari(c) < 0.99 || slices.Max(counts(c)) < 100*squares {
		t.Errorf("level %d of %v has ARI %.3f", c.Level, counts(c), b.ari(c))
	}
}

func TestATimedSearchThatEndsBeforeItsFirstSolveStillHasLevels(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	g := patches(30).Graph
	c, err := Cluster(ctx, solverFunc(func(*model.Problem, model.Params) (*model.Result, error) {
		cancel()
		return nil, ctx.Err()
	}), g, Options{Params: model.Params{TimeLimit: time.Hour, Persist: true}})
	if err != nil || c.Result.Sweeps != 0 || len(c.Levels) < 2 {
		t.Fatalf("got %+v and %v", c, err)
	}
	checkLevels(t, g, c, true)
}

func TestOneScaleGivesOneLevel(t *testing.T) {
	for name, b := range map[string]benchmark{"ring": ringOfCliques(40, 5), "planted": equalClusters(12, 20, 0.6, 0.02)} {
		if c := mustCluster(t, b.Graph, Options{}); len(c.Levels) != 1 {
			t.Errorf("%s has the levels %v", name, counts(c))
		}
	}
}

// hubs is a ring of hubs, each with 12 leaves of which two are joined.
func hubs(k int32) benchmark {
	const size = 13
	var from, to, truth []int32
	for v := range k * size {
		truth, from, to = append(truth, v/size), append(from, v), append(to, v-v%size)
		if v%size == 0 {
			from, to = append(from, v, v+1), append(to, (v+size)%(k*size), v+2)
		}
	}
	g, err := graph.New(len(truth), from, to, nil)
	return drawn(g, truth, err)
}

func TestOnlyChanceHasNoStructure(t *testing.T) {
	b := hubs(5)
	if c := mustCluster(t, b.Graph, Options{}); c.Structureless || b.ari(c) != 1 {
		t.Errorf("the hubs are in %d clusters", c.Clusters)
	}
	if c := mustCluster(t, b.withStrays().Graph, Options{}); c.Structureless || c.Clusters != 5+4 {
		t.Errorf("the hubs and four strays are in %d clusters", c.Clusters)
	}
	for name, b := range map[string]benchmark{
		"sparse": equalClusters(1, 150, 0.02, 0),
		"skewed": blocks(200, 1, func(a, b int32) float64 { return 3 / math.Pow(float64((a+1)*(b+1)), 0.6) }),
	} {
		if c := mustCluster(t, b.Graph, Options{}); !c.Structureless || c.Clusters != countParts(b.Graph, make([]int32, len(b.truth))) {
			t.Errorf("the %s random graph has %d clusters", name, c.Clusters)
		}
	}
}

func TestSmallComponentsCostThePapersMethodsNoCluster(t *testing.T) {
	for _, method := range []Method{QP, KMedoids} {
		for _, k := range []int{1, 4} {
			t.Run(fmt.Sprint(method, k), func(t *testing.T) {
				b := equalClusters(k, 100/k, 0.8, 0.05)
				g := b.withStrays().Graph
				c := mustCluster(t, g, Options{Method: method})
				own := int32(k)
				if want := slices.Concat(b.truth, []int32{own, own + 1, own + 2, own + 1, own + 3}); (benchmark{g, want}).ari(c) != 1 || c.Structureless != (k == 1) {
					t.Errorf("got %+v", c)
				}
				if energy := c.Problem().Energy(c.Result.Solutions[0].State); energy != c.Energy || c.Problem().N != g.NumVertices() {
					t.Errorf("the energy is %v, but %v in the problem", c.Energy, energy)
				}
				for label, v := range c.Medoids {
					if int(c.Labels[v]) != label {
						t.Errorf("the medoid of cluster %d lies in %d", label, c.Labels[v])
					}
				}
			})
		}
	}
}

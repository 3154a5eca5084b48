package report

import (
	"math"
	"math/rand/v2"
)

// The layout balances springs, and pulls to the centres of the clusters and of the
// whole, against a push of mass/distance between all pairs. With the last pull
// alone, each unit of mass would get an area of π.
//
// gonum's layouts would not do. EadesR2 has no pull to the centre, so on
// email-Eu-core a few vertices fly off and leave the rest in one blot. IsomapR2 draws
// football's clusters on top of each other, and puts all of a graph that is not
// connected on one point.
const (
	// springPull is about the stiffness of all of one vertex's edges, whatever its degree.
	springPull = 6
	// crossing weakens an edge between the finest clusters.
	crossing = 0.25
	// clusterPull is the finest level's, and each coarser one has half of the next one's.
	clusterPull = 1.2
	// squash makes the drawing wider than high, as its frame is.
	squash = 0.15
	// stepBudget is the moves of one disc that a stage may take, which is about half a
	// second. Coarser stages have done the long journeys, so a few steps will do.
	stepBudget, minSteps, maxSteps = 500_000, 30, 250
)

// disc is a vertex in the drawing, or a cluster while it is laid out.
type disc struct{ x, y, r, mass float64 }

// spring pulls two discs together.
type spring struct {
	a, b      int32
	stiffness float64
}

// grouping puts each disc in one of a number of groups, none of them empty.
type grouping struct {
	of     []int32
	groups int
}

// arrange places discs by their mass, in stages: first the groups of each level as
// single discs, from coarse to fine, with each starting where its parent ended.
func arrange(discs []disc, springs []spring, levels []grouping) {
	random := rand.New(rand.NewPCG(1, 1))
	// place starts d anywhere in the room that its parent's mass takes.
	place := func(d *disc, parent disc) {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		far := math.Sqrt(random.Float64() * max(parent.mass-d.mass, 0) / (1 + clusterPull))
		d.x, d.y = parent.x+far*cos, parent.y+far*sin
	}
	above := grouping{make([]int32, len(discs)), 1}
	parents := above.centres(discs)
	for depth, level := range levels {
		groups := level.centres(discs)
		// Each group lies within one of every level above.
		holders := make([]grouping, depth)
		for k, outer := range levels[:depth] {
			holders[k] = grouping{make([]int32, level.groups), outer.groups}
		}
		for v, group := range level.of {
			place(&groups[group], parents[above.of[v]])
			for k, outer := range levels[:depth] {
				holders[k].of[group] = outer.of[v]
			}
		}
		relax(groups, level.between(springs), holders)
		above, parents = level, groups
	}
	for v := range discs {
		place(&discs[v], parents[above.of[v]])
	}
	relax(discs, springs, levels)
}

// centres returns a disc for each group, with its mass and at its centre.
func (g grouping) centres(discs []disc) []disc {
	centres := make([]disc, g.groups)
	for k, d := range discs {
		c := &centres[g.of[k]]
		c.x, c.y, c.mass = c.x+d.mass*d.x, c.y+d.mass*d.y, c.mass+d.mass
	}
	for k := range centres {
		centres[k].x /= centres[k].mass
		centres[k].y /= centres[k].mass
	}
	return centres
}

// between sums the springs that join each pair of groups.
func (g grouping) between(springs []spring) (sums []spring) {
	place := map[[2]int32]int{}
	for _, s := range springs {
		pair := [2]int32{min(g.of[s.a], g.of[s.b]), max(g.of[s.a], g.of[s.b])}
		if at, known := place[pair]; known {
			sums[at].stiffness += s.stiffness
		} else if pair[0] != pair[1] {
			place[pair], sums = len(sums), append(sums, spring{pair[0], pair[1], s.stiffness})
		}
	}
	return sums
}

// relax moves the discs towards a balance. Each level pulls them to their groups' centres.
func relax(discs []disc, springs []spring, levels []grouping) {
	n, total := len(discs), 0.0
	fx, fy, held := make([]float64, n), make([]float64, n), make([]float64, n)
	for _, d := range discs {
		total += d.mass
	}
	for _, s := range springs {
		held[s.a] += s.stiffness / discs[s.a].mass
		held[s.b] += s.stiffness / discs[s.b].mass
	}
	t, steps := newTree(discs), min(max(stepBudget/n, minSteps), maxSteps)
	for step := range steps {
		clear(fx)
		clear(fy)
		for _, s := range springs {
			dx, dy := s.stiffness*(discs[s.b].x-discs[s.a].x), s.stiffness*(discs[s.b].y-discs[s.a].y)
			fx[s.a], fy[s.a], fx[s.b], fy[s.b] = fx[s.a]+dx, fy[s.a]+dy, fx[s.b]-dx, fy[s.b]-dy
		}
		for _, k := range t.order {
			d := &discs[k]
			x, y := t.push(d.x, d.y)
			fx[k], fy[k] = fx[k]/d.mass+x-(1-squash)*d.x, fy[k]/d.mass+y-(1+squash)*d.y
		}
		for depth, level := range levels {
			centres, pull := level.centres(discs), math.Ldexp(clusterPull, depth+1-len(levels))
			for k, d := range discs {
				fx[k], fy[k] = fx[k]+pull*(centres[level.of[k]].x-d.x), fy[k]+pull*(centres[level.of[k]].y-d.y)
			}
		}
		left := 1 - float64(step)/float64(steps)
		reach := 0.1 * math.Sqrt(total) * left * left
		for k := range discs {
			move := min(1/(2+2*clusterPull+held[k]), reach/(math.Sqrt(fx[k]*fx[k]+fy[k]*fy[k])+1e-9))
			discs[k].x, discs[k].y = discs[k].x+move*fx[k], discs[k].y+move*fy[k]
		}
		t.rebuild()
	}
}

// separate pushes apart the discs that overlap. The lighter one gives way more.
func separate(discs []disc) {
	const spread = 1.2
	t := newTree(discs)
	for range min(max(stepBudget/4/len(discs), 6), 60) {
		t.near(spread, func(i, j int32) {
			a, b := &discs[i], &discs[j]
			if dx, dy := a.x-b.x, a.y-b.y; dx != 0 || dy != 0 {
				push := (spread*(a.r+b.r)/math.Hypot(dx, dy) - 1) / (a.mass + b.mass)
				a.x, a.y, b.x, b.y = a.x+push*b.mass*dx, a.y+push*b.mass*dy, b.x-push*a.mass*dx, b.y-push*a.mass*dy
			}
		})
		t.rebuild()
	}
}

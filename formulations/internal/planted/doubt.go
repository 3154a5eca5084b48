package planted

import (
	"slices"

	"github.com/lehr-solver/lehr/formulations/internal/multilevel"
	"github.com/lehr-solver/lehr/internal/memory"
)

const (
	// firm is the lead in nats beyond which a vertex is taken to stay in its cluster.
	// A backend never takes a move that is less likely.
	firm = 9
	// Many vertices are in doubt if their rows hold over one entry in so many.
	doubtfulPart = 8
	// LargestProblem bounds the entries in the rows of the vertices in doubt.
	LargestProblem = 4_000_000
)

// Doubt is a clustering in which the firm vertices of each cluster are one node, and
// the others are single.
type Doubt struct {
	// Group holds each vertex's node of Net, and Labels each node's cluster.
	Group, Labels []int32
	Net           *multilevel.Network
	// entries counts those in the rows of the single vertices.
	entries int
	// leads tells by how many nats each vertex's cluster beats the next best.
	leads []float32
}

// Doubt contracts the firm vertices of c, or if too many are in doubt, the firmest.
func (g *Goal) Doubt(c *Fit) *Doubt {
	if c.doubt != nil {
		return c.doubt
	}
	d := &Doubt{Group: memory.Clone(c.Labels), Net: g.Net, leads: g.leads(c)}
	bar := float32(firm)
	for ; bar >= 0.1; bar *= 0.8 {
		entries := 0
		for v, lead := range d.leads {
			if lead < bar {
				entries += len(g.Net.Neighbours(v))
			}
		}
		if entries <= LargestProblem {
			break
		}
	}
	k := c.K
	for v, lead := range d.leads {
		if lead < bar && d.entries < LargestProblem {
			d.Group[v], k, d.entries = int32(k), k+1, d.entries+len(g.Net.Neighbours(v))
		}
	}
	if k = multilevel.Compact(d.Group); k < g.Net.Nodes() {
		d.Net = g.Net.Contract(d.Group, k)
	}
	d.Labels, c.doubt = multilevel.Lift(c.Labels, d.Group, k), d
	return d
}

// ManyIn reports whether many vertices are in doubt.
func (g *Goal) ManyIn(d *Doubt) bool { return d.entries > g.Net.Entries()/doubtfulPart }

// contract makes a node of each cluster of labels that lie near c. It need not read
// the graph if they keep the firm vertices of each cluster of c together. Only if c was
// sampled is a replay sure to know those.
func (g *Goal) contract(labels []int32, c *Fit, sampled bool) *multilevel.Network {
	k := multilevel.Compact(labels)
	if d := c.doubt; sampled {
		if coarse := multilevel.Lift(labels, d.Group, d.Net.Nodes()); slices.Equal(multilevel.Project(coarse, d.Group), labels) {
			return d.Net.Contract(coarse, k)
		}
	}
	return g.Net.Contract(labels, k)
}

func (g *Goal) leads(c *Fit) []float32 {
	o := g.Couplings(c)
	mass, totals := g.Net.Mass[o.Form], g.Net.Totals(o.Form, c.Labels, c.K)
	lightest, leads := slices.Min(totals), make([]float32, len(mass))
	g.Net.Scan(c.Labels, func() func(int) {
		t := multilevel.NewTally(c.K)
		return func(v int) {
			t.Add(g.Net, c.Labels, v)
			own, pull := c.Labels[v], o.Resolution*mass[v]
			rival := -float64(pull * lightest)
			for _, l := range t.Near {
				if gain := t.Sum[l] - float64(pull*totals[l]); gain > rival && l != own {
					rival = gain
				}
			}
			leads[v] = float32((t.Sum[own] - float64(pull*(totals[own]-mass[v])) - rival) / c.Temperature)
			t.Reset()
		}
	})
	return leads
}

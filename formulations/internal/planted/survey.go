package planted

import "github.com/lehr-solver/lehr/formulations/internal/multilevel"

// A cluster that has gained or lost no more than one vertex in strays need not be
// searched for parts again, unless the resolution has risen by the factor finer.
const strays, finer = 16, 1.25

// survey is the last search for parts within some clusters, and its model.
type survey struct {
	clusters, parts []int32
	multilevel.Objective
	// rough is set if the search ended early, since the clusters are pieces, and flat if
	// they proved to be no families of groups.
	rough, flat bool
}

// covers reports whether the survey was fine enough for a resolution in the form of c.
func (s *survey) covers(c *Fit, resolution float64) bool {
	return s.parts != nil && c.form == s.Form && resolution <= finer*s.Resolution
}

// update returns the parts of the clusters of c by o, and keeps them. It starts afresh if
// the present objective has outgrown the survey.
func (s *survey) update(d *multilevel.Descent, net *multilevel.Network, c *Fit, o, present multilevel.Objective) (parts []int32, k int) {
	valid := s.covers(c, present.Resolution)
	if parts, k = s.find(d, net, c, o, func(int) bool { return valid }); !valid {
		s.Objective = o
	}
	s.clusters, s.parts = c.Labels, parts
	return parts, k
}

// find returns the parts of the clusters of c by o. Of a cluster for which the survey is
// valid, it takes those that it knows if that has hardly changed, or is one part.
func (s *survey) find(d *multilevel.Descent, net *multilevel.Network, c *Fit, o multilevel.Objective, valid func(cluster int) bool) (parts []int32, k int) {
	if s.parts == nil {
		return d.Parts(net, c.Labels, nil, o)
	}
	whole, same := multilevel.Unchanged(s.parts, c.Labels, c.K, strays), multilevel.Unchanged(s.clusters, c.Labels, c.K, strays)
	known, kept := make([]bool, c.K), make([]int32, len(c.Labels))
	for l := range known {
		known[l] = (whole[l] || same[l]) && valid(l)
	}
	for v, l := range c.Labels {
		if known[l] && !whole[l] {
			kept[v] = s.parts[v]
		}
	}
	parts, _ = d.Parts(net, c.Labels, known, o)
	return multilevel.Overlay(parts, kept)
}

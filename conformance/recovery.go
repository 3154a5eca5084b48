package conformance

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
	"github.com/lehr-solver/lehr/model"
)

// clustering is a backend's answer on one of the paper's graphs.
type clustering struct {
	labels  []int32
	energy  float64
	elapsed time.Duration
}

// recoveryCases use the planted-partition graphs of Miasnikof, Bagherbeik and
// Sheikholeslami, "Graph clustering with Boltzmann machines".
func recoveryCases() []requirement {
	var cases []requirement
	for _, id := range []string{"G1", "G2", "G3"} {
		for _, method := range []formulations.Method{formulations.QP, formulations.KMedoids} {
			name := fmt.Sprintf("ppm/%s/%s", id, method)
			cases = append(cases, requirement{name, "recovers the planted partition exactly", nil,
				func(ctx context.Context, s *session) error { return checkRecovery(ctx, s, name, id, method) }})
		}
	}
	return cases
}

func checkRecovery(ctx context.Context, s *session, name, id string, method formulations.Method) error {
	g, planted, err := graph.Paper(id, 1)
	if err != nil {
		return err
	}
	planted, k := graph.Renumber(planted)
	f, err := formulations.New(ctx, g, formulations.Options{Method: method, K: k})
	if err != nil {
		return err
	}
	known := planted
	if method == formulations.KMedoids {
		known = bestMedoids(f.Problem, planted)
	}
	e, size := energy(f.Problem, known)
	start := time.Now()
	// Medoids short of the best may still give the partition, which is all that
	// is required of one backend alone.
	best, err := s.persevere(ctx, f.Problem, e+1e-9*size, func(solution model.Solution) bool {
		decoded, err := f.Decode(solution.State)
		return !s.compared && err == nil && slices.Equal(decoded.Labels, planted)
	})
	if err != nil {
		return err
	}
	elapsed := time.Since(start)
	decoded, err := f.Decode(best.State)
	if err != nil {
		return err
	}
	found := clustering{decoded.Labels, best.Energy, elapsed}
	s.clusterings[name] = found
	if v := firstDifference(found.labels, planted); v >= 0 {
		return fmt.Errorf("the partition first leaves the planted one at vertex %d; its energy is %v, and the best known is %v", v, found.energy, e)
	}
	return nil
}

// bestMedoids returns the lowest state that it finds with one medoid in each
// planted cluster. From each vertex as a start, it replaces one medoid at a time
// by the best of its cluster.
func bestMedoids(p *model.Problem, planted []int32) []int32 {
	couplings := make([]float64, p.N*p.N)
	eachCoupling(p, func(i, j int, v float64) {
		couplings[i*p.N+j] += v
		couplings[j*p.N+i] += v
	})
	members := make([][]int, p.K)
	for v, c := range planted {
		members[c] = append(members[c], v)
	}
	// share is the part of the energy that involves v as the medoid of its cluster.
	share := func(v int, medoids []int) float64 {
		sum := p.Linear[v]
		for c, m := range medoids {
			if c != int(planted[v]) {
				sum += couplings[v*p.N+m]
			}
		}
		return sum
	}
	var best []int
	lowest := math.Inf(1)
	for start := range p.N {
		medoids := make([]int, p.K)
		for c := range medoids {
			medoids[c] = members[c][start*(c+1)%len(members[c])]
		}
		medoids[planted[start]] = start
		for improved := true; improved; {
			improved = false
			for k := range p.N {
				v := (start + k) % p.N
				if c := planted[v]; share(v, medoids) < share(medoids[c], medoids)-1e-12 {
					medoids[c], improved = v, true
				}
			}
		}
		e := 0.0
		for _, m := range medoids {
			e += (share(m, medoids) + p.Linear[m]) / 2
		}
		if e < lowest {
			best, lowest = medoids, e
		}
	}
	state := make([]int32, p.N)
	for _, m := range best {
		state[m] = 1
	}
	return state
}

// agreement compares the clusterings of the recovery cases that were run.
func agreement(sessions []*session, cases []requirement) []Case {
	var results []Case
	for _, r := range recoveryCases() {
		if !slices.ContainsFunc(cases, func(c requirement) bool { return c.name == r.name }) {
			continue
		}
		c := Case{Name: r.name, Requirement: "all backends give the same partition and the same energy"}
		c.Status, c.Detail = agree(sessions, r.name)
		results = append(results, c)
	}
	return results
}

// agree leaves out a backend that has no answer: its own case tells why.
func agree(sessions []*session, name string) (status, detail string) {
	answered := slices.DeleteFunc(slices.Clone(sessions), func(s *session) bool { return s.clusterings[name].labels == nil })
	if len(answered) < 2 {
		return skipped, "fewer than two backends answered"
	}
	first := answered[0]
	for _, s := range answered[1:] {
		a, b := first.clusterings[name], s.clusterings[name]
		if v := firstDifference(a.labels, b.labels); v >= 0 {
			return failed, fmt.Sprintf("the partitions of %s and %s first differ at vertex %d", first.name, s.name, v)
		}
		if math.Abs(a.energy-b.energy) > 1e-12*math.Abs(a.energy) {
			return failed, fmt.Sprintf("%s has energy %v and %s has %v, for the same partition", first.name, a.energy, s.name, b.energy)
		}
	}
	return passed, ""
}

package model

import "math"

// Energy returns the objective of a state, in float64 from the coefficients as
// given. The problem must be valid and the state feasible: see
// [Problem.Validate] and [Problem.CheckState]. The result has the same bits on
// every machine.
func (p *Problem) Energy(state []int32) float64 {
	switch p.Encoding {
	case Binary, KHot:
		return p.energy(state, false)
	case OneHot:
		return p.energy(state, true)
	}
	return math.NaN()
}

func (p *Problem) energy(state []int32, oneHot bool) float64 {
	var e sum
	e.add(p.Offset)
	if len(p.Linear) > 0 {
		for i, x := range state {
			if oneHot {
				e.add(p.Linear[i*p.K+int(x)])
			} else if x != 0 {
				e.add(p.Linear[i])
			}
		}
	}
	p.Sparse.addEnergy(&e, state, oneHot)
	if len(p.Dense)+len(p.Dense32) > 0 {
		for _, group := range groups(state, oneHot) {
			addDense(&e, p.Dense, p.N, group)
			addDense(&e, p.Dense32, p.N, group)
		}
	}
	if len(p.RankOne.U) > 0 {
		p.RankOne.addEnergy(&e, state, oneHot)
	}
	return e.value()
}

func (s *Sparse) addEnergy(e *sum, state []int32, oneHot bool) {
	// Gathering a batch without a branch avoids a misprediction on every other
	// coupling.
	var batch [256]float64
	for from := 0; from < len(s.Value); from += len(batch) {
		values := s.Value[from:min(from+len(batch), len(s.Value))]
		is, js := s.I[from:][:len(values)], s.J[from:][:len(values)]
		n := 0
		for k, v := range values {
			a, b := state[is[k]], state[js[k]]
			counts := int(a & b)
			if oneHot {
				counts = int((uint32(a^b) - 1) >> 31)
			}
			batch[uint8(n)] = v
			n += counts
		}
		for _, v := range batch[:n] {
			e.add(v)
		}
	}
}

// groups lists, each in rising order, the sets of variables whose couplings
// count.
func groups(state []int32, oneHot bool) [][]int32 {
	var all [][]int32
	place := map[int32]int{}
	for i, x := range state {
		if !oneHot && x == 0 {
			continue
		}
		g, ok := place[x]
		if !ok {
			g, place[x] = len(all), len(all)
			all = append(all, nil)
		}
		all[g] = append(all[g], int32(i))
	}
	return all
}

func addDense[F float32 | float64](e *sum, upper []F, n int, group []int32) {
	if len(upper) == 0 {
		return
	}
	for a, i := range group {
		row := DenseIndex(n, int(i), int(i)+1) - int(i) - 1
		for _, j := range group[a+1:] {
			e.add(float64(upper[row+int(j)]))
		}
	}
}

// addEnergy pairs each variable with the running total of its group, which
// unlike (Σu)²-Σu² does not cancel. The conversions forbid fused multiply-adds.
func (r *RankOne) addEnergy(e *sum, state []int32, oneHot bool) {
	var pairs sum
	totals := map[int32]float64{}
	for i, x := range state {
		if oneHot || x != 0 {
			t := totals[x]
			pairs.add(float64(t * r.U[i]))
			totals[x] = t + r.U[i]
		}
	}
	e.add(float64(r.C * pairs.value()))
}

// sum is a compensated sum, so that small terms survive large ones that cancel.
type sum struct{ high, low float64 }

func (s *sum) add(v float64) {
	t := s.high + v
	b := t - s.high
	s.low += (s.high - (t - b)) + (v - b)
	s.high = t
}

func (s *sum) value() float64 { return s.high + s.low }

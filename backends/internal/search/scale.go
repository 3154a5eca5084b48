package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/replica"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/fmath"
)

// scale is what a search knows of a model's energies before it starts, in the
// model's units.
type scale struct {
	// Over this span a local minimum goes from molten to all but frozen.
	span
	// heavy is the same, with each variable counted by the cost of its cheapest move.
	// Under uneven weights it is hotter: most variables then melt long before the groups
	// that hold the energy do. It is never colder.
	heavy span
	// hottest is above heavy.hot if a few moves cost far more than most.
	hottest float64
	// frozen is too cold for the cheapest move that was seen.
	frozen float64
	// chill, which is at most 1, multiplies the temperatures of short anneals.
	chill float64
	// random is the energy of a random state.
	random int64
}

const (
	// probePasses bring the probe near enough to a minimum, and probedMoves are more
	// than the histogram needs.
	probePasses = 4
	probedMoves = 1 << 18
	// At frozenRatio times the temperature, a move's chance is below that of any
	// entry in the noise table.
	frozenRatio = 16
	// A variable whose cheapest move is stiffRatio times the hot temperature would
	// never move at all.
	stiffRatio = 256
	// Costly variables move less often than the average one. With these shares of its
	// rates, the two spans agree under even weights.
	heavyMelts, heavyFreezes = 0.53, 0.4
)

// measure descends from a fixed random state and reads the temperatures off the
// moves that lead out of the minimum. Unlike the coefficients' sizes, these say
// the same thing under every encoding, offset and penalty.
func (s *search) measure() (sc scale) {
	m, kind, params, b := s.Model, s.Kind, s.params, s.takeBench()
	defer b.release()
	var minimum find
	if params.Hot == 0 || params.Tolerance > 0 {
		minimum = b.weigh(s.crew, kind.Random(0))
		sc.random = minimum.energy
		if sc.random >= walk.Infeasible {
			// No gain is negligible beside a gap that is not known.
			sc.random = -walk.Infeasible
		}
	}
	sc.chill = 1
	if params.Hot > 0 {
		sc.hot, sc.cold = toModel(params.Hot, m), toModel(params.Cold, m)
		sc.heavy, sc.hottest, sc.frozen = sc.span, sc.hot, sc.cold
		return sc
	}
	b.descend(s.crew, &minimum, probePasses)
	list := b.lister(minimum.state)

	var steps, weighted histogram
	var moves []replica.Move
	// weight is the sum of the variables' cheapest moves, and stiffest the largest.
	var variables, weight, stiffest float64
	for i := 0; i < m.N && steps.total < probedMoves; i += max(m.N/kind.Probed, 1) {
		moves = list(moves[:0], i)
		cheapest := int64(math.MaxInt64)
		for _, mv := range moves {
			if mv.Delta > 0 {
				cheapest = min(cheapest, mv.Delta)
			}
		}
		for _, mv := range moves {
			if mv.Delta > 0 {
				steps.add(mv.Delta, 1)
				weighted.add(mv.Delta, float64(cheapest))
			}
		}
		if cheapest < math.MaxInt64 {
			variables, weight, stiffest = variables+1, weight+float64(cheapest), max(stiffest, float64(cheapest))
		}
	}
	if steps.total == 0 {
		// A plateau: nothing is known but the size of the descent.
		steps.add(max((sc.random-minimum.energy)/int64(max(m.N, 1)), 1<<m.Shift, kind.Plateau), 1)
		variables = 1
	}

	melts, freezes := kind.Rates(steps.total / variables)
	sc.hot, sc.cold = steps.temperature(melts*variables), steps.temperature(freezes*variables)
	sc.heavy = sc.span
	// Under constraints the weights of the rows hold the state, and they adapt by themselves.
	if weight > 0 && len(s.problem.Constraints) == 0 {
		sc.heavy.hot = max(sc.hot, weighted.temperature(heavyMelts*melts*weight))
		sc.heavy.cold = max(sc.cold, weighted.temperature(heavyFreezes*freezes*weight))
	}
	sc.hottest, sc.frozen = sc.heavy.hot, min(sc.cold, steps.least/frozenRatio)
	sc.chill = chill(m)
	if stiffest > stiffRatio*sc.hot {
		sc.hottest = max(stiffest/2, sc.hottest)
	}
	return sc
}

// chill allows for biases. They make flips costly, and so the measured span hot, yet a
// spin glass takes shape at a lower temperature with them than without: at less than half
// if they are as large as the couplings' fields (de Almeida and Thouless 1978).
func chill(m *walk.Model) float64 {
	const probed, steepness, most = 64, 1.5, 0.4
	if m.Move != walk.Flips || m.U != nil {
		return 1
	}
	var biases, couplings float64
	for i := 0; i < m.N; i += max(m.N/probed, 1) {
		bias := 2 * float64(m.Linear[i])
		for value := range m.Couplings(i) {
			bias, couplings = bias+float64(value), couplings+float64(float64(value)*float64(value))
		}
		biases += float64(bias * bias)
	}
	return max(1/(1+float64(steepness*math.Sqrt(biases/max(couplings, 1)))), most)
}

// toModel converts a temperature, within bounds that keep ratios finite.
func toModel(t float64, m *walk.Model) float64 { return min(max(t/m.Unit, 0x1p-20), 0x1p60) }

// histogram holds the sizes of uphill moves in four bins to an octave.
type histogram struct {
	bins               [4 * 64]bin
	total, least, most float64
}

type bin struct{ count, sum float64 }

func (h *histogram) add(delta int64, weight float64) {
	zeros, size := bits.LeadingZeros64(uint64(delta)), float64(delta)
	b := &h.bins[4*zeros+int(uint64(delta)<<zeros>>61&3)]
	b.count, b.sum = b.count+weight, b.sum+float64(weight*size)
	if h.total == 0 {
		h.least = size
	}
	h.total, h.least, h.most = h.total+weight, min(h.least, size), max(h.most, size)
}

// temperature returns that at which the moves' chances add up to rate.
func (h *histogram) temperature(rate float64) float64 {
	bins := slices.DeleteFunc(slices.Clone(h.bins[:]), func(b bin) bool { return b.count == 0 })
	// At low no move is taken, and at high most are. Nothing gains from knowing a
	// temperature better than to 2%.
	const precision = 1.02
	low, high := h.least/(2*frozenRatio), h.most*2
	for high > precision*low {
		t, sum := between(low, high, 0.5), 0.0
		for _, b := range bins {
			sum += float64(b.count * fmath.Exp(-b.sum/b.count/t))
		}
		if sum < rate {
			low = t
		} else {
			high = t
		}
	}
	return low
}

// between returns the point a share t of the way from a to b on a logarithmic
// scale.
func between(a, b, t float64) float64 {
	return float64(a * fmath.Exp(float64(t*fmath.Log(b/a))))
}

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
	// A local minimum melts at hot and is all but frozen at cold.
	hot, cold float64
	// hottest is above hot if a few moves cost far more than most.
	hottest float64
	// frozen is too cold for the cheapest move that was seen.
	frozen float64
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
	if params.Hot > 0 {
		sc.hot, sc.cold = toModel(params.Hot, m), toModel(params.Cold, m)
		sc.hottest, sc.frozen = sc.hot, sc.cold
		return sc
	}
	b.descend(s.crew, &minimum, probePasses)
	list := b.lister(minimum.state)

	var steps histogram
	var moves []replica.Move
	// stiffest is the largest of the variables' cheapest moves.
	var variables, stiffest float64
	for i := 0; i < m.N && steps.total < probedMoves; i += max(m.N/kind.Probed, 1) {
		moves = list(moves[:0], i)
		cheapest := int64(math.MaxInt64)
		for _, mv := range moves {
			if mv.Delta > 0 {
				steps.add(mv.Delta)
				cheapest = min(cheapest, mv.Delta)
			}
		}
		if cheapest < math.MaxInt64 {
			variables, stiffest = variables+1, max(stiffest, float64(cheapest))
		}
	}
	if steps.total == 0 {
		// A plateau: nothing is known but the size of the descent.
		steps.add(max((sc.random-minimum.energy)/int64(max(m.N, 1)), 1<<m.Shift, kind.Plateau))
		variables = 1
	}

	melts, freezes := kind.Rates(steps.total / variables)
	sc.hot, sc.cold = steps.temperature(melts*variables), steps.temperature(freezes*variables)
	sc.hottest, sc.frozen = sc.hot, min(sc.cold, steps.least/frozenRatio)
	if stiffest > stiffRatio*sc.hot {
		sc.hottest = stiffest / 2
	}
	return sc
}

// toModel converts a temperature, within bounds that keep ratios finite.
func toModel(t float64, m *walk.Model) float64 { return min(max(t/m.Unit, 0x1p-20), 0x1p60) }

// histogram holds the sizes of uphill moves in four bins to an octave.
type histogram struct {
	bins               [4 * 64]bin
	total, least, most float64
}

type bin struct{ count, sum float64 }

func (h *histogram) add(delta int64) {
	zeros, size := bits.LeadingZeros64(uint64(delta)), float64(delta)
	b := &h.bins[4*zeros+int(uint64(delta)<<zeros>>61&3)]
	b.count, b.sum = b.count+1, b.sum+size
	if h.total++; h.total == 1 {
		h.least = size
	}
	h.least, h.most = min(h.least, size), max(h.most, size)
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

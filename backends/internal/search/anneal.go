package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// cool fills in the temperatures of a stretch of an anneal. A given range is
// crossed geometrically. A measured one is crossed evenly in √T, which lingers
// where the state takes shape, unless it is very wide; and the last few sweeps
// freeze what still moves.
func (l *ladder) cool() {
	s := l.s
	hot, cold, length, measured := l.hot(), s.scale.cold, s.epoch.length(), s.params.Hot == 0
	var tail int64
	if measured {
		tail = 1 + length/32
		if len(s.params.Initial) > 0 && s.epoch.number == 0 {
			// The first anneal builds on the given states rather than melt them.
			hot = between(hot, cold, 0.5)
		}
	}
	body, top, bottom := length-tail, math.Sqrt(hot), math.Sqrt(cold)
	l.Cooling = l.Cooling[:0]
	for at := l.First - s.epoch.begin; len(l.Cooling) < l.Sweeps; at++ {
		t, share := cold, float64(at)/float64(max(body-1, 1))
		switch {
		case at >= body:
			t = between(cold, s.scale.frozen, float64(at-body+1)/float64(tail))
		case at == body-1:
		case measured && hot < 256*cold:
			root := top + float64(share*(bottom-top))
			t = root * root
		default:
			t = between(hot, cold, share)
		}
		l.Cooling = append(l.Cooling, walk.NewTemp(min(t, hot)))
	}
}

// endStretch selects, if a stage has ended: the best quarter of the replicas
// replace the worst. They are judged by their mean energy over the stage, since
// that of one moment is mostly heat.
func (l *ladder) endStretch() error {
	e, done := l.s.epoch, l.First+int64(l.Sweeps)
	if done != e.stageEnd(done-1) {
		return nil
	}
	defer clear(l.Sum[:])
	if done == e.end {
		return nil
	}
	var order [walk.Lanes]uint8
	ranked, from := order[:len(l.Energy)], l.from[:len(l.Energy)]
	for r := range ranked {
		ranked[r], from[r] = uint8(r), uint8(r)
	}
	// Differences survive the wrapping of the sums.
	slices.SortStableFunc(ranked, func(a, b uint8) int { return cmp.Compare(l.Sum[a]-l.Sum[0], l.Sum[b]-l.Sum[0]) })
	for k, winner := range ranked[:len(ranked)/selected] {
		loser := ranked[len(ranked)-1-k]
		from[loser], l.Energy[loser] = winner, l.Energy[winner]
	}
	return l.s.engine.Copy(l.Ladder, from)
}

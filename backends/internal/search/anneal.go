package search

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
)

const (
	// One sweep in freezeShare goes to freezing what still moves at the cold end.
	freezeShare = 32
	// A range of wideRange to one is too wide to be crossed evenly in √T.
	wideRange = 256
)

// cool returns the temperatures of some sweeps of an anneal, in the given memory. A
// given range is crossed geometrically. A measured one is crossed evenly in √T, which
// lingers where the state takes shape.
func (s *search) cool(temps []walk.Temp, e epoch, hot float64, from, to int64) []walk.Temp {
	cold, length, measured := s.scale.cold, e.lastSweep()-e.begin, s.params.Hot == 0
	var tail int64
	if measured {
		tail = 1 + length/freezeShare
		if len(s.params.Initial) > 0 && e.number == 0 {
			// The first anneal builds on the given states rather than melt them.
			hot = between(hot, cold, 0.5)
		}
	}
	body, top, bottom := length-tail, math.Sqrt(hot), math.Sqrt(cold)
	temps = temps[:0]
	for at := from - e.begin; at < to-e.begin; at++ {
		t, share := cold, float64(at)/float64(max(body-1, 1))
		switch {
		case at >= body:
			t = between(cold, s.scale.frozen, float64(at-body+1)/float64(tail))
		case at == body-1:
		case measured && hot < wideRange*cold:
			root := top + float64(share*(bottom-top))
			t = root * root
		default:
			t = between(hot, cold, share)
		}
		temps = append(temps, walk.NewTemp(min(t, hot)))
	}
	return temps
}

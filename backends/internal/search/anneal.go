package search

import (
	"math"

	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/fmath"
)

const (
	// One sweep in freezeShare goes to freezing what still moves at the cold end.
	freezeShare = 32
	// A range of wideRange to one is too wide to be crossed evenly in √T.
	wideRange = 256
	// Up to lightShare of an anneal goes to temperatures below the heavy span. The heavy
	// variables may be trivially right, as under a penalty, and the rest all that matters.
	lightShare = 0.25
	// The chill is whole up to chilledFrom sweeps and fades to none at chilledTo, so that a
	// long search also tries the temperatures that were measured.
	chilledFrom, chilledTo = 16, 1 << 16
)

// span is a range of temperatures. A measured one is crossed evenly in √T, which lingers
// where the state takes shape.
type span struct{ hot, cold float64 }

func (p span) wide() bool { return p.hot >= wideRange*p.cold }

// at returns the temperature when a share of the span has been crossed.
func (p span) at(share float64) float64 {
	if p.wide() {
		return between(p.hot, p.cold, share)
	}
	top := math.Sqrt(p.hot)
	root := top + float64(share*(math.Sqrt(p.cold)-top))
	return root * root
}

// left returns the share of the span that lies below a temperature.
func (p span) left(t float64) float64 {
	switch {
	case t <= p.cold:
		return 0
	case t >= p.hot:
		return 1
	case p.wide():
		return fmath.Log(t/p.cold) / fmath.Log(p.hot/p.cold)
	}
	return (math.Sqrt(t) - math.Sqrt(p.cold)) / (math.Sqrt(p.hot) - math.Sqrt(p.cold))
}

// cool returns the temperatures of some sweeps of an anneal, in the given memory. A given
// list is followed, and a given range is crossed geometrically. Otherwise the heavy span
// comes first, from the given hot end, and then what is left of the other.
func (s *search) cool(temps []walk.Temp, e epoch, hot float64, from, to int64) []walk.Temp {
	temps = temps[:0]
	if given := s.params.Cooling; len(given) > 0 {
		hold := s.params.AnnealSweeps / int64(len(given))
		for at := from - e.begin; at < to-e.begin; at++ {
			temps = append(temps, walk.NewTemp(toModel(given[at/hold], s.Model)))
		}
		return temps
	}
	heavy, light := span{hot, s.scale.heavy.cold}, s.scale.span
	length, measured := e.lastSweep()-e.begin, s.params.Hot == 0
	var tail int64
	if measured {
		tail = 1 + length/freezeShare
		if len(s.params.Initial) > 0 && e.number == 0 {
			// The first anneal builds on the given states rather than melt them.
			heavy = span{between(hot, light.cold, 0.5), light.cold}
		}
	}
	body, late := length-tail, float64(lightShare*light.left(heavy.cold))
	fade := fmath.Log(float64(min(max(e.length(), chilledFrom), chilledTo))/chilledFrom) / fmath.Log(chilledTo/chilledFrom)
	chill := between(s.scale.chill, 1, fade)
	for at := from - e.begin; at < to-e.begin; at++ {
		t, share := light.cold, float64(at)/float64(max(body-1, 1))
		switch {
		case at >= body:
			t = between(light.cold, s.scale.frozen, float64(at-body+1)/float64(tail))
		case at == body-1:
		case !measured:
			t = between(hot, light.cold, share)
		case share < 1-late:
			t = heavy.at(share / (1 - late))
		default:
			t = light.at(1 - (1-share)/lightShare)
		}
		temps = append(temps, walk.NewTemp(min(t, heavy.hot)*min(chill, 1)))
	}
	return temps
}

package search

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// placeRungs starts an exchange ladder with geometric temperatures.
func (l *ladder) placeRungs() {
	n, cold, hot := l.s.Shape.Replicas, l.s.scale.cold, l.hot()
	l.temperatures, l.Holder, l.Swaps = make([]float64, n), walk.Aligned[uint8](n), walk.Aligned[int64](n-1)
	l.Rungs, l.Gaps = make([]walk.Temp, n), make([]walk.Temp, n-1)
	for k := range n {
		l.temperatures[k], l.Holder[k] = min(between(cold, hot, float64(k)/float64(max(n-1, 1))), hot), uint8(k)
	}
	l.roundRungs()
}

func (l *ladder) roundRungs() {
	for k, t := range l.temperatures {
		l.Rungs[k] = walk.NewTemp(t)
		if k > 0 {
			// Equal temperatures give an infinite gap, and always exchange.
			l.Gaps[k-1] = walk.NewTemp(1 / max(1/l.temperatures[k-1]-1/t, 0))
		}
	}
}

// exchangeRates returns the share of exchanges accepted above each rung in the
// given number of sweeps. A pair is tried in every other.
func (l *ladder) exchangeRates(sweeps int64) []float64 {
	rates := make([]float64, len(l.Swaps))
	for k, swaps := range l.Swaps {
		rates[k] = min(float64(swaps)/float64((sweeps+1)/2), 1)
	}
	return rates
}

// moveRungs moves the inner rungs halfway to where all pairs would refuse
// equally often, which is what lets replicas travel the ladder fastest (Syed,
// Bouchard-Côté, Deligiannidis and Doucet 2022).
func (l *ladder) moveRungs() {
	length := l.s.epoch.length()
	l.rates = l.exchangeRates(length)
	clear(l.Swaps)
	if length < 64 || len(l.rates) < 2 {
		return
	}
	// The floor keeps some rungs where nothing is refused.
	const floor = 0.05
	total := 0.0
	for _, rate := range l.rates {
		total += 1 + floor - rate
	}
	old := append([]float64(nil), l.temperatures...)
	pair, below := 0, 0.0
	for k := 1; k < len(l.rates); k++ {
		want := total * float64(k) / float64(len(l.rates))
		for pair < len(l.rates)-1 && below+(1+floor-l.rates[pair]) < want {
			below += 1 + floor - l.rates[pair]
			pair++
		}
		even := between(old[pair], old[pair+1], (want-below)/(1+floor-l.rates[pair]))
		l.temperatures[k] = min(between(old[k], even, 0.5), old[len(old)-1])
	}
	l.roundRungs()
}

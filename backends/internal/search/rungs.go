package search

import (
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
)

// placeRungs starts a band with geometric temperatures.
func (b *band) placeRungs() {
	n, cold, hot := len(b.Energy), b.s.scale.cold, b.s.scale.heavy.hot
	if b.stoked(0) {
		hot = b.s.scale.hottest
	}
	b.temperatures, b.Holder, b.Swaps = make([]float64, n), memory.Aligned[uint8](n), memory.Aligned[int64](n-1)
	b.Rungs, b.Gaps = make([]walk.Temp, n), make([]walk.Temp, n-1)
	for k := range n {
		b.temperatures[k], b.Holder[k] = min(between(cold, hot, float64(k)/float64(max(n-1, 1))), hot), uint8(k)
	}
	b.roundRungs()
}

func (b *band) roundRungs() {
	for k, t := range b.temperatures {
		b.Rungs[k] = walk.NewTemp(t)
		if k > 0 {
			// Equal temperatures give an infinite gap, and always exchange.
			b.Gaps[k-1] = walk.NewTemp(1 / max(1/b.temperatures[k-1]-1/t, 0))
		}
	}
}

// exchangeRates returns the share of exchanges accepted above each rung in the
// given number of sweeps. A pair is tried in every other.
func (b *band) exchangeRates(sweeps int64) []float64 {
	rates := make([]float64, len(b.Swaps))
	for k, swaps := range b.Swaps {
		rates[k] = min(float64(swaps)/float64((sweeps+1)/2), 1)
	}
	return rates
}

// moveRungs moves the inner rungs halfway to where all pairs would refuse
// equally often, which is what lets replicas travel the rungs fastest (Syed,
// Bouchard-Côté, Deligiannidis and Doucet 2022).
func (b *band) moveRungs(length int64) {
	b.rates = b.exchangeRates(length)
	clear(b.Swaps)
	if length < 64 || len(b.rates) < 2 {
		return
	}
	// The floor keeps some rungs where nothing is refused.
	const floor = 0.05
	total := 0.0
	for _, rate := range b.rates {
		total += 1 + floor - rate
	}
	old := append([]float64(nil), b.temperatures...)
	pair, below := 0, 0.0
	for k := 1; k < len(b.rates); k++ {
		want := total * float64(k) / float64(len(b.rates))
		for pair < len(b.rates)-1 && below+(1+floor-b.rates[pair]) < want {
			below += 1 + floor - b.rates[pair]
			pair++
		}
		even := between(old[pair], old[pair+1], (want-below)/(1+floor-b.rates[pair]))
		b.temperatures[k] = min(between(old[k], even, 0.5), old[len(old)-1])
	}
	b.roundRungs()
}

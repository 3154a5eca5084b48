package cuda

import (
	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// lanes launches the kernels of kernels/lanes.cuh.
type lanes struct {
	s                                        *shard
	resident, spread, finish, keeper, copier driver.Kernel
	// With batch > 0, a block holds a band for that many sweeps. Otherwise a
	// launch takes one of spans, each within a colour.
	batch int
	block driver.Grid
	spans []span
	// cycles is the modelled cost of a sweep.
	cycles float64
}

// Modelled cycles: of a multiprocessor for a variable and for one of its
// couplings, of a block for a colour's barrier and first loads, and of a launch.
const (
	variableCycles = 30
	couplingCycles = 4
	colourCycles   = 1000
	launchCycles   = 6000
)

const (
	spreadThreads = 256
	// A resident sweep of up to shortSweep cycles, about 0.1 ms, is never spread. A
	// launch for each colour would keep a core of the host busy, and leave the pace to
	// the driver.
	shortSweep = 300e3
)

// byLanes leaves out fields of 64 bits, and a model with no colours, as one is whose
// rank-one term was given but is zero.
func byLanes(m *walk.Model) bool { return m.FitsLanes() && m.Width <= 32 && len(m.Colours) > 0 }

func newLanes(s *shard) (*lanes, error) {
	m, k := s.m, &lanes{s: s}
	if err := s.kernels(map[string]*driver.Kernel{
		"lanes_resident": &k.resident, "lanes_spread": &k.spread, "lanes_finish": &k.finish,
		"lanes_keep": &k.keeper, "lanes_copy": &k.copier,
	}); err != nil {
		return nil, err
	}
	bands, colours := s.shape.Bands, len(m.Colours)-1
	work := func(from, to int) float64 {
		return variableCycles*float64(to-from) + couplingCycles*float64(m.Start[to]-m.Start[from])
	}
	spread := cost(func(from, to int) float64 {
		return work(from, to) * float64(bands) / float64(s.device.Multiprocessors)
	})
	waves := ceilDiv(bands, s.device.Multiprocessors)
	resident := float64(waves) * (work(0, m.N) + colourCycles*float64(colours+1))
	// Words in global memory make a spread sweep's own work dearer.
	k.cycles = 2*spread(0, m.N) + launchCycles*float64(colours+2)
	if 4*m.N <= k.resident.MaxShared && resident <= min(s.budget(), max(k.cycles, shortSweep)) {
		// Small blocks wait less at barriers, if there are others to fill the gaps.
		warps := clamp(m.N/max(2*colours, 1), 1, k.resident.MaxThreads/walk.Lanes)
		if waves >= 4 && 4*(4*m.N+16<<10) <= s.device.SharedMemory {
			warps = min(warps, 8)
		}
		k.cycles = resident
		k.batch, k.block = s.sweepsWithin(k.cycles), grid(bands, warps*walk.Lanes)
		k.block.Shared = 4 * m.N
		return k, nil
	}
	for c := range colours {
		k.spans = append(k.spans, spread.cut(int(m.Colours[c]), int(m.Colours[c+1]), s.budget())...)
	}
	return k, nil
}

// across returns a grid that fills the device, unless each band's items run
// out at the given number for each block.
func (k *lanes) across(items, each int) driver.Grid {
	g := grid(k.s.shape.Bands, spreadThreads)
	g.Blocks[1] = clamp(ceilDiv(items, each), 1, ceilDiv(8*k.s.device.Multiprocessors, k.s.shape.Bands))
	return g
}

func (k *lanes) sweep(a args) {
	s := k.s
	if k.batch > 0 {
		for a := range a.batches(k.batch) {
			s.walk(k.resident, k.block, a)
		}
		return
	}
	for a := range a.batches(1) {
		for _, span := range k.spans {
			a.From, a.To = span.from, span.to
			s.walk(k.spread, k.across(int(span.to-span.from), spreadThreads/walk.Lanes), a)
		}
		s.launch(k.finish, grid(s.shape.Bands, walk.Lanes), a)
		s.launch(k.keeper, k.across(s.m.N, spreadThreads), a)
	}
}

func (k *lanes) copy() { k.s.launch(k.copier, k.across(k.s.m.N, spreadThreads), k.s.args) }

// Lanes cache nothing, and keep the best state as they go.
func (*lanes) prepare() {}
func (*lanes) keep()    {}

package cuda

import (
	"cmp"
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
)

// engine is a walk.Engine that gives each device a shard of the bands.
type engine struct{ shards []*shard }

func newEngine(job search.Job, devices []driver.Device, open func(driver.Device) (driver.Context, error)) (*engine, error) {
	im, err := newImage(job.Model)
	if err != nil {
		return nil, err
	}
	e, first := &engine{}, 0
	for k, bands := range share(job.Shape.Bands, devices) {
		if bands > 0 {
			shape := walk.Shape{Bands: bands, Replicas: job.Shape.Replicas}
			e.shards = append(e.shards, &shard{m: job.Model, shape: shape, first: first, ladder: max(job.LadderBands, 1), device: devices[k]})
			first += bands
		}
	}
	err = e.each(func(s *shard) (err error) {
		if s.context, err = open(s.device); err != nil {
			return err
		}
		return s.context.Do(func() error { return s.open(im) })
	})
	if err != nil {
		_ = e.Close()
		return nil, err
	}
	return e, nil
}

// share deals out bands in proportion to the devices' multiprocessors and
// clocks, the first devices first.
func share(bands int, devices []driver.Device) []int {
	counts := make([]int, len(devices))
	load := func(k int) float64 {
		return float64(counts[k]+1) / (float64(devices[k].Multiprocessors) * devices[k].Clock)
	}
	for range bands {
		lightest := 0
		for k := range devices {
			if load(k) < load(lightest) {
				lightest = k
			}
		}
		counts[lightest]++
	}
	return counts
}

// each calls do for all shards at once, and returns the first error.
func (e *engine) each(do func(*shard) error) error {
	errs := make([]error, len(e.shards))
	var others sync.WaitGroup
	for k := 1; k < len(errs); k++ {
		others.Go(func() { errs[k] = do(e.shards[k]) })
	}
	errs[0] = do(e.shards[0])
	others.Wait()
	return cmp.Or(errs...)
}

// spread returns how many multiprocessors the sweeps so far have kept at work for each band.
func (e *engine) spread() int {
	busy, bands := 0, 0
	for _, s := range e.shards {
		busy, bands = busy+s.busy, bands+s.shape.Bands
	}
	return ceilDiv(busy, bands)
}

// find returns a band's shard, and its place there.
func (e *engine) find(band int) (*shard, int) {
	s := e.shards[slices.IndexFunc(e.shards, func(s *shard) bool { return band < s.first+s.shape.Bands })]
	return s, band - s.first
}

func (e *engine) Load(_ crew.Crew, band int, mask uint32, state []int32) error {
	s, b := e.find(band)
	return s.load(b, mask, state)
}

func (e *engine) Read(_ crew.Crew, band, replica int, state []int32) error {
	s, b := e.find(band)
	return s.read(b, replica, state)
}

func (e *engine) Copy(_ crew.Crew, band int, from []uint8) error {
	s, b := e.find(band)
	return s.copy(b, from)
}

func (e *engine) Run(_ crew.Crew, stretches []*walk.Stretch) error {
	return e.each(func(s *shard) error {
		return s.context.Do(func() error { return s.run(stretches[s.first:][:s.shape.Bands]) })
	})
}

func (e *engine) Close() error {
	return e.each(func(s *shard) error {
		if s.context == nil {
			return nil
		}
		return s.context.Do(s.close)
	})
}

package walk

import (
	"context"
	"math"
	"unsafe"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// compileSparse leaves m unfinished if ctx ends.
func compileSparse(ctx context.Context, c crew.Crew, m *Model, p *model.Problem, entries model.Sparse) {
	r := scatter(c, p.N, entries)
	if plainBinary(p) && ctx.Err() == nil {
		m.Order, m.Colours = r.sweepOrder(c)
	}
	if (m.Order != nil || !r.isSorted()) && ctx.Err() == nil {
		r = r.renumber(c, m.Order)
	}
	if ctx.Err() != nil {
		return
	}

	s := newSurvey(p.N)
	r.eachRange(c, func(from, to int) {
		for i := from; i < to; i++ {
			var sum, size float64
			for _, v := range r.value[r.start[i]:r.start[i+1]] {
				sum, size = sum+v, size+math.Abs(v)
			}
			s.sums[i], s.sizes[i] = sum, size
		}
	})
	s.noteShared(c, r.value)
	for k := range min(samples, len(r.value)) {
		s.sample(r.value[Below(Draw(0, int64(k)), min(len(r.value), math.MaxInt32))])
	}
	scale := 1 / s.scale(m, p, 0)

	// Rounding in place spares a third of the memory.
	m.Start, m.Column = r.start, r.column
	m.Value = unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(r.value))), len(r.value))
	c.Ranges(len(r.value), grain, func(from, to int) {
		for k := from; k < to; k++ {
			m.Value[k] = int64(math.RoundToEven(r.value[k] * scale))
		}
	})
}

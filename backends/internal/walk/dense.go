package walk

import (
	"context"
	"math"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

func compileDense[F float](ctx context.Context, c crew.Crew, m *Model, p *model.Problem, upper []F) {
	s := newSurvey(p.N)
	for i := range p.N {
		if ctx.Err() != nil {
			return
		}
		row := upperRow(p.N, upper, i)
		sums, sizes := s.sums[i+1:][:len(row)], s.sizes[i+1:][:len(row)]
		var sum, size float64
		for k, f := range row {
			v := float64(f)
			a := math.Abs(v)
			sum, size = sum+v, size+a
			sums[k] += v
			sizes[k] += a
		}
		s.sums[i] += sum
		s.sizes[i] += size
		noteAll(s, row)
	}
	for k := range samples {
		s.sample(float64(upper[Below(Draw(0, int64(k)), min(len(upper), math.MaxInt32))]))
	}
	largest := s.largest
	m.Stride = (m.N + Lanes - 1) / Lanes * Lanes
	step := s.scale(m, p, largest)
	switch top := math.Round(largest / step); {
	case m.Width == 16 && top <= math.MaxInt8:
		m.Dense8 = fillDense[int8](c, m, upper, step)
	case m.Width <= 32 && top <= math.MaxInt16:
		m.Dense16 = fillDense[int16](c, m, upper, step)
	case m.Width == 32:
		m.Dense32 = fillDense[int32](c, m, upper, step)
	default:
		m.Dense64 = fillDense[int64](c, m, upper, step)
	}
}

func fillDense[T int8 | int16 | int32 | int64, F float](c crew.Crew, m *Model, upper []F, step float64) []T {
	n, stride, scale := m.N, m.Stride, 1/step
	rows := memory.Aligned[T](n * stride)
	// Mirroring a strip of rows at a time writes whole cache lines.
	const strip = 64
	c.Limit(c.Parts(len(upper), grain)).Each((n+strip-1)/strip, func(k int, _ crew.Crew) {
		from, to := k*strip, min((k+1)*strip, n)
		for i := from; i < to; i++ {
			source := upperRow(n, upper, i)
			row := rows[i*stride+i+1:][:len(source)]
			for k, v := range source {
				row[k] = T(math.RoundToEven(float64(v) * scale))
			}
		}
		for j := from + 1; j < n; j++ {
			row, at := rows[j*stride+from:j*stride+min(to, j)], from*stride+j
			for k := range row {
				row[k] = rows[at]
				at += stride
			}
		}
	})
	return rows
}

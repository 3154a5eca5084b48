package cuda

import (
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/model"
)

// image is a model as the kernels read it, the same on every device.
type image struct {
	linear, dense, values, start, columns []byte
	// strongest is the largest sparse coupling, or 0 if none is positive.
	strongest int64
}

// fieldBytes returns the size of a field. The GPU gains nothing from 16 bits.
func fieldBytes(m *walk.Model) int { return max(m.Width, 32) / 8 }

// stateWords returns the length of a state on the device.
func stateWords(m *walk.Model) int {
	if m.Square != nil {
		return m.Square.Size
	}
	return m.N
}

func tooLarge(what string, count, limit int64) error {
	return fmt.Errorf("%w: it has %d %s, and the cuda backend holds %d; use the cpu backend", model.ErrTooLarge, count, what, limit)
}

func newImage(m *walk.Model) (*image, error) {
	// Lanes pad each row by at most one entry.
	if limit := int64(math.MaxInt32 - m.N); int64(len(m.Column)) > limit {
		return nil, tooLarge("sparse couplings", int64(len(m.Column)/2), limit/2)
	}
	if err := search.Reserve(8*float64(len(m.Column)+len(m.Linear))+24*float64(m.N), "its couplings, in the GPU's form,"); err != nil {
		return nil, err
	}
	if byLanes(m) {
		return lanesImage(m), nil
	}
	if m.Square != nil {
		return &image{}, nil
	}
	im := &image{linear: bytesOf(m.Linear), values: bytesOf(m.Value), start: bytesOf(narrow(m.Start)), columns: bytesOf(m.Column)}
	if fieldBytes(m) == 4 {
		im.linear, im.values = bytesOf(narrow(m.Linear)), bytesOf(narrow(m.Value))
	}
	// At most one of them is not empty.
	for _, rows := range [][]byte{bytesOf(m.Dense8), bytesOf(m.Dense16), bytesOf(m.Dense32), bytesOf(m.Dense64)} {
		if len(rows) > 0 {
			im.dense = rows
		}
	}
	for _, v := range m.Value {
		im.strongest = max(im.strongest, v)
	}
	return im, nil
}

func narrow[T int | int64](values []T) []int32 {
	out := make([]int32, len(values))
	for k, v := range values {
		out[k] = int32(v)
	}
	return out
}

// lanesImage packs the rows for FlipLanes of kernels/lanes.cuh.
func lanesImage(m *walk.Model) *image {
	headers, pairs := make([][4]int32, m.N), make([][4]int32, 0, (len(m.Column)+m.N)/2)
	for i := range headers {
		first := len(pairs)
		columns, values := m.Row(i)
		for k := 0; k < len(columns); k += 2 {
			// An odd row repeats its last neighbour, which no other warp may be writing.
			pair := [4]int32{columns[k], int32(values[k]), columns[k], 0}
			if k+1 < len(columns) {
				pair[2], pair[3] = columns[k+1], int32(values[k+1])
			}
			pairs = append(pairs, pair)
		}
		headers[i] = [4]int32{int32(first), int32(len(pairs)), int32(m.Linear[i])}
	}
	return &image{start: bytesOf(headers), columns: bytesOf(pairs)}
}

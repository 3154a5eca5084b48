package kernel

import "github.com/lehr-solver/lehr/internal/simd"

// Integer is the type of a coupling or a field.
type Integer interface {
	int8 | int16 | int32 | int64
}

// RowOps returns the functions that add a row of couplings to fields, and that
// subtract it. Both take slices of one length, a positive multiple of 32.
func RowOps[F, W Integer](level simd.Level) (add, sub func(fields []F, row []W)) {
	for _, pair := range vectorRowOps(level) {
		if add, ok := pair[0].(func([]F, []W)); ok {
			sub, _ := pair[1].(func([]F, []W))
			return add, sub
		}
	}
	return addRow[F, W], subRow[F, W]
}

func addRow[F, W Integer](fields []F, row []W) {
	fields = fields[:len(row)]
	for k, w := range row {
		fields[k] += F(w)
	}
}

func subRow[F, W Integer](fields []F, row []W) {
	fields = fields[:len(row)]
	for k, w := range row {
		fields[k] -= F(w)
	}
}

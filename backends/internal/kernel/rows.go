package kernel

import "github.com/lehr-solver/lehr/internal/simd"

// Integer is the type of a coupling or a field.
type Integer interface {
	int8 | int16 | int32 | int64
}

// RowOps returns the functions that add a row of couplings to fields, and that
// subtract it. Both take slices of one length, a positive multiple of 32.
func RowOps[F, W Integer](isa simd.ISA) (add, sub func(fields []F, row []W)) {
	k := rowKernelsFor[F, W](isa)
	return k.add, k.sub
}

// AtMost returns the function that sets bit k of masks if fields[k] - row[k] is
// at most limit, and clears it otherwise. Lengths are as for RowOps.
func AtMost[F, W Integer](isa simd.ISA) func(masks []uint32, fields []F, row []W, limit F) {
	return rowKernelsFor[F, W](isa).atMost
}

type rowKernels[F, W Integer] struct {
	add, sub func(fields []F, row []W)
	atMost   func(masks []uint32, fields []F, row []W, limit F)
}

func rowKernelsFor[F, W Integer](isa simd.ISA) rowKernels[F, W] {
	if vectors := vectorCode[isa]; vectors != nil {
		for _, candidate := range vectors.rows {
			if k, ok := candidate.(rowKernels[F, W]); ok {
				return k
			}
		}
	}
	return rowKernels[F, W]{addRow[F, W], subRow[F, W], atMost[F, W]}
}

func atMost[F, W Integer](masks []uint32, fields []F, row []W, limit F) {
	clear(masks[:len(row)/32])
	for k, w := range row {
		if fields[k]-F(w) <= limit {
			masks[k/32] |= 1 << (k % 32)
		}
	}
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

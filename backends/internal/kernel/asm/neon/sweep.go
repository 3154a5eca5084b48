package main

import (
	"fmt"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
)

// The general registers of a sweep. R18 belongs to the platform, and R27 and R28 to Go.
const (
	code, rows, row, noise, key, change = "R0", "R1", "R2", "R3", "R4", "R5"
	stride, multiplier                  = "R6", "R7"
	// The header of a run.
	count, first, second, weight, flush = "R8", "R9", "R10", "R11", "R12"
	left, window, thresholds            = "R13", "R14", "R15"
)

// neighbour holds the addresses of two rows.
var neighbour = [2]string{"R19", "R20"}

// sweep emits the function that follows a segment of a kernel.Program.
func (v *lanes) sweep() {
	layout := map[bool]string{false: "Bytes", true: "Bits"}[v.packed]
	v.Func(fmt.Sprintf("sweep%s%dNEON", layout, v.size), "code *uint32, rows, first *byte, noise *uint16, key uint64, thresholds *byte, change *int64",
		v.locals(), 56, "A sweepFunc.")
	for k, arg := range [][2]string{{"code", code}, {"rows", rows}, {"first", row}, {"noise", noise}, {"key", key}, {"thresholds", thresholds}, {"change", change}} {
		v.Op("MOVD %s+%d(FP), %s", arg[0], 8*k, arg[1])
	}
	v.Op("MOVD $%#x, %s", uint64(abi.Golden), stride)
	v.Op("MOVD $%#x, %s", uint64(abi.Scramble), multiplier)
	v.setUp()

	v.Label("run")
	v.Op("MOVWU.P 4(%s), %s", code, count)
	v.Op("CBZ %s, done", count)
	v.Op("LDPW.P 8(%s), (%s, %s)", code, first, second)
	v.Op("LDPW.P 8(%s), (%s, %s)", code, weight, flush)
	if v.size == 16 {
		v.Op("CBZ %s, weighted", weight)
		v.Op("VDUP %s, %s", weight, v.weight.Go(8))
		v.variables("counted", func() {
			v.startCounts()
			v.list("plus", first, func() { v.offsets(); v.count(true) })
			v.list("minus", second, func() { v.offsets(); v.count(false) })
			v.addCounts()
		})
		v.Op("B finish")
	}
	v.variables("weighted", func() {
		v.spreadField()
		v.list("weigh", first, func() { v.entries(); v.add() })
	})
	v.Label("finish")
	v.Op("CBZ %s, run", flush)
	v.flush()
	v.Op("B run")
	v.Label("done")
	v.Op("RET")
}

// variables emits the loop over the variables of a run.
func (v *lanes) variables(label string, neighbours func()) {
	v.Op("PCALIGN $16")
	v.Label(label)
	v.Op("VLD1R.P 4(%s), [%s]", code, v.field.Go(32))
	v.Op("EOR %s>>32, %[1]s, %s", key, window)
	v.Op("MUL %s, %s", multiplier, window)
	v.Op("LSR $%d, %s", 64-abi.TableBits, window)
	v.Op("ADD %s<<1, %s, %[1]s", window, noise)
	v.Op("ADD %s, %s", stride, key)
	neighbours()
	v.decide()
	v.Op("SUB $1, %s", count)
	v.Op("CBNZ %s, %s", count, label)
}

// list emits a loop that takes n neighbours, two at a time.
func (v *lanes) list(label, n string, pair func()) {
	v.Op("CBZ %s, %s_end", n, label)
	v.Op("MOVD %s, %s", n, left)
	v.Label(label)
	pair()
	v.Op("SUB $2, %s", left)
	v.Op("CBNZ %s, %s", left, label)
	v.Label(label + "_end")
}

// offsets takes two neighbours from a counted list.
func (v *lanes) offsets() {
	v.Op("LDPW.P 8(%s), (%s, %s)", code, neighbour[0], neighbour[1])
	for _, r := range neighbour {
		v.Op("ADD %s, %s", rows, r)
	}
}

// entries takes two neighbours from a weighted list, and their couplings.
func (v *lanes) entries() {
	v.Op("LDP (%s), (%s, %s)", code, neighbour[0], neighbour[1])
	v.Op("FMOVQ.P 16(%s), F%d", code, couplings)
	for _, r := range neighbour {
		v.Op("ADD %s.UXTW, %s, %[1]s", r, rows)
	}
}

package main

import (
	"fmt"

	"github.com/lehr-solver/lehr/backends/internal/kernel/asm/abi"
	"github.com/lehr-solver/lehr/internal/simd/a64"
)

// The general registers of a sweep. R18 belongs to the platform, and R27 and R28 to Go.
const (
	code, rows, row, noise, key, change = "R0", "R1", "R2", "R3", "R4", "R5"
	stride, multiplier                  = "R6", "R7"
	// The header of a run.
	count, first, second, weight, flush = "R8", "R9", "R10", "R11", "R12"
	left, window, thresholds            = "R13", "R14", "R15"
)

// These hold the addresses of rows, and of what each pair of fields keeps on the stack.
var (
	neighbour = [4]string{"R19", "R20", "R21", "R22"}
	stack     = [4]string{"R23", "R24", "R25", "R26"}
)

// sweep emits the function that follows a segment of a kernel.Program.
// runs emits what follows a run's header, and ends with a branch to the next run.
func sweep(v *a64.File, size a64.Size, packed bool, setUp, runs func()) {
	layout := map[bool]string{false: "Bytes", true: "Bits"}[packed]
	v.Func(fmt.Sprintf("sweep%s%dNEON", layout, size), "code *uint32, rows, first *byte, noise *uint16, key uint64, thresholds *byte, change *int64",
		stackAt+stackSize, 56, "A sweepFunc.")
	for k, arg := range [][2]string{{"code", code}, {"rows", rows}, {"first", row}, {"noise", noise}, {"key", key}, {"thresholds", thresholds}, {"change", change}} {
		v.Op("MOVD %s+%d(FP), %s", arg[0], 8*k, arg[1])
	}
	v.Op("MOVD $%#x, %s", uint64(abi.Golden), stride)
	v.Op("MOVD $%#x, %s", uint64(abi.Scramble), multiplier)
	setUp()

	v.Label("run")
	v.Op("MOVWU.P 4(%s), %s", code, count)
	v.Op("CBZ %s, done", count)
	v.Op("LDPW.P 8(%s), (%s, %s)", code, first, second)
	v.Op("LDPW.P 8(%s), (%s, %s)", code, weight, flush)
	runs()
	v.Label("done")
	v.Op("RET")
}

func (v *lanes) runs() {
	if v.size == 16 {
		v.Op("CBZ %s, weighted", weight)
		v.Op("VDUP %s, %s", weight, v.weight.Go(8))
		variables(v.File, "counted", func() {
			v.startCounts()
			v.list("plus", first, true)
			v.list("minus", second, false)
			v.addCounts()
			v.decide()
		})
		v.Op("B finish")
	}
	variables(v.File, "weighted", func() {
		v.groups()
		v.decide()
	})
	v.Label("finish")
	v.Op("CBZ %s, run", flush)
	v.flush()
	v.Op("B run")
}

// variables emits the loop over the variables of a run.
func variables(v *a64.File, label string, turn func()) {
	v.Op("PCALIGN $16")
	v.Label(label)
	v.Op("EOR %s>>32, %[1]s, %s", key, window)
	v.Op("MUL %s, %s", multiplier, window)
	v.Op("LSR $%d, %s", 64-abi.TableBits, window)
	v.Op("ADD %s<<1, %s, %[1]s", window, noise)
	v.Op("ADD %s, %s", stride, key)
	turn()
	v.Op("SUB $1, %s", count)
	v.Op("CBNZ %s, %s", count, label)
}

// list emits a loop that counts n neighbours, two at a time.
func (v *lanes) list(label, n string, plus bool) {
	v.Op("CBZ %s, %s_end", n, label)
	v.Op("MOVD %s, %s", n, left)
	v.Label(label)
	v.addresses(2)
	v.count(plus)
	v.Op("SUB $2, %s", left)
	v.Op("CBNZ %s, %s", left, label)
	v.Label(label + "_end")
}

// groups emits a loop over the groups of a weighted variable, of which there is at least one.
func (v *lanes) groups() {
	v.addresses(4)
	v.lookUp(true)
	v.Op("SUBS $1, %s, %s", first, left)
	v.Op("BEQ group_end")
	v.Label("group")
	v.addresses(4)
	v.lookUp(false)
	v.Op("SUB $1, %s", left)
	v.Op("CBNZ %s, group", left)
	v.Label("group_end")
}

// addresses takes two or four neighbours from the code, with one load.
func (v *lanes) addresses(n int) {
	if n == 2 {
		v.Op("MOVD.P 8(%s), %s", code, neighbour[0])
	} else {
		v.Op("LDP.P 16(%s), (%s, %s)", code, neighbour[0], neighbour[2])
	}
	for k := 0; k < n; k += 2 {
		v.Op("ADD %s>>32, %s, %s", neighbour[k], rows, neighbour[k+1])
		v.Op("ADD %s.UXTW, %s, %[1]s", neighbour[k], rows)
	}
}

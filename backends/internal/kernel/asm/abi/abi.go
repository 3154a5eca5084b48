// Package abi holds what every generator must know of the Go code that calls it.
package abi

// Offsets within kernel.thresholds.
const (
	Mul16At   = 0
	Scale16At = 64
	MulAt     = 128
	DownAt    = 256
	Mul64At   = 384
	Down64At  = 640
	TabledAt  = 896
)

// Flags of a run, within the second byte of its weight.
const (
	InBytes = 1
	InTwos  = 4
)

// Offsets within a kernel.block.
const (
	BlockSignsAt = 128
	BlockSeenAt  = 256
)

// Offsets within a kernel.trail.
const (
	TrailListsAt  = 0
	TrailChangeAt = 48
	TrailMulAt    = 56
	TrailDownAt   = 60
	TrailScaleAt  = 64
)

// Page spells out kernel.Page, whose package a generator cannot load while it writes it.
const Page = "struct{ Sum, Low, High, Margin, Bend, Weight [16]int32 }"

// Offsets within a Page, and its size.
const (
	SumAt = 64 * iota
	LowAt
	HighAt
	MarginAt
	BendAt
	WeightAt
	PageBytes
)

// Constants of package walk.
const (
	Golden    = 0x9E3779B97F4A7C15
	Scramble  = 0xD6E8FEB86659FD93
	TableBits = 12
)

// Package abi holds what every generator must know of the Go code that calls it.
package abi

// Offsets within kernel.thresholds.
const (
	Mul16At   = 0
	Scale16At = 64
	MulAt     = 128
	DownAt    = 256
)

// Constants of package walk.
const (
	Golden    = 0x9E3779B97F4A7C15
	Scramble  = 0xD6E8FEB86659FD93
	TableBits = 12
)

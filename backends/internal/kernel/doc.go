// Package kernel holds the CPU's vector code: sweeps with a band's replicas
// side by side in lanes, sweeps of dense binary problems by blocks of variables,
// and the row updates of other dense problems.
package kernel

//go:generate go run -C asm . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel
//go:generate go run -C asm ./neon ../kernel_arm64

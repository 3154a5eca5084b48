//go:build !linux && !darwin && !windows

package memory

func resident() int64     { return unlimited }
func addressSpace() int64 { return unlimited }

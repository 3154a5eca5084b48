//go:build !linux

package walk

func adviseHugePages([]byte) {}

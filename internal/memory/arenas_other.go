//go:build !linux || !cgo

package memory

// ShareArenas has nothing to do without glibc.
func ShareArenas() {}

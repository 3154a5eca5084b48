//go:build !linux

package search

func yieldCore() {}

//go:build !amd64 || purego

package graph

// panelMethods is empty where there are no vector kernels.
func (j *Jaccard) panelMethods() []method { return nil }

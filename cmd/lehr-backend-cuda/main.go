//go:build cuda

// Command lehr-backend-cuda serves the cuda backend to lehr. Build it with
// `make cuda`; see docs/cuda.md.
package main

import (
	"github.com/lehr-solver/lehr/backends/cuda"
	"github.com/lehr-solver/lehr/plugins"
)

func main() { plugins.Serve(cuda.New()) }

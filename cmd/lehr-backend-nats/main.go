// Command lehr-backend-nats serves the nats backend to lehr; see docs/pool.md.
package main

import (
	"github.com/lehr-solver/lehr/backends/nats"
	"github.com/lehr-solver/lehr/plugins"
)

func main() { plugins.Serve(nats.New()) }

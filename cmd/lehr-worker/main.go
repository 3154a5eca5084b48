// Command lehr-worker is what `lehr worker` runs; see docs/pool.md. It is a
// program of its own so that lehr does not carry a NATS server.
package main

import (
	"os"

	"github.com/lehr-solver/lehr/backends/nats/worker"
)

func main() { os.Exit(worker.Main()) }

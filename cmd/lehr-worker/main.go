// Command lehr-worker is what `lehr worker` runs; see docs/cluster.md. It is a
// program of its own because the NATS server in it would slow every start of lehr.
package main

import (
	"os"

	"github.com/lehr-solver/lehr/internal/worker"
)

func main() { os.Exit(worker.Main()) }

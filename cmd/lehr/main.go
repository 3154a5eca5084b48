// Lehr clusters graphs and solves QUBO, Ising and Max-Cut problems by annealing.
// Run "lehr --help" for its commands.
package main

import (
	"os"

	"github.com/lehr-solver/lehr/cmd/lehr/internal/cli"
)

func main() { os.Exit(cli.Main()) }

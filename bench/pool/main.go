// Command cluster measures the nats backend through the lehr command, with a
// server and workers of its own on loopback. docs/benchmarks.md has its figures.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	bin := flag.String("bin", "bin", "the `folder` of lehr, lehr-backend-nats and lehr-worker")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: cluster [-bin folder] [speedup] [overhead] [coordinator]")
		flag.PrintDefaults()
	}
	flag.Parse()
	names := flag.Args()
	if len(names) == 0 {
		names = []string{"speedup", "overhead", "coordinator"}
	}
	for _, name := range names {
		if err := measure(*bin, name); err != nil {
			fmt.Fprintf(os.Stderr, "cluster: %s: %v\n", name, err)
			os.Exit(1)
		}
	}
}

func measure(bin, name string) error {
	part := map[string]func(*farm) error{"speedup": speedup, "overhead": overhead, "coordinator": coordinator}[name]
	if part == nil {
		flag.Usage()
		os.Exit(2)
	}
	bin, err := filepath.Abs(bin)
	if err != nil {
		return err
	}
	f := &farm{bin: bin}
	defer f.close()
	if err := f.open(); err != nil {
		return err
	}
	return part(f)
}

package host_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// This host has no backend "absent", so it falls back to one in this process.
func Example() {
	h := &host.Host{
		Config:    &host.Config{Backend: "absent", Fallback: []string{"cpu"}},
		InProcess: map[string]plugins.Backend{"cpu": cpu.New()},
	}
	ctx := context.Background()
	backend, err := h.Open(ctx)
	if err != nil {
		log.Fatal(err)
	}
	defer backend.Close()

	cheapestTwo := &model.Problem{Encoding: model.KHot, N: 4, K: 2, Linear: []float64{5, 1, 7, 2}}
	result, err := backend.Solve(ctx, cheapestTwo, model.Params{}, nil)
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(backend.Name(), result.Solutions[0].State, result.Solutions[0].Energy)
	// Output: cpu [0 1 0 1] 3
}

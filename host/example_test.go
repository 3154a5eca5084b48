package host_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/model"
)

// A program can be its own plugin. This one calls plugins.Serve when it is
// started with the arguments "plugin basic", and that backend has only the
// binary encoding.
func Example() {
	h := &host.Host{
		BuiltIn: map[string][]string{"mine": {"plugin", "basic"}},
		Notify:  func(message string) { fmt.Println(message) },
	}
	ctx := context.Background()
	backend, err := h.OpenNamed(ctx, "mine")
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
	fmt.Println(result.Solutions[0].State, result.Solutions[0].Energy)
	// Output:
	// backend mine lacks the k-hot encoding, so the problem is lowered to a penalty QUBO
	// [0 1 0 1] 3
}

package plugins_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// descent flips bits for as long as that lowers the energy.
type descent struct{}

func (descent) Describe(context.Context) (plugins.Info, error) {
	return plugins.Info{Name: "descent", Version: "1.0", Device: "one CPU core", Encodings: []model.Encoding{model.Binary}}, nil
}

func (d descent) Solve(ctx context.Context, p *model.Problem, params model.Params, _ func(model.Progress)) (*model.Result, error) {
	began := time.Now()
	info, _ := d.Describe(ctx)
	if err := info.Check(p, params); err != nil {
		return nil, err
	}

	state := make([]int32, p.N)
	energy := p.Energy(state)
	result := func(stop model.Stop) (*model.Result, error) {
		return &model.Result{Solutions: []model.Solution{{State: state, Energy: energy}}, Stop: stop}, nil
	}
	for i, failures := 0, 0; failures < p.N; i = (i + 1) % p.N {
		if ctx.Err() != nil {
			return result(model.StopCancelled) // An answer, not an error.
		}
		if params.TimeLimit > 0 && time.Since(began) >= params.TimeLimit {
			return result(model.StopTime)
		}
		state[i] ^= 1
		if flipped := p.Energy(state); flipped < energy {
			energy, failures = flipped, 0
		} else {
			state[i] ^= 1
			failures++
		}
	}
	return result(model.StopConverged)
}

// A backend is an ordinary value, so it can be tried without a subprocess.
func Example() {
	p := &model.Problem{N: 3, Linear: []float64{-2, -1, -2}}
	p.Sparse.Add(0, 1, 3)
	p.Sparse.Add(1, 2, 3)

	var backend plugins.Backend = descent{}
	result, err := backend.Solve(context.Background(), p, model.Params{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Solutions[0].State, result.Solutions[0].Energy, result.Stop)
	// Output: [1 0 1] -4 converged
}

// Package cpu is Lehr's backend for processors: replica exchange and annealing
// on AVX2, AVX-512 or NEON where the CPU has them, and in pure Go elsewhere.
// Every instruction set and thread count gives the same bits.
//
// The lehr command serves it as a plugin; programs may also call it directly.
package cpu

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/internal/simd"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

// Backend solves problems in this process. It holds no state.
type Backend struct{}

// New returns the backend.
func New() *Backend { return &Backend{} }

const isaOption = "isa"

// Describe implements [contract.Backend].
func (*Backend) Describe(context.Context) (contract.Info, error) {
	cores := runtime.GOMAXPROCS(0)
	info := search.Describe("cpu", fmt.Sprintf("%s, %s, %d threads", runtime.GOARCH, simd.Best(), cores), cores)
	option := contract.Option{Name: isaOption, Help: "instruction set; all give the same answers", Default: "auto", Values: []string{"auto"}}
	for _, isa := range simd.Available() {
		option.Values = append(option.Values, isa.String())
	}
	info.Options = []contract.Option{option}
	return info, nil
}

// Solve implements [contract.Backend].
func (*Backend) Solve(ctx context.Context, p *model.Problem, params model.Params, progress func(model.Progress)) (*model.Result, error) {
	for key := range params.Options {
		if key != isaOption {
			return nil, fmt.Errorf("%w: the cpu backend has no option %q, only %q", model.ErrInvalid, key, isaOption)
		}
	}
	isa, err := simd.Parse(params.Options[isaOption])
	if err != nil {
		return nil, fmt.Errorf("%w: %w", model.ErrInvalid, err)
	}
	if !isa.Available() {
		return nil, fmt.Errorf("%w: this CPU lacks %s; its best instruction set is %s", model.ErrInvalid, isa, simd.Best())
	}
	return device(isa, cmp.Or(params.Threads, runtime.GOMAXPROCS(0))).Solve(ctx, p, params, progress)
}

func device(isa simd.ISA, cores int) search.Device {
	return search.Device{
		ISA: isa, Processors: cores, Apart: true,
		Spread: func(job search.Job) int {
			if kernel.HasLanes(job.Model, job.Hottest, isa) {
				return kernel.Threads(job.Model)
			}
			return rowThreads(job)
		},
		Open: func(c crew.Crew, job search.Job) (walk.Engine, error) {
			if kernel.HasLanes(job.Model, job.Hottest, isa) {
				return newLanes(c, job, isa)
			}
			if panels := kernel.NewPanels(c, job.Model, job.Hottest, isa, job.Shape.Replicas/job.Threads); panels != nil {
				return newPanels(job, panels)
			}
			return newRows(job, isa)
		},
	}
}

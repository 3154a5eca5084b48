package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

// handover times loops of two turns that are each just long enough not to be taken
// back, and returns what a loop takes beyond one turn.
func handover() time.Duration {
	const loops, turn = 20_000, 2 * time.Microsecond
	c, stop := crew.Start(context.Background(), 2)
	defer stop()
	spin := func(int, crew.Crew) {
		for end := c.Now() + turn; c.Now() < end; { //nolint:revive // Waiting is the work.
		}
	}
	timed := func(turns int) time.Duration {
		began := c.Now()
		for range loops {
			c.Each(turns, spin)
		}
		return (c.Now() - began) / loops
	}
	var costs []time.Duration
	for range 9 {
		costs = append(costs, timed(2)-timed(1))
	}
	return median(costs)
}

// phases repeats the sweeps that the default search gets through on two real cores.
func phases() {
	cost := handover()
	for _, name := range chosen("G81", "random-1000000") {
		f := load(name)
		first := solve(context.Background(), f, model.Params{TimeLimit: *limit, Threads: 2})
		replay := func(ctx context.Context, cores int) time.Duration {
			r := solve(ctx, f, model.Params{Sweeps: first.Sweeps, Threads: cores})
			if !slices.Equal(r.Solutions[0].State, first.Solutions[0].State) {
				log.Fatalf("%s: %d cores give another answer", name, cores)
			}
			return r.Elapsed
		}
		header(fmt.Sprintf("%s, %d sweeps, with a handover of %v. Only the last column is a real time.", name, first.Sweeps, cost),
			"cores", "projected time", "projected gain over 2", "measured time")
		var meter *crew.Meter
		projected := map[int]time.Duration{}
		for _, cores := range []int{2, 1, 16, 64} {
			meter = &crew.Meter{Handover: cost}
			for range 2 {
				replay(meter.Attach(context.Background()), cores)
			}
			projected[cores] = meter.Elapsed()
			var measured any = ""
			if cores <= 2 {
				measured = replay(context.Background(), cores)
			}
			row(cores, projected[cores], ratio(projected[2], projected[cores]), measured)
		}
		header(name+", projected on 64 cores:", "phase", "work", "critical path", "barriers", "time at barriers")
		for _, p := range meter.Phases() {
			row(p.Name, p.Work, p.Path, p.Barriers, p.Waiting)
		}
	}
}

package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// threads times one ladder on one thread and on two, in turn. Two ladders, which share
// nothing, show what the machine's second core is worth at that moment.
func threads() {
	header("The gain of 2 threads over 1, measured, with the set-up included.",
		"instance", "variables", "sweeps", "one ladder, one anneal", "one ladder, default search", "two ladders, one anneal")
	for _, name := range chosen("G70", "G72", "random-10000", "G81", "random-100000", "random-1000000") {
		f := load(name)
		sweeps := int64(80_000_000 / f.Problem.N)
		cells, gains := []any{name, f.Problem.N, sweeps}, [3][]float64{}
		for run := range *runs {
			for k, params := range []model.Params{{Ladders: 1, AnnealSweeps: sweeps}, {Ladders: 1}, {Ladders: 2, AnnealSweeps: sweeps}} {
				var times [2]time.Duration
				for t := range times {
					params.Seed, params.Sweeps, params.Threads = uint64(run), sweeps, t+1
					times[t] = solve(context.Background(), f, params).Elapsed
				}
				gains[k] = append(gains[k], ratio(times[0], times[1]))
			}
		}
		for _, all := range gains {
			cells = append(cells, median(all))
		}
		row(cells...)
	}
}

// limits gives very wide searches a second, and cancels them after one.
func limits() {
	header("32,768 replicas with one second, measured. The slowest run is given.", "instance", "ladders", "ended by", "time", "runs that replay")
	for _, name := range chosen("G81", "random-20000") {
		f := load(name)
		for _, ladders := range []int{1024, 2} {
			for _, stop := range []model.Stop{model.StopTime, model.StopCancelled} {
				slowest, replay := time.Duration(0), 0
				for range *runs {
					params, deadline := model.Params{Replicas: 32768, Ladders: ladders, Persist: true}, time.Second
					if stop == model.StopTime {
						params.TimeLimit, deadline = time.Second, time.Hour
					}
					ctx, cancel := context.WithTimeout(context.Background(), deadline)
					r := solve(ctx, f, params)
					cancel()
					slowest, replay = max(slowest, r.Elapsed), replay+int(min(r.Sweeps, 1))
				}
				row(name, ladders, stop, slowest, fmt.Sprintf("%d/%d", replay, *runs))
			}
		}
	}
}

// auto counts the sweeps to a hard target: the median cut of the default search after
// hardSweeps, over seeds that the count does not use.
func auto() {
	const hardSweeps, cores = 128_000, 64
	header(fmt.Sprintf("Median sweeps to a target, by default and with the width for %d cores. The default gives up after %d, and auto after a sixteenth of that.", cores, 4*hardSweeps),
		"instance", "target", "default", "auto", "times fewer", "default gave up", "auto gave up")
	for _, name := range chosen("G35", "G55", "G72") {
		f := load(name)
		var reached []float64
		for run := range *runs {
			reached = append(reached, solve(context.Background(), f, model.Params{Seed: uint64(1000 + run), Sweeps: hardSweeps}).Solutions[0].Energy)
		}
		target := median(reached)
		var sweeps [2][]int64
		var misses [2]int
		for run := range *runs {
			for k, fill := range []int{0, cores} {
				r := solve(context.Background(), f, model.Params{Seed: uint64(run), Fill: fill, Target: &target, Sweeps: 4 * hardSweeps / int64(max(fill/4, 1))})
				sweeps[k] = append(sweeps[k], r.Sweeps)
				if r.Stop != model.StopTarget {
					misses[k]++
				}
			}
		}
		log.Printf("%s: default %v, auto %v", name, sweeps[0], sweeps[1])
		row(name, fmt.Sprint(f.FromEnergy(target)), median(sweeps[0]), median(sweeps[1]), ratio(median(sweeps[0]), median(sweeps[1])), misses[0], misses[1])
	}
}

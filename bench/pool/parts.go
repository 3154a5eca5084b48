package main

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func ms(d time.Duration) float64 { return d.Seconds() * 1e3 }

// speedup gives two workers the sweeps that one ran in 10 s. Two threads of the cpu
// backend show what the machine allows.
func speedup(f *farm) error {
	file, err := f.maxCut(2000, 20_000)
	if err != nil {
		return err
	}
	if err := f.grow(1); err != nil {
		return err
	}
	one, err := f.solve("nats", file, "--ladders", "2", "--time-limit", "10s")
	if err != nil {
		return err
	}
	if err := f.grow(2); err != nil {
		return err
	}
	job := []string{"--ladders", "2", "--sweeps", fmt.Sprint(one.Sweeps)}
	two, err := f.solve("nats", file, job...)
	if err != nil {
		return err
	}
	local, err := f.solve("cpu", file, append(job, "--threads", "2")...)
	if err != nil {
		return err
	}
	if !slices.Equal(one.Assignment, two.Assignment) || !slices.Equal(one.Assignment, local.Assignment) {
		return errors.New("the answers differ")
	}
	ratio := one.wall.Seconds() / two.wall.Seconds()
	fmt.Printf("%d sweeps: one worker %.2f s, two workers %.2f s: %.2f times as fast (target 1.8: %s); two threads of cpu %.2f s\n",
		one.Sweeps, one.wall.Seconds(), two.wall.Seconds(), ratio, verdict(ratio >= 1.8), local.wall.Seconds())
	return nil
}

// overhead sets the whole command beside the same on the cpu backend, for a search
// of one sweep.
func overhead(f *farm) error {
	if err := f.grow(2); err != nil {
		return err
	}
	for _, c := range []struct{ vertices, edges, times int }{{2000, 20_000, 21}, {20_000, 200_000, 9}, {100_000, 1_000_000, 5}} {
		local, err := f.repeat(c.times, "cpu", c.vertices, c.edges, "--sweeps", "1")
		if err != nil {
			return err
		}
		remote, err := f.repeat(c.times, "nats", c.vertices, c.edges, "--sweeps", "1")
		if err != nil {
			return err
		}
		extra := remote.wall - local.wall
		fmt.Printf("%d couplings: cpu %.0f ms, nats %.0f ms: overhead %.0f ms (target 100: %s)\n",
			c.edges, ms(local.wall), ms(remote.wall), ms(extra), verdict(extra < 100*time.Millisecond))
	}
	return nil
}

// coordinator finds what each further worker costs the two processes that all of
// them share: once for a solve, and for each second that it lasts.
func coordinator(f *farm) (err error) {
	const many, seconds, vertices, edges = 50, 5, 500, 2000
	var short, long [2]cost
	for k, n := range []int{1, many} {
		if err := f.grow(n); err != nil {
			return err
		}
		flags := []string{"--ladders", fmt.Sprint(n), "--option", fmt.Sprint("workers=", n)}
		if short[k], err = f.repeat(21, "nats", vertices, edges, append(flags, "--sweeps", "1")...); err != nil {
			return err
		}
		if long[k], err = f.repeat(1, "nats", vertices, edges, append(flags, "--time-limit", fmt.Sprint(seconds))...); err != nil {
			return err
		}
		fmt.Printf("%d workers, one sweep: %.0f ms; processor time: coordinator %.1f ms, server %.1f ms\n",
			n, ms(short[k].wall), ms(short[k].cpu), ms(short[k].server))
		fmt.Printf("%d workers, %d s: %.2f s; processor time: coordinator %.0f ms, server %.0f ms\n",
			n, seconds, long[k].wall.Seconds(), ms(long[k].cpu), ms(long[k].server))
	}
	for _, role := range []struct {
		name string
		of   func(cost) time.Duration
	}{{"coordinator", func(c cost) time.Duration { return c.cpu }}, {"server", func(c cost) time.Duration { return c.server }}} {
		once := ms(role.of(short[1])-role.of(short[0])) / (many - 1)
		steady := (ms(role.of(long[1])-role.of(long[0]))/(many-1) - once) / seconds
		fmt.Printf("a worker costs the %s %.2f ms a solve and %.2f ms a second: one core is full at %.0f workers\n", role.name, once, steady, 1000/steady)
	}
	return nil
}

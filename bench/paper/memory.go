package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// watchMemory follows a process and its children. The function that it returns
// stops that, and gives the sum of their peak resident sizes in bytes, or 0 on
// a system without Linux's /proc.
//
// It polls the kernel's high-water marks, as rusage gives only the larger peak.
func watchMemory(pid int) (stop func() int64) {
	done, total := make(chan struct{}), make(chan int64)
	go func() {
		peaks := map[string]int64{}
		tick := time.NewTicker(10 * time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-tick.C:
				for _, process := range append(children(pid), strconv.Itoa(pid)) {
					peaks[process] = max(peaks[process], highWaterMark(process))
				}
			case <-done:
				var sum int64
				for _, peak := range peaks {
					sum += peak
				}
				total <- sum
				return
			}
		}
	}()
	return func() int64 {
		close(done)
		return <-total
	}
}

// children, like highWaterMark, finds nothing once the process has gone.
func children(pid int) (pids []string) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid))
	for _, path := range lists {
		list, _ := os.ReadFile(path)
		pids = append(pids, strings.Fields(string(list))...)
	}
	return pids
}

func highWaterMark(pid string) int64 {
	status, _ := os.ReadFile("/proc/" + pid + "/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int64
	_, _ = fmt.Sscan(line, &kilobytes)
	return kilobytes << 10
}

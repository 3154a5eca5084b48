// Command count prints the instructions that the NEON kernels execute under QEMU, beside
// those of pure Go. Run it with `make bench-arm`.
//
// It starts builds of itself for arm64 as guests, and reads QEMU's trace of them.
package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/crew"
	"github.com/lehr-solver/lehr/model"
)

func main() {
	qemu := flag.String("qemu", "qemu-aarch64-static", "the emulator")
	guest := flag.String("guest", "", "this command, built for arm64")
	pure := flag.String("purego", "", "the same, with the tag purego")
	only := flag.String("run", "", "count only the kernels that match this expression")
	asked := flag.String("job", "", "be a guest, and run this job")
	flag.Parse()
	log.SetFlags(0)
	var err error
	if *asked != "" {
		err = runJob(*asked)
	} else {
		err = report(*qemu, *guest, *pure, *only)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func report(qemu, guest, pure, only string) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	fmt.Println("| kernel | pure Go, instructions | NEON, instructions | ratio |\n|---|---|---|---|")
	for k, s := range subjects {
		if !chosen.MatchString(s.name) {
			continue
		}
		j, guests := job{Subject: k}, []string{pure, guest}
		if s.kind != nil {
			if j.Temps, err = cooling(s.problem()); err != nil {
				return err
			}
			guests = guests[1:]
		}
		var counts []float64
		for _, guest := range guests {
			some, err := trace(qemu, guest, j)
			if err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
			counts = append(counts, some...)
		}
		fmt.Printf("| %s | %.1f | %.2f | %.1f |\n", s.name, counts[0], counts[1], counts[0]/counts[1])
	}
	return nil
}

// recorder notes the temperatures of the sweeps that it runs.
type recorder struct {
	walk.Engine
	temps []walk.Temp
}

func (r *recorder) Run(c crew.Crew, stretches []*walk.Stretch) error {
	for _, s := range stretches {
		r.temps = append(r.temps, s.Cooling[:s.Sweeps]...)
	}
	return r.Engine.Run(c, stretches)
}

// cooling returns the temperatures of the search's own anneal, so that as many moves are
// accepted as in a solve. It runs on the host, where finding them is quick.
func cooling(p *model.Problem) ([]walk.Temp, error) {
	const sweeps = 32
	r := new(recorder)
	device := search.Device{Open: func(_ crew.Crew, job search.Job) (walk.Engine, error) {
		r.Engine = walk.NewReference(job.Model, job.Shape)
		return r, nil
	}}
	params := model.Params{Schedule: model.Anneal, Sweeps: sweeps, AnnealSweeps: sweeps, Replicas: 1, Threads: 1}
	_, err := device.Solve(context.Background(), p, params, nil)
	return r.temps, err
}

// trace returns the instructions for each unit of work between each pair of the guest's
// marks. QEMU lists a block of instructions when it translates it, and with nochain
// names it every time that it runs.
func trace(qemu, guest string, j job) ([]float64, error) {
	text, err := json.Marshal(j)
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(qemu, "-d", "in_asm,exec,nochain", "-D", "/dev/stdout", guest, "-job", string(text))
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOGC=off", "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1"), os.Stderr
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	var (
		counts          []float64
		block, executed uint64
		sizes, lines    = map[uint64]uint64{}, bufio.NewScanner(out)
	)
	for err == nil && lines.Scan() {
		switch line := lines.Bytes(); {
		case bytes.HasPrefix(line, []byte("Trace ")): // Trace 0: host [base/address/flags/flags] symbol
			if isScheduler(line) {
				continue
			}
			var at uint64
			at, err = hexBetween(line, "/", "/")
			executed += sizes[at]
		case bytes.HasPrefix(line, []byte("IN:")):
			block = 0
		case bytes.HasPrefix(line, []byte("0x")): // 0xaddress: word instruction
			if block == 0 {
				block, err = hexBetween(line, "0x", ":")
				sizes[block] = 0
			}
			sizes[block]++
		case string(line) == begin:
			executed = 0
		case bytes.HasPrefix(line, []byte(end)):
			var units float64
			units, err = strconv.ParseFloat(string(line[len(end):]), 64)
			counts = append(counts, float64(executed)/units)
		}
	}
	if len(sizes) == 0 {
		err = errors.New("QEMU listed no instructions; it may lack a disassembler")
	}
	return counts, errors.Join(err, lines.Err(), out.Close(), cmd.Wait())
}

// isScheduler tells the runtime's blocks, which run by the clock, from its copying and clearing.
func isScheduler(line []byte) bool {
	_, symbol, _ := bytes.Cut(line, []byte("] "))
	return bytes.Contains(symbol, []byte("runtime")) && !bytes.HasPrefix(symbol, []byte("runtime.mem"))
}

func hexBetween(line []byte, before, after string) (uint64, error) {
	_, rest, _ := bytes.Cut(line, []byte(before))
	digits, _, _ := bytes.Cut(rest, []byte(after))
	return strconv.ParseUint(string(digits), 16, 64)
}

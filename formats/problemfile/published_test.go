package problemfile

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lehr-solver/lehr/model"
)

// A wrong sense, factor or first index would miss a published optimum or pass it.
func TestPublishedOptima(t *testing.T) {
	data := os.Getenv("LEHR_DATA")
	if data == "" {
		t.Skip("LEHR_DATA does not name the folder of public instances")
	}
	type instance struct {
		path    string
		options Options
		best    float64
	}
	instances := []instance{
		{"maxcut/G1", Options{}, 11624},
		{"maxcut/G48", Options{}, 6000},
		{"qubo/be100.1.sparse", Options{}, -19412},
		{"qubo/bqp250-1.sparse", Options{}, -45607},
		{"qubo/bqp50_1.qubo", Options{Maximize: new(true)}, 2098},
		{"qubo/bqp500.gz", Options{Instance: 10}, 130619},
		{"qubo/QPLIB_3705.qplib", Options{}, 384},
		{"qubo/bqm.json", Options{}, 0},
	}
	for k, best := range []float64{2098, 3702, 4626, 3544, 4012, 3693, 4520, 4216, 3780, 3507} {
		instances = append(instances, instance{"qubo/bqp50.txt", Options{Instance: k + 1}, best})
	}
	for _, c := range instances {
		t.Run(fmt.Sprint(c.path, "/", c.options.Instance), func(t *testing.T) {
			f, err := Read(filepath.Join(data, c.path), nil, c.options)
			if err != nil {
				t.Fatal(err)
			}
			random := rand.New(rand.NewPCG(1, 2))
			for range 100 {
				if state := anneal(f.Problem, random); f.Problem.Energy(state) <= f.Target(c.best) {
					if got := objectiveOf(f, state); got != c.best || len(f.Warnings) > 0 {
						t.Errorf("reached %v with warnings %q, and the optimum is %v", got, f.Warnings, c.best)
					}
					return
				}
			}
			t.Errorf("never reached %v in %s", c.best, f.Summary())
		})
	}
}

// QOBLIB's market split is solved when its penalties, which include the offset, are 0.
func TestMarketSplitHasTheOptimumZero(t *testing.T) {
	data := os.Getenv("LEHR_DATA")
	if data == "" {
		t.Skip("LEHR_DATA does not name the folder of public instances")
	}
	f, err := Read(filepath.Join(data, "constrained/ms_03_050_002.qs.xz"), nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	// States in Gray's order differ in one bit, whose field gives the change.
	p := f.Problem
	couplings := make([]float64, p.N*p.N)
	for k, v := range p.Sparse.Value {
		i, j := int(p.Sparse.I[k]), int(p.Sparse.J[k])
		couplings[i*p.N+j], couplings[j*p.N+i] = v, v
	}
	fields, energy, least := slices.Clone(p.Linear), p.Offset, p.Offset
	for step := uint(1); step < 1<<p.N; step++ {
		i := bits.TrailingZeros(step)
		sign := 2*float64((step^step>>1)>>i&1) - 1
		energy += sign * fields[i]
		least = min(least, energy)
		for j, v := range couplings[i*p.N:][:p.N] {
			fields[j] += sign * v
		}
	}
	if least != 0 {
		t.Errorf("the optimum is %v", least)
	}
}

// The OPB files were made from the QPLIB files by another's reader. They order the
// variables differently, so each is known by the sums of its terms.
func TestQPLIBAgreesWithItsOPB(t *testing.T) {
	profile := func(f *File) (variables [][2]float64) {
		p := f.Problem
		for _, v := range p.Linear {
			variables = append(variables, [2]float64{v + p.Offset, 0})
		}
		for k, v := range p.Sparse.Value {
			variables[p.Sparse.I[k]][0] += v
			variables[p.Sparse.J[k]][0] += v
		}
		for i := range variables {
			state := slices.Repeat([]int32{1}, p.N)
			state[i] = 0
			variables[i][1] = p.Violation(state)
		}
		slices.SortFunc(variables, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
		return variables
	}
	for _, name := range []string{"QPLIB_0067", "QPLIB_3714"} {
		if got, want := profile(readConstrained(t, name+".qplib")), profile(readConstrained(t, name+".opb")); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

// anneal is a textbook annealer, which keeps the test independent of Lehr's own.
func anneal(p *model.Problem, random *rand.Rand) []int32 {
	type coupling struct {
		to    int32
		value float64
	}
	rows, squares := make([][]coupling, p.N), 0.0
	for k, v := range p.Sparse.Value {
		i, j := p.Sparse.I[k], p.Sparse.J[k]
		rows[i], rows[j] = append(rows[i], coupling{j, v}), append(rows[j], coupling{i, v})
		squares += v * v
	}
	state, fields := make([]int32, p.N), append([]float64(nil), p.Linear...)
	const sweeps = 1000
	for sweep := range sweeps {
		temperature := math.Sqrt(squares/float64(p.N)) * float64(sweeps-1-sweep) / sweeps
		for i, x := range state {
			if step := float64(1 - 2*x); step*fields[i] < temperature*random.ExpFloat64() {
				state[i] ^= 1
				for _, c := range rows[i] {
					fields[c.to] += step * c.value
				}
			}
		}
	}
	return state
}

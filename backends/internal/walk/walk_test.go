package walk

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lehr-solver/lehr/backends/internal/walktest"
	"github.com/lehr-solver/lehr/model"
)

func TestThresholdsGiveTheMetropolisChance(t *testing.T) {
	for _, temperature := range []float64{0.3, 1, 7.7, 2047, 1e9, 1e16} {
		for _, ratio := range []float64{0.5, 1, 3, 6} {
			delta, accepted := math.Ceil(ratio*temperature), 0.0
			for _, noise := range Exponential[:tableSize] {
				if int64(delta) <= NewTemp(temperature).Times(noise) {
					accepted++
				}
			}
			if want := math.Exp(-delta / temperature); math.Abs(accepted/tableSize-want) > 1.0/tableSize {
				t.Errorf("a rise of %v at %v is accepted with chance %v, want %v", delta, temperature, accepted/tableSize, want)
			}
		}
	}
	for _, g := range Gumbel {
		if g > MaxGumbel {
			t.Fatalf("%d is above MaxGumbel", g)
		}
	}
}

// The reference adds up a state's energy one variable at a time.
func energy(m *Model, state []int32) (sum int64) {
	e, partial := NewReference(m, Shape{}), make([]int32, m.N)
	for i := range partial {
		partial[i] = -1
	}
	for i, x := range state {
		if x == 1 || m.Encoding == model.OneHot {
			sum += e.cost(partial, i, x)
		}
		partial[i] = x
	}
	return sum
}

func TestIntegerEnergiesFollowTheProblems(t *testing.T) {
	widths := map[int]bool{}
	for k, kind := range walktest.Kinds() {
		p := kind.Problem(rand.New(rand.NewPCG(1, uint64(k))), 7, 3)
		m := Compile(p)
		widths[m.Width] = true
		tolerance := map[string]float64{"real": 1e-5, "mixed": 1e-4}[kind.Values]
		if tolerance == 0 && !m.Exact {
			t.Errorf("%v: integers were rounded", kind)
		}
		walktest.States(p, func(state []int32) {
			if got, want := p.Offset+m.Unit*float64(energy(m, m.Import(state))), p.Energy(state); math.Abs(got-want) > tolerance {
				t.Fatalf("%v: %v has energy %v, want %v", kind, state, got, want)
			}
		})
	}
	if len(widths) != 3 {
		t.Errorf("only the widths %v were reached", widths)
	}
}

func TestWidthFollowsTheBoundOnTheFields(t *testing.T) {
	for _, c := range []struct {
		linear, a, b float64
		width        int
	}{
		{1, 32765, 1, 16}, {1, 32766, 1, 32}, {-1, 32766, -32765, 16}, {1 << 40, 1 << 41, 1 << 42, 16},
		{1, 1<<31 - 3, 1, 32}, {1, 1<<31 - 2, 1, 64}, {0.1, 0.2, 0.3, 32},
		{1e-3, 1e9, 1e9, 64}, {0, 1e9 + 1e-3, 1e9 + 2e-3, 64},
	} {
		p := &model.Problem{N: 4, Linear: []float64{c.linear, 0, 0, 0}}
		p.Sparse.Add(0, 1, c.a)
		p.Sparse.Add(0, 2, c.b)
		if m := Compile(p); m.Width != c.width {
			t.Errorf("%+v: width %d", c, m.Width)
		}
	}
}

func TestNoCouplingLiesWithinAColour(t *testing.T) {
	m := Compile(walktest.Kind{Storage: "sparse", Values: "unit"}.Problem(rand.New(rand.NewPCG(2, 0)), 500, 0))
	if int(m.Colours[len(m.Colours)-1]) != m.N {
		t.Fatalf("the colours %v do not cover the variables", m.Colours)
	}
	for c, end := range m.Colours[1:] {
		for i := m.Colours[c]; i < end; i++ {
			columns, _ := m.Row(int(i))
			for _, j := range columns {
				if j >= m.Colours[c] && j < end {
					t.Fatalf("%d and %d are coupled within colour %d", i, j, c)
				}
			}
		}
	}
}

func TestLargeSparseProblemsKeepTheirCouplings(t *testing.T) {
	for _, encoding := range []model.Encoding{model.Binary, model.KHot} {
		rng := rand.New(rand.NewPCG(3, 0))
		p := &model.Problem{Encoding: encoding, N: cacheRows + 5}
		want := map[[2]int]float64{}
		for range 3000 {
			i, j, v := rng.IntN(40), p.N-1-rng.IntN(40), float64(rng.IntN(9)-4)
			p.Sparse.Add(j, i, v)
			want[[2]int{i, j}] += v
		}
		m := Compile(p)
		identity := make([]int32, p.N)
		for i := range identity {
			identity[i] = int32(i)
		}
		place := m.Export(identity)
		for pair, v := range want {
			i, j := int(place[pair[0]]), int(place[pair[1]])
			if m.Unit*float64(m.Coupling(i, j)) != v || m.Coupling(i, j) != m.Coupling(j, i) {
				t.Fatalf("%v: the coupling of %v is %d units of %v, want %v", encoding, pair, m.Coupling(i, j), m.Unit, v)
			}
		}
	}
}

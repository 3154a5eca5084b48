package problemfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func permutationState(places []int) []int32 {
	state := make([]int32, len(places)*len(places))
	for i, j := range places {
		state[i*len(places)+j] = 1
	}
	return state
}

func TestQAPLIBIsExactInEveryStorage(t *testing.T) {
	const n = 7
	random := rand.New(rand.NewPCG(1, 2))
	for storage, draw := range map[string]func() int{
		"sparse":  func() int { return random.IntN(12) / 11 * 3 },
		"dense32": func() int { return random.IntN(4000) - 2000 },
		"dense":   func() int { return random.IntN(1_000_000) },
	} {
		var m [2 * n][n]int
		text := fmt.Sprintln(n)
		for i := range m {
			for j := range n {
				m[i][j] = draw()
				text += fmt.Sprint(m[i][j], " ")
			}
			text += "\n"
		}
		f, err := parse(text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := f.Problem
		if used := map[string]int{"sparse": len(p.Sparse.Value), "dense32": len(p.Dense32), "dense": len(p.Dense)}; used[storage] == 0 || f.Name(n+2) != "x[2,3]" {
			t.Errorf("want %s, got %v with the name %s", storage, used, f.Name(n+2))
		}
		for range 20 {
			places, want := random.Perm(n), 0
			for i, j := range places {
				for k, l := range places {
					want += m[i][k] * m[n+j][l]
				}
			}
			state := permutationState(places)
			if got := objectiveOf(f, state); got != float64(want) || p.Violation(state) != 0 {
				t.Fatalf("%s: %v costs %v with the violation %v, want %d", storage, places, got, p.Violation(state), want)
			}
			if places[0] = places[1]; p.Violation(permutationState(places)) != 2 {
				t.Fatalf("%v does not break two rows", places)
			}
		}
	}
}

func readConstrained(tb testing.TB, name string) *File {
	tb.Helper()
	data := os.Getenv("LEHR_DATA")
	if data == "" {
		tb.Skip("LEHR_DATA does not name the folder of public instances")
	}
	f, err := Read(filepath.Join(data, "constrained", name), nil, Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

func TestQAPLIBsOptimumOfNug12(t *testing.T) {
	if got := objectiveOf(readConstrained(t, "nug12.dat"), permutationState([]int{11, 6, 8, 2, 3, 7, 10, 0, 4, 5, 9, 1})); got != 578 {
		t.Errorf("got %v, want 578", got)
	}
}

func BenchmarkReadQAPLIB(b *testing.B) {
	for b.Loop() {
		readConstrained(b, "sko100a.dat")
	}
}

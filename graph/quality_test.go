package graph

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// reference holds what testdata/reference.py got from networkx and scikit-learn.
type reference struct {
	Quality []struct {
		Name             string
		From, To, Labels []int32
		Weights, Jaccard []float64
		Want             Quality
	}
	Agreement []struct {
		N, K, TrueK, Noise int64
		Want               Agreement
	}
}

func readReference(t *testing.T) (r reference) {
	t.Helper()
	data, err := os.ReadFile("testdata/reference.json")
	if err == nil {
		err = json.Unmarshal(data, &r)
	}
	if err != nil || len(r.Quality) == 0 || len(r.Agreement) == 0 {
		t.Fatalf("no reference values: %v", err)
	}
	return r
}

func TestMeasuresEqualNetworkX(t *testing.T) {
	for _, c := range readReference(t).Quality {
		t.Run(c.Name, func(t *testing.T) {
			g, err := New(len(c.Labels), c.From, c.To, c.Weights)
			if err != nil {
				t.Fatal(err)
			}
			got, err := Measure(g, c.Labels)
			if diff := cmp.Diff(c.Want, got, cmp.Comparer(near)); err != nil || diff != "" {
				t.Errorf("error %v, difference (-want +got):\n%s", err, diff)
			}
			if g.Weighted() {
				return
			}
			row := make([]float64, len(c.Labels)-1)
			for v, s := range NewJaccard(g, 0).Similar(0) {
				row[v-1] = s
			}
			if !slices.EqualFunc(row, c.Jaccard, near) {
				t.Errorf("similarities to vertex 0 are %v, want %v", row, c.Jaccard)
			}
		})
	}
}

// noisyLabels gives true clusters of very unequal sizes, and a copy in which
// noise percent of the labels are scrambled.
func noisyLabels(n, k, trueK, noise int64) (labels, truth []int32) {
	for v := range n {
		label := v * v * trueK / (n * n)
		truth = append(truth, int32(label))
		if v*31%100 < noise {
			label = v * 7919 % 10007
		}
		labels = append(labels, int32(label%k))
	}
	return labels, truth
}

func TestAgreementEqualsScikitLearn(t *testing.T) {
	for _, c := range readReference(t).Agreement {
		got, err := Compare(noisyLabels(c.N, c.K, c.TrueK, c.Noise))
		if err != nil || !cmp.Equal(got, c.Want, cmp.Comparer(near)) {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestInequalities(t *testing.T) {
	// Two triangles and a bridge.
	bridged, _ := New(6, []int32{0, 1, 2, 3, 4, 5, 2}, []int32{1, 2, 0, 4, 5, 3, 3}, nil)
	complete, _, _ := PPM([]int{9}, 1, 1, 0)
	empty, _ := New(3, nil, nil, nil)
	for _, c := range []struct {
		name          string
		g             *Graph
		labels        []int32
		sparse, dense bool
	}{
		{"good", bridged, []int32{0, 0, 0, 1, 1, 1}, true, true},
		{"bad", bridged, []int32{0, 1, 2, 0, 1, 2}, false, false},
		{"one cluster", bridged, make([]int32, 6), true, false},
		{"all densities equal", complete, []int32{0, 0, 0, 1, 1, 1, 2, 2, 2}, false, false},
		{"no edges", empty, []int32{0, 0, 1}, false, false},
		{"no vertices", &Graph{}, nil, false, false},
	} {
		q, err := Measure(c.g, c.labels)
		if err != nil || q.SparseBetween() != c.sparse || q.DenseWithin() != c.dense {
			t.Errorf("%s: got %v and %v from %+v (error %v)", c.name, q.SparseBetween(), q.DenseWithin(), q, err)
		}
		if _, err := json.Marshal(q); err != nil {
			t.Errorf("%s: a measure is not finite: %v", c.name, err)
		}
	}
}

func TestMeasuresNeedEveryLabel(t *testing.T) {
	if _, err := Measure(&Graph{}, []int32{0}); err == nil {
		t.Error("Measure accepted a label too many")
	}
	if _, err := Compare([]int32{0}, nil); err == nil {
		t.Error("Compare accepted clusterings of different lengths")
	}
}

func BenchmarkCompareMillion(b *testing.B) {
	labels, truth := noisyLabels(1e6, 10000, 8000, 20)
	for b.Loop() {
		if _, err := Compare(labels, truth); err != nil {
			b.Fatal(err)
		}
	}
}

package graph_test

import (
	"fmt"
	"log"

	"github.com/lehr-solver/lehr/graph"
)

func ExampleMeasure() {
	// Two triangles, joined by the edge 2-3.
	g, err := graph.New(6, []int32{0, 1, 2, 3, 4, 5, 2}, []int32{1, 2, 0, 4, 5, 3, 3}, nil)
	if err != nil {
		log.Fatal(err)
	}
	q, err := graph.Measure(g, []int32{0, 0, 0, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("between %.2f < overall %.2f < within %.2f\n", q.InterDensity, q.Density, q.IntraDensity)
	fmt.Printf("modularity %.3f\n", q.Modularity)
	// Output:
	// between 0.11 < overall 0.47 < within 1.00
	// modularity 0.357
}

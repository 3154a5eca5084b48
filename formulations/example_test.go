package formulations_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/graph/graphs/gen"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/formulations"
	"github.com/lehr-solver/lehr/graph"
)

func ExampleCluster() {
	g, truth, err := graph.Paper("G1", 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []formulations.Method{formulations.KMedoids, formulations.QP} {
		found, err := formulations.Cluster(context.Background(), cpu.New(), g, formulations.Options{Method: method, K: 5})
		if err != nil {
			log.Fatal(err)
		}
		agreement, err := graph.Compare(found.Labels, truth)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s finds %d of 5 clusters exactly\n", method, agreement.ExactMatches)
	}
	// Output:
	// kmedoids finds 5 of 5 clusters exactly
	// qp finds 5 of 5 clusters exactly
}

// Any gonum graph can be clustered, without saying into how many clusters.
func Example_gonum() {
	cliques := simple.NewUndirectedGraph()
	gen.Complete(cliques, gen.IDRange{First: 10, Last: 14})
	gen.Complete(cliques, gen.IDRange{First: 20, Last: 24})
	cliques.SetEdge(simple.Edge{F: simple.Node(14), T: simple.Node(20)})

	g, ids, err := graph.FromGonum(cliques)
	if err != nil {
		log.Fatal(err)
	}
	found, err := formulations.Cluster(context.Background(), cpu.New(), g, formulations.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ids)
	fmt.Println(found.Labels)
	// Output:
	// [10 11 12 13 14 20 21 22 23 24]
	// [0 0 0 0 0 1 1 1 1 1]
}

package formulations_test

import (
	"context"
	"fmt"
	"log"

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

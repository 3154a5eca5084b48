package lehr_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/model"
)

func ExampleSolver_Cluster() {
	g, err := lehr.ReadGraph("examples/karate.gml")
	if err != nil {
		log.Fatal(err)
	}
	var solver lehr.Solver
	found, err := solver.Cluster(context.Background(), g.Graph, lehr.ClusterOptions{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range []int{0, 1, 33} {
		fmt.Println("vertex", g.IDs[v], "is in cluster", found.Labels[v])
	}
	// Output:
	// vertex 0 is in cluster 0
	// vertex 1 is in cluster 0
	// vertex 33 is in cluster 1
}

// The file holds the Petersen graph, whose largest cut is 12.
func ExampleSolver_Solve() {
	problem, err := lehr.ReadProblem("examples/petersen.txt")
	if err != nil {
		log.Fatal(err)
	}
	var solver lehr.Solver
	answer, err := solver.Solve(context.Background(), problem, lehr.SolveOptions{Target: new(12.0)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(problem.Sense(), answer.Objective, answer.TargetReached)
	// Output: maximize 12 true
}

// Three items are worth 6, 5 and 4, and weigh 4, 3 and 2. The bag holds 5.
func ExampleSolver_Solve_constraints() {
	problem, err := lehr.QUBO([]lehr.Term{{I: 0, J: 0, Value: -6}, {I: 1, J: 1, Value: -5}, {I: 2, J: 2, Value: -4}})
	if err != nil {
		log.Fatal(err)
	}
	problem.Problem.Constraints = []model.Constraint{
		{Name: "weight", Variables: []int32{0, 1, 2}, Coefficients: []float64{4, 3, 2}, Lower: math.Inf(-1), Upper: 5},
	}
	var solver lehr.Solver
	answer, err := solver.Solve(context.Background(), problem, lehr.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Values, answer.Objective, answer.Feasible)
	// Output: [0 1 1] -9 true
}

// Two spins want to differ, and a field pulls the first one down.
func ExampleIsing() {
	problem, err := lehr.Ising([]lehr.Term{{I: 0, J: 1, Value: 1}, {I: 0, J: 0, Value: 0.5}})
	if err != nil {
		log.Fatal(err)
	}
	var solver lehr.Solver
	answer, err := solver.Solve(context.Background(), problem, lehr.SolveOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Values, answer.Objective)
	// Output: [-1 1] -1.5
}

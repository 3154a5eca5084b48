package lehr

import (
	"math"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

// Proof is what a backend claims to have proved of a problem, in the problem's own
// terms. A host rejects a claim that a state it has seen refutes, but cannot confirm one.
type Proof struct {
	// Bound is an objective that no feasible solution betters. It is nil if the backend
	// gave none, or if Infeasible is set.
	Bound *float64
	// Optimal tells that the answer is feasible and reaches Bound.
	Optimal bool
	// Infeasible tells that no solution keeps the constraints.
	Infeasible bool
}

// proofOf restates the claims of a result that has a solution.
func proofOf(p *problemfile.File, result *model.Result) Proof {
	if result.Bound != nil && math.IsInf(*result.Bound, 1) {
		return Proof{Infeasible: true}
	}
	best := result.Solutions[0]
	switch {
	case result.Optimal:
		// The objective is summed afresh, so the energy may differ from it by rounding.
		return Proof{Bound: new(p.Objective(best)), Optimal: true}
	case result.Bound == nil || !(*result.Bound > math.Inf(-1)):
		return Proof{}
	}
	return Proof{Bound: new(p.FromEnergy(*result.Bound))}
}

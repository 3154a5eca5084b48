// Package lehr clusters graphs and solves QUBO, Ising and Max-Cut problems by
// annealing, as the lehr command does.
//
// [ReadGraph] and [ReadProblem] read a file, and [QUBO], [Ising] and [MaxCut]
// build a problem. A [Solver] then clusters or solves it. Its zero value works in
// this process, and [Open] gives one on the backend that the user has configured.
//
// For the same seed and number of sweeps, the answer is the command's.
package lehr

import (
	"errors"
	"os"

	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// ReadGraph reads a graph, in a format that it detects from the content. The path
// "-" is standard input. [graphfile.Read] also takes a format and columns.
func ReadGraph(path string) (*graphfile.Graph, error) {
	return graphfile.Read(path, os.Stdin, graphfile.Options{})
}

// ReadProblem reads a problem, in a format that it detects from the content. The
// path "-" is standard input. [problemfile.Read] also takes a format and a sense.
func ReadProblem(path string) (*problemfile.File, error) {
	return problemfile.Read(path, os.Stdin, problemfile.Options{})
}

// Term is a coefficient between the variables I and J. Variables are numbered from
// 0, up to the highest that a term names. Repeated and transposed terms add up.
type Term struct {
	I, J  int
	Value float64
}

// QUBO returns the problem of minimising Σ Value·x_I·x_J, where each x is 0 or 1.
// A term with I = J is linear.
func QUBO(terms []Term) (*problemfile.File, error) { return build("coo", terms) }

// Ising returns the problem of minimising Σ Value·s_I·s_J, where each s is -1 or
// +1. A term with I = J is a field, Value·s_I.
func Ising(terms []Term) (*problemfile.File, error) { return build("coo-spin", terms) }

// MaxCut returns the problem of giving each variable the side 0 or 1, so that the
// edges between the sides have the greatest total Value. A loop is never cut.
func MaxCut(edges []Term) (*problemfile.File, error) { return build("maxcut", edges) }

func build(format string, terms []Term) (*problemfile.File, error) {
	var entries model.Sparse
	for _, t := range terms {
		entries.Add(t.I, t.J, t.Value)
	}
	return problemfile.New(format, entries)
}

// IsInputError reports whether err blames what was given: a file that cannot be
// read, a wrong setting, or a problem that is invalid or too large. For these the
// command exits with status 2.
func IsInputError(err error) bool {
	_, unreadable := errors.AsType[*textfile.Error](err)
	refused := errors.Is(err, model.ErrInvalid) || errors.Is(err, model.ErrTooLarge)
	return unreadable || refused && !errors.Is(err, host.ErrPartial)
}

package problemfile

import (
	"bytes"
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// isQAPLIB looks for a number alone, and then a row of numbers too long for
// OR-Library's "n m" or for an entry.
func isQAPLIB(text *textfile.File) bool {
	r := newRows(text)
	if !r.nextPlain() || len(r.fields) != 1 {
		return false
	}
	n := r.count(0, "places")
	if !r.nextPlain() || len(r.fields) < min(max(n, 3), 4) || len(r.fields) == 3 && n != 3 {
		return false
	}
	_, err := textfile.Float(r.fields[len(r.fields)-1])
	return err == nil
}

// nextPlain is next for rows of any length, with nothing but blanks between fields.
func (r *rows) nextPlain() bool {
	for r.err == nil && r.Next() {
		line, _, _ := bytes.Cut(r.Line(), []byte("#"))
		if r.fields = textfile.Fields(r.fields, line); len(r.fields) > 0 {
			return true
		}
	}
	if r.err == nil {
		r.err = r.Err()
	}
	return false
}

// readQAPLIB reads n and two n × n matrices A and B, however their rows are wrapped.
// Variable x[i,j] gives i the place j, and the objective is Σ A_ik B_jl x[i,j] x[k,l].
func (f *File) readQAPLIB(text *textfile.File) error {
	r := newRows(text)
	if !r.nextPlain() {
		r.fail("the file ends before the size of its matrices")
		return r.err
	}
	header, n := r.Number(), r.count(0, "places")
	if len(r.fields) > 1 { // Some collections add the best known value.
		f.warn("skipped what follows the size on line %d: %s", header, textfile.Quote(r.Line()))
	}
	if err := checkSize(int(min(float64(n)*float64(n), 1<<53))); err != nil {
		r.fail("%w", err)
	}
	var values []float64
	for r.nextPlain() {
		for k := range r.fields {
			values = append(values, r.value(k))
		}
		if len(values) > 2*n*n {
			r.fail("the file goes on after the two %d × %d matrices that line %d announces", n, n, header)
		}
	}
	if len(values) < 2*n*n {
		r.fail("the file ends after %d of the %d numbers in the two matrices that line %d announces", len(values), 2*n*n, header)
	}
	if r.err != nil {
		return r.err
	}
	q, p := assignment{n, values[:n*n], values[n*n:]}, f.Problem
	if err := q.expand(p); err != nil {
		return text.Errorf(header, "%w", err)
	}
	for i := range n {
		p.Constraints = append(p.Constraints, countRow(fmt.Sprintf("facility[%d]", i+1), i*n, 1, n, 1))
		for j := range n {
			p.Linear = append(p.Linear, q.a[i*n+i]*q.b[j*n+j])
			f.Labels = append(f.Labels, Label{text: fmt.Sprintf("x[%d,%d]", i+1, j+1), isString: true})
		}
	}
	for j := range n {
		p.Constraints = append(p.Constraints, countRow(fmt.Sprintf("location[%d]", j+1), j, n, n, 1))
	}
	return nil
}

// assignment is a quadratic assignment problem, with its matrices row by row.
type assignment struct {
	n    int
	a, b []float64
}

// expand gives p the couplings, in the smallest storage that holds them exactly.
func (q assignment) expand(p *model.Problem) error {
	p.N = q.n * q.n
	aPairs, aLargest := q.measure(q.a)
	bPairs, bLargest := q.measure(q.b)
	pairs, width := float64(p.N)*float64(p.N-1)/2, 8.0
	if 2*aLargest*bLargest <= 1<<24 {
		width = 4
	}
	entries := aPairs * bPairs / 2
	if err := memory.Reserve(fmt.Sprint("the couplings of ", p.N, " variables"), min(sparseBytes*entries, width*pairs)); err != nil {
		return err
	}
	switch {
	case sparseBytes*entries < width*pairs:
		p.Sparse = newMatrix(0, int(entries)).off
		q.runs(func(from, to int, couplings []float64) {
			for l, v := range couplings {
				if v != 0 {
					p.Sparse.Add(from, to+l, v)
				}
			}
		})
	case width == 4:
		p.Dense32 = denseCouplings[float32](q)
	default:
		p.Dense = denseCouplings[float64](q)
	}
	return nil
}

// measure counts the entries at which m or its transpose is not 0, and returns the
// largest size of an entry, which is +Inf unless all are whole.
func (q assignment) measure(m []float64) (entries, largest float64) {
	for at, v := range m {
		if v != 0 || m[at%q.n*q.n+at/q.n] != 0 {
			entries++
		}
		largest = max(largest, math.Abs(v))
		if v != math.Round(v) {
			largest = math.Inf(1)
		}
	}
	return entries, largest
}

// runs visits the couplings between a variable and the later ones from to on that
// belong to one facility. It leaves out facilities that exchange nothing.
func (q assignment) runs(visit func(from, to int, couplings []float64)) {
	n := q.n
	run, column := make([]float64, n), make([]float64, n)
	for from := range n * n {
		i, j := from/n, from%n
		row := q.b[j*n:][:n]
		for l := range column {
			column[l] = q.b[l*n+j]
		}
		for k, first := i, j+1; k < n; k, first = k+1, 0 {
			out, in := q.a[i*n+k], q.a[k*n+i]
			if out == 0 && in == 0 || first == n {
				continue
			}
			for l := range run {
				run[l] = float64(out*row[l]) + float64(in*column[l]) // Unfused, so that every machine rounds alike.
			}
			visit(from, k*n+first, run[first:])
		}
	}
}

func denseCouplings[F float32 | float64](q assignment) []F {
	n := q.n * q.n
	dense := make([]F, n*(n-1)/2)
	q.runs(func(from, to int, couplings []float64) {
		run := dense[model.DenseIndex(n, from, to):][:len(couplings)]
		for l, v := range couplings {
			run[l] = F(v)
		}
	})
	return dense
}

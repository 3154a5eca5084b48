package wire

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/model"
)

// rows holds constraints end to end, so that a million of them are four arrays.
// Their names stay with the host.
type rows struct {
	bounds, coefficients []float64
	sizes, variables     []int32
}

func countTerms(constraints []model.Constraint) (terms int) {
	for k := range constraints {
		terms += len(constraints[k].Variables)
	}
	return terms
}

func flatten(constraints []model.Constraint) *rows {
	n, terms := len(constraints), countTerms(constraints)
	r := &rows{make([]float64, 0, 2*n), make([]float64, 0, terms), make([]int32, 0, n), make([]int32, 0, terms)}
	for _, c := range constraints {
		size := int32(len(c.Variables))
		if len(c.Coefficients) != len(c.Variables) {
			size = -1 // Two such rows must not make up for each other.
		}
		r.bounds, r.sizes = append(r.bounds, c.Lower, c.Upper), append(r.sizes, size)
		r.variables, r.coefficients = append(r.variables, c.Variables...), append(r.coefficients, c.Coefficients...)
	}
	return r
}

// constraints undoes flatten. They share memory with r.
func (r *rows) constraints() ([]model.Constraint, error) {
	var terms int64
	for k, size := range r.sizes {
		if size < 0 {
			return nil, fmt.Errorf("%w: constraint %d does not have one coefficient for each variable", model.ErrInvalid, k)
		}
		terms += int64(size)
	}
	if len(r.bounds) != 2*len(r.sizes) || int64(len(r.variables)) != terms || int64(len(r.coefficients)) != terms {
		return nil, fmt.Errorf("%w: %d constraints of %d terms have %d bounds, %d variables and %d coefficients",
			model.ErrInvalid, len(r.sizes), terms, len(r.bounds), len(r.variables), len(r.coefficients))
	}
	if len(r.sizes) == 0 {
		return nil, nil
	}
	if err := memory.Reserve("the backend's constraints", float64(len(r.sizes))*float64(unsafe.Sizeof(model.Constraint{}))); err != nil {
		return nil, err
	}
	all, from := make([]model.Constraint, len(r.sizes)), 0
	for k, size := range r.sizes {
		to := from + int(size)
		all[k] = model.Constraint{
			Variables: slices.Clip(r.variables[from:to]), Coefficients: slices.Clip(r.coefficients[from:to]),
			Lower: r.bounds[2*k], Upper: r.bounds[2*k+1],
		}
		from = to
	}
	return all, nil
}

package problemfile

import (
	"fmt"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// State undoes [File.Assignment]: it returns a state of Problem for a value of each of
// the file's variables. The state may break constraints. Errors wrap [model.ErrInvalid].
func (f *File) State(values []int32) ([]int32, error) {
	state := make([]int32, f.Problem.N)
	if n := len(f.Assignment(state)); len(values) != n {
		return nil, fmt.Errorf("%w: %s for %s", model.ErrInvalid, textfile.Count(len(values), "value"), textfile.Count(n, "variable"))
	}
	for i, value := range values {
		switch e := f.integers; {
		case e != nil:
			// No weight exceeds the sum of those before it by more than 1, so the greedy choice is right.
			left := float64(value) - e.lower[i]
			for b, weight := range slices.Backward(e.weight[e.first[i]:e.first[i+1]]) {
				if left >= weight {
					state[e.first[i]+b], left = 1, left-weight
				}
			}
		case f.Problem.Encoding == model.OneHot:
			state[i] = min(max(value, 0), int32(f.Problem.K-1))
		case value > 0:
			state[i] = 1
		}
	}
	for i, value := range f.Assignment(state) {
		if value != values[i] {
			return nil, fmt.Errorf("%w: the variable %s cannot be %d", model.ErrInvalid, textfile.Quote(f.Name(i)), values[i])
		}
	}
	if err := f.Problem.CheckState(state); err != nil {
		return nil, err
	}
	return state, nil
}

package problemfile_test

import (
	"testing"

	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/model"
)

func TestStateReachesEveryIntegerInRange(t *testing.T) {
	for upper := int32(-2); upper < 20; upper++ {
		f, err := problemfile.NewInteger([]problemfile.Integer{{Name: "x", Lower: -2, Upper: float64(upper)}}, &model.Problem{Linear: []float64{1}})
		if err != nil {
			t.Fatal(err)
		}
		for value := int32(-3); value <= upper+1; value++ {
			state, err := f.State([]int32{value})
			if fits := value >= -2 && value <= upper; fits != (err == nil) || fits && f.Problem.Energy(state) != float64(value) {
				t.Errorf("%d in -2..%d gave %v and %v", value, upper, state, err)
			}
		}
	}
}

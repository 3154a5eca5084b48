package main

import (
	"errors"
	"testing"

	"github.com/lehr-solver/lehr/conformance"
	"github.com/lehr-solver/lehr/model"
)

func TestConformance(t *testing.T) {
	conformance.Test(t, backend{}, conformance.Config{})
}

func TestTenureMustBeAPositiveNumber(t *testing.T) {
	for _, tenure := range []string{"", "0", "-3", "2.5"} {
		params := model.Params{Options: map[string]string{"tenure": tenure}}
		if _, err := (backend{}).Solve(t.Context(), &model.Problem{N: 3}, params, nil); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("tenure %q: got %v, want ErrInvalid", tenure, err)
		}
	}
}

package host_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/model"
)

func TestStallIsToldAndNotKilled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	h, told := newHost(nil), make(chan string, 1)
	h.Notify = func(message string) {
		told <- message
		cancel()
	}
	p, params := small(model.Binary), act("report+wait")
	params.Sweeps = 100
	result, err := h.open(t, "good").Solve(ctx, p, params, nil)
	wantSolutions(t, result, err, optimum(p))
	if len(told) == 0 || !strings.Contains(<-told, "backend good has made no progress") {
		t.Error("the user was not told of the stall")
	}
}

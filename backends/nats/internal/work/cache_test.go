package work

import (
	"testing"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

func TestCacheKeepsTheLatestThatFit(t *testing.T) {
	var c cache
	for k, step := range []struct {
		hash   string
		size   int64
		cached bool
	}{
		{"a", cacheBytes / 2, false}, {"b", cacheBytes / 2, false}, {"a", cacheBytes / 2, true},
		{"c", 1, false}, {"a", cacheBytes / 2, true}, {"b", cacheBytes / 2, false},
		{"huge", 2 * cacheBytes, false}, {"huge", 2 * cacheBytes, true}, {"b", cacheBytes / 2, false},
	} {
		_, cached, err := c.get(pool.Object{Hash: step.hash, Size: step.size}, func() (*model.Problem, error) { return &model.Problem{}, nil })
		if err != nil || cached != step.cached {
			t.Fatalf("step %d: cached is %v, with the error %v", k, cached, err)
		}
	}
}

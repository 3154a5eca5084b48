package worker

import (
	"errors"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// No address here is bound or dialled.
func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for _, listen := range []string{defaultListen, "localhost:1", "127.8.0.1:0", "[::1]:4222"} {
		if options, err := serverOptions(listen, pool.Access{}); err != nil || !isLoopback(options.Host) {
			t.Errorf("%s: %v", listen, err)
		}
	}
	for _, listen := range []string{":4222", "0.0.0.0:4222", "[::]:4222", "192.0.2.1:4222", "head.example:4222", "127.0.0.1.example:4222"} {
		if _, err := serverOptions(listen, pool.Access{}); !errors.Is(err, model.ErrInvalid) || !strings.Contains(err.Error(), "needs a token") {
			t.Errorf("%s without a token: %v", listen, err)
		}
		if options, err := serverOptions(listen, pool.Access{Token: "t"}); err != nil || options.Authorization != "t" {
			t.Errorf("%s with a token: %v", listen, err)
		}
	}
	for _, listen := range []string{"", "4222", "127.0.0.1:-1", "127.0.0.1:65536"} {
		if _, err := serverOptions(listen, pool.Access{Token: "t"}); !errors.Is(err, model.ErrInvalid) {
			t.Errorf("%q: %v", listen, err)
		}
	}
}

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

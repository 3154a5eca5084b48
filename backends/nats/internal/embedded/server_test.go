package embedded

import (
	"errors"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// No address here is bound or dialled.
func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for _, listen := range []string{DefaultListen, "localhost:1", "127.8.0.1:0", "[::1]:4222"} {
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

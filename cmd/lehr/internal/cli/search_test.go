package cli

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

// Even if writing the answer took no time, the command must not end too early.
func TestSearchTimeFillsTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := time.Duration(rapid.Int64Range(1, int64(time.Hour)).Draw(t, "limit"))
		spent := time.Duration(rapid.Int64Range(0, 2*int64(limit)).Draw(t, "spent"))
		got := searchTime(limit, spent)
		earliest, latest := limit-max(limit/20, 50*time.Millisecond), max(limit, spent)+time.Microsecond
		if end := spent + got; got <= 0 || end < earliest || end > latest {
			t.Fatalf("the search gets %v and ends at %v", got, end)
		}
	})
}

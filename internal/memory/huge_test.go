package memory

import (
	"slices"
	"testing"
)

func TestMakeGivesZerosAndCloneACopy(t *testing.T) {
	type odd [3]int64 // Its size does not divide a page.
	for _, n := range []int{0, 5, hugePage / 24, hugePage/24 + 1, 2*hugePage/24 + 1, 3 * hugePage / 24} {
		items := Make[odd](n)
		if len(items) != n || slices.ContainsFunc(items, func(x odd) bool { return x != odd{} }) {
			t.Fatalf("%d items were wanted, and %d or some that are not zero were made", n, len(items))
		}
		for i := range items {
			items[i][2] = int64(i)
		}
		if copied := Clone(items); !slices.Equal(copied, items) || n > 0 && &copied[0] == &items[0] {
			t.Errorf("the clone of %d items is no copy", n)
		}
	}
}

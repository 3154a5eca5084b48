package cli

import (
	"fmt"
	"strings"

	"github.com/lehr-solver/lehr"
)

// sayPenalties names the constraints that were recognised, if any.
func (a *app) sayPenalties(found *lehr.Penalties) {
	if found == nil {
		return
	}
	var parts []string
	for _, kind := range []struct {
		count        int
		one, several string
	}{
		{found.Permutations, "permutation", "permutations"},
		{found.OneHot, "one-hot group", "one-hot groups"},
		{found.KHot, "K-hot group", "K-hot groups"},
		{found.Equalities, "equality", "equalities"},
		{found.Inequalities, "inequality with slack", "inequalities with slack"},
	} {
		if kind.count == 1 {
			parts = append(parts, "1 "+kind.one)
		} else if kind.count > 1 {
			parts = append(parts, fmt.Sprint(kind.count, " ", kind.several))
		}
	}
	a.say("recognised the penalties of %s; --plain turns this off", strings.Join(parts, ", "))
}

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

// saySimplified tells what was removed before the search, if anything.
func (a *app) saySimplified(s *lehr.Simplified) {
	if s == nil {
		return
	}
	var parts []string
	for k, count := range []int{s.Fixed, s.Eliminated, s.Contracted, s.Enumerated} {
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", [...]string{"fixed", "eliminated", "contracted", "enumerated"}[k]))
		}
	}
	if s.Components > 1 {
		parts = append(parts, fmt.Sprintf("%d left in %d components", s.Left, s.Components))
	} else if s.Left > 0 {
		parts = append(parts, fmt.Sprint(s.Left, " left"))
	}
	a.say("simplified the variables: %s; --plain turns this off", strings.Join(parts, ", "))
}

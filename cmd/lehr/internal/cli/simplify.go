package cli

import (
	"fmt"
	"strings"

	"github.com/lehr-solver/lehr"
)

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

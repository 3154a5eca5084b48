package lehr

import (
	"fmt"
	"strconv"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// Violation is a constraint that a solution breaks.
type Violation struct {
	// Name is the constraint's, or if it has none its number, counted from 0.
	Name string
	// Amount is the distance from the constraint's sum to the bound that it misses.
	Amount float64
}

func constraintName(p *model.Problem, k int) string {
	if name := p.Constraints[k].Name; name != "" {
		return name
	}
	return strconv.Itoa(k)
}

func violations(p *model.Problem, state []int32) (broken []Violation) {
	for k := range p.Constraints {
		if amount := p.Constraints[k].Violation(state); amount > 0 {
			broken = append(broken, Violation{constraintName(p, k), amount})
		}
	}
	return broken
}

// warnOfImpossible names the constraints that no state can keep. They do not stop the
// search, whose least violating state shows what else the model would allow.
func (s *Solver) warnOfImpossible(p *model.Problem) error {
	const mostNamed = 10
	if len(p.Constraints) == 0 || s.Warn == nil {
		return nil
	}
	if err := p.Validate(); err != nil {
		return err
	}
	count := 0
	for k := range p.Constraints {
		reason := p.Constraints[k].CheckReach()
		if reason == nil {
			continue
		}
		count++
		if count <= mostNamed {
			s.warn(fmt.Sprintf("constraint %s can never hold: %v", textfile.Printable(constraintName(p, k)), reason))
		}
	}
	if count > mostNamed {
		s.warn(fmt.Sprintf("%s in all can never hold", textfile.Count(count, "constraint")))
	}
	return nil
}

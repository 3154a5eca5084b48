package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// verdict is what an answer says about the constraints.
type verdict struct {
	Feasible   bool        `json:"feasible"`
	Violations []violation `json:"violations"`
}

type violation struct {
	Name   string  `json:"name"`
	Amount float64 `json:"amount"`
}

func verdictOf(found *lehr.Answer) verdict {
	v := verdict{found.Feasible, make([]violation, len(found.Violations))}
	for k, broken := range found.Violations {
		v.Violations[k] = violation(broken)
	}
	return v
}

// infeasibility names what an answer breaks, or is nil if that is nothing.
func (v verdict) infeasibility() error {
	const mostNamed = 20
	if v.Feasible {
		return nil
	}
	var broken []string
	for _, b := range v.Violations[:min(len(v.Violations), mostNamed)] {
		broken = append(broken, fmt.Sprintf("%s by %s", textfile.Printable(b.Name), number(b.Amount)))
	}
	text := fmt.Sprintf("no feasible solution was found; the least violating breaks %s: %s",
		textfile.Count(len(v.Violations), "constraint"), strings.Join(broken, ", "))
	if rest := len(v.Violations) - mostNamed; rest > 0 {
		text += fmt.Sprintf(", and %d more that the JSON lists", rest)
	}
	return errors.New(text)
}

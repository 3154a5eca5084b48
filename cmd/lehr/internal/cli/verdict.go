package cli

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// verdict is what an answer says about the constraints, and about better answers.
type verdict struct {
	Feasible   bool        `json:"feasible"`
	Violations []violation `json:"violations"`
	// proof is nil unless the backend claims one.
	*proof
}

// proof is a lehr.Proof.
type proof struct {
	Bound      *float64 `json:"bound"`
	Optimal    bool     `json:"optimal"`
	Infeasible bool     `json:"proved_infeasible"`
}

type violation struct {
	Name   string  `json:"name"`
	Amount float64 `json:"amount"`
}

func verdictOf(found *lehr.Answer) verdict {
	v := verdict{Feasible: found.Feasible, Violations: make([]violation, len(found.Violations))}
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
	opening := "no feasible solution was found; the least violating"
	if v.proof != nil && v.Infeasible {
		opening = "the backend proved that there is no feasible solution; the one given"
	}
	text := fmt.Sprintf("%s breaks %s: %s", opening,
		textfile.Count(len(v.Violations), "constraint"), strings.Join(broken, ", "))
	if rest := len(v.Violations) - mostNamed; rest > 0 {
		text += fmt.Sprintf(", and %d more that the JSON lists", rest)
	}
	return errors.New(text)
}

// sayProof tells how far from the best an objective can be.
func (a *app) sayProof(v verdict, objective float64) {
	switch {
	case v.proof == nil || v.Bound == nil:
	case v.Optimal:
		a.say("bound: %s, so the backend proved this optimal", number(*v.Bound))
	case v.Feasible:
		a.say("bound: %.10g, a gap of %s", *v.Bound, gap(objective, *v.Bound))
	default:
		a.say("bound: %.10g", *v.Bound)
	}
}

// gap is the distance from an objective to a bound as a share of the objective, or as
// it is if the objective is 0.
func gap(objective, bound float64) string {
	distance := math.Abs(objective - bound)
	if objective == 0 {
		return fmt.Sprintf("%.4g", distance)
	}
	percent := 100 * distance / math.Abs(objective)
	if percent >= 100 {
		return fmt.Sprintf("%.0f%%", percent)
	}
	return fmt.Sprintf("%.3g%%", percent)
}

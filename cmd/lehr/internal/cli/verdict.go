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

type violation struct {
	Name   string  `json:"name"`
	Amount float64 `json:"amount"`
}

// proof is a lehr.Proof of an answer.
type proof struct {
	Bound      *float64 `json:"bound"`
	Optimal    bool     `json:"optimal"`
	Infeasible bool     `json:"proved_infeasible"`
	// Gap is the distance from the objective to Bound as a share of the objective. It is nil
	// if the answer is not feasible, or that share is infinite.
	Gap *float64 `json:"gap"`
}

// prove adds the claims about an answer with that objective, if there are any.
func (v *verdict) prove(claims lehr.Proof, objective float64) {
	if claims == (lehr.Proof{}) {
		return
	}
	v.proof = &proof{Bound: claims.Bound, Optimal: claims.Optimal, Infeasible: claims.Infeasible}
	if v.Optimal {
		v.Gap = new(0.0)
	} else if v.Bound != nil && v.Feasible {
		if gap := math.Abs((objective - *v.Bound) / objective); gap <= math.MaxFloat64 {
			v.Gap = &gap
		}
	}
}

func verdictOf(found *lehr.Answer) verdict {
	v := verdict{Feasible: found.Feasible, Violations: make([]violation, len(found.Violations))}
	for k, broken := range found.Violations {
		v.Violations[k] = violation(broken)
	}
	v.prove(found.Proof, found.Objective)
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
		a.say("bound: %s, so the backend proved this optimal", v.boundText())
	case v.Gap != nil:
		a.say("bound: %s, a gap of %s", v.boundText(), v.gapText())
	case v.Feasible:
		a.say("bound: %s, a gap of %s", v.boundText(), number(math.Abs(objective-*v.Bound)))
	default:
		a.say("bound: %s", v.boundText())
	}
}

func (p *proof) boundText() string { return number(*p.Bound) }

func (p *proof) gapText() string {
	switch {
	case p.Optimal:
		return "optimal"
	case p.Gap == nil:
		return "-"
	case *p.Gap >= 1:
		return fmt.Sprintf("%.0f%%", 100**p.Gap)
	}
	return fmt.Sprintf("%.3g%%", 100**p.Gap)
}

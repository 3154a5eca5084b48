// Package problemfile reads optimisation problems in the formats that people
// exchange them in, and writes Lehr's own. docs/solving.md describes them.
//
// The formats disagree on the sense of the objective, on how often an entry
// counts and on where indices start. A [File] holds the problem as an energy
// to minimise, and translates between that and the file's own terms. Package
// lehr solves one and answers in those terms.
package problemfile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// File is a problem together with the conventions of the file that held it.
type File struct {
	// Problem is the objective as an energy to minimise, over bits or labels.
	// An integer variable takes several of its bits, and a fixed one none.
	Problem *model.Problem
	// Format is the one of [Formats] that was read.
	Format string
	// Maximize tells that the objective is the negated energy.
	Maximize bool
	// Spin tells that the file's variables are -1 and +1, for bits 0 and 1.
	Spin bool
	// Labels names the file's variables. If it is nil they are numbered from First.
	Labels []Label
	First  int
	// Instances counts the problems in the file.
	Instances int
	// Warnings tell of what was dropped or assumed.
	Warnings []string

	// instance, from 1, is the one that was read.
	instance int
	// The terms of a spin model as given. Its binary form mixes them with the
	// couplings, which rounds.
	spinOffset float64
	spinFields []float64
	// integers is nil if each of the file's variables is one of Problem's.
	integers *expansion
}

// Label is a variable's name: a JSON number, string or array, as dimod allows.
type Label struct {
	// text is the string itself, or the JSON of anything else.
	text     string
	isString bool
}

// MarshalJSON gives the label the type that it had in the file.
func (l Label) MarshalJSON() ([]byte, error) {
	if l.isString {
		return appendString(nil, l.text), nil
	}
	return []byte(l.text), nil
}

// Name returns what the file calls variable i.
func (f *File) Name(i int) string {
	if f.Labels != nil {
		return f.Labels[i].text
	}
	return strconv.Itoa(f.First + i)
}

// Assignment returns a state in the file's own values. Unless those are spins or
// integers, it is the same slice. With integers its length may differ.
func (f *File) Assignment(state []int32) []int32 {
	if f.integers != nil {
		return f.integers.values(state)
	}
	if !f.Spin {
		return state
	}
	spins := make([]int32, len(state))
	for i, x := range state {
		spins[i] = 2*x - 1
	}
	return spins
}

// Objective returns the value of a solution in the file's own sense and units. A
// cut, a spin model or one with integers is summed afresh from the file's own
// coefficients.
func (f *File) Objective(solution model.Solution) float64 {
	s, state := &f.Problem.Sparse, solution.State
	var energy sum
	switch {
	case f.integers != nil:
		return f.integers.score(state)
	case f.Format == maxCutFormat:
		for k, v := range s.Value {
			energy.add(-v / 2 * float64(state[s.I[k]]^state[s.J[k]]))
		}
	case f.Spin:
		energy.add(f.spinOffset)
		for i, h := range f.spinFields {
			energy.add(h * float64(2*state[i]-1))
		}
		for k, v := range s.Value {
			energy.add(v / 4 * float64(1-2*(state[s.I[k]]^state[s.J[k]])))
		}
	default:
		energy.add(solution.Energy)
	}
	return f.FromEnergy(energy.value())
}

// FromEnergy returns the objective that an energy stands for.
func (f *File) FromEnergy(energy float64) float64 {
	if f.Maximize {
		return 0 - energy // Unlike -energy, this is never -0.
	}
	return energy
}

// Target returns the energy at or below which an objective counts as reached.
// It allows for rounding, so that 0.1+0.2 reaches 0.3, but never by enough to
// matter to an integer problem.
func (f *File) Target(objective float64) float64 {
	energy := f.FromEnergy(objective)
	scale := max(math.Abs(energy), math.Abs(f.Problem.Offset))
	return energy + min(1e-12*scale, 1e-3)
}

// Sense returns "maximize" or "minimize".
func (f *File) Sense() string {
	if f.Maximize {
		return "maximize"
	}
	return "minimize"
}

// Summary says in one line how the file was read.
func (f *File) Summary() string {
	p, about := f.Problem, formatInfo(f.Format)
	text := about.title
	if f.Instances > 1 {
		text += fmt.Sprintf(", instance %d of %d", f.instance, f.Instances)
	}
	kind := "binary variable"
	if f.Spin {
		kind = "spin"
	}
	switch p.Encoding {
	case model.Binary:
		if f.integers != nil {
			text += ": " + textfile.Count(len(f.integers.lower), "integer variable") + " in " + textfile.Count(p.N, "bit")
		} else {
			text += ": " + textfile.Count(p.N, kind)
		}
	case model.KHot:
		text += fmt.Sprintf(": %s with exactly %d set", textfile.Count(p.N, kind), p.K)
	case model.OneHot:
		text += ": " + textfile.Count(p.N, "one-hot variable") + " with " + textfile.Count(p.K, "label")
	}
	text += ", " + textfile.Count(len(p.Sparse.Value)+len(p.Dense)+len(p.Dense32), "coupling")
	if len(p.RankOne.U) > 0 {
		text += " and a rank-one term"
	}
	if len(p.Constraints) > 0 {
		text += ", " + textfile.Count(len(p.Constraints), "constraint")
	}
	return text + "; " + f.Sense() + " " + about.objective
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// settle turns the objective that a reader left in f.Problem into an energy
// over bits, under the caller's choice of sense and constraint.
func (f *File) settle(o Options) error {
	p := f.Problem
	if o.Maximize != nil {
		f.Maximize = *o.Maximize
	}
	if f.Maximize {
		p.Offset, p.RankOne.C = 0-p.Offset, 0-p.RankOne.C
		scale(p.Linear, -1)
		scale(p.Sparse.Value, -1)
		scale(p.Dense, -1)
		scale(p.Dense32, -1)
	}
	if f.Spin {
		f.spinOffset, f.spinFields = p.Offset, p.Linear
		spinsToBits(p)
	}
	if o.KHot != nil {
		switch k := *o.KHot; {
		case p.Encoding == model.OneHot:
			return fmt.Errorf("--k-hot needs a binary problem, and this one is one-hot")
		case f.integers != nil:
			return fmt.Errorf("--k-hot needs a binary problem, and this one has integer or fixed variables")
		case k < 0 || k > p.N:
			return fmt.Errorf("--k-hot is %d, but the problem has %s", k, textfile.Count(p.N, "variable"))
		case len(p.Constraints) > 0:
			p.Constraints = append(p.Constraints, countRow("k-hot", 0, 1, p.N, k))
		default:
			p.Encoding, p.K = model.KHot, k
		}
	}
	return p.Validate()
}

// countRow says that exactly k of n variables are set: first, first+step and so on.
func countRow(name string, first, step, n, k int) model.Constraint {
	c := model.Constraint{Name: name, Lower: float64(k), Upper: float64(k)}
	for i := range n {
		c.Variables, c.Coefficients = append(c.Variables, int32(first+i*step)), append(c.Coefficients, 1)
	}
	return c
}

// spinsToBits substitutes s = 2x-1.
func spinsToBits(p *model.Problem) {
	var offset sum
	offset.add(p.Offset)
	linear := make([]float64, p.N)
	for i, h := range p.Linear {
		linear[i] = 2 * h
		offset.add(-h)
	}
	s := &p.Sparse
	for k, v := range s.Value {
		linear[s.I[k]] -= 2 * v
		linear[s.J[k]] -= 2 * v
		offset.add(v)
		s.Value[k] = 4 * v
	}
	p.Offset, p.Linear = offset.value(), linear
}

func scale[F float32 | float64](values []F, by F) {
	for k, v := range values {
		if v != 0 {
			values[k] = v * by
		}
	}
}

// sum is a compensated sum.
type sum struct{ total, lost float64 }

func (s *sum) add(v float64) {
	large, small := s.total, v
	if math.Abs(large) < math.Abs(small) {
		large, small = small, large
	}
	s.total = large + small
	s.lost += (large - s.total) + small
}

func (s *sum) value() float64 { return s.total + s.lost }

func numberLabels(numbers []int32) []Label {
	labels := make([]Label, len(numbers))
	for i, number := range numbers {
		labels[i].text = strconv.Itoa(int(number))
	}
	return labels
}

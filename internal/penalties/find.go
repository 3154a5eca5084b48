// Package penalties recognises the penalties λ(a·x - b)² in a QUBO, and searches it with
// the help of the rows a·x = b that they stand for.
//
// A penalty is zero wherever its row holds, so subtracting it changes no energy there,
// whatever λ, a and b are. A wrong guess can only waste a search, and [Found.Solve] sets
// a plain search against it for that reason.
//
// A row adds 2λ·a_i·a_j to each coupling between its variables, and λ·a_i·(a_i - 2b) to
// each linear cost. Rows are read from the couplings and peeled off one by one, those that
// can be read exactly first. Their bounds then follow from the linear costs.
package penalties

import (
	"context"
	"math"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

const (
	// fewest is the size of the smallest row. Any coupling looks like a row of two.
	fewest = 3
	// patience is the number of failures, beyond its successes, that end a kind of search.
	patience = 16
	// Of rows that share a variable, none has less than this share of another's weight.
	// What is weaker is taken for the objective.
	weakest = 0.3
	// A penalty stands out if the objective's couplings are below this share of its weight.
	standsOut = 0.75
)

// row is a penalty. Its variables rise, and its coefficients are whole.
type row struct {
	variables    []int32
	coefficients []float64
	// weight is 2λ.
	weight, bound float64
	// slack holds if it was read from slack bits, which tell the bound too.
	slack bool
}

// counts reports whether all coefficients are 1.
func (r *row) counts() bool {
	return !slices.ContainsFunc(r.coefficients, func(a float64) bool { return a != 1 })
}

func (r *row) oneHot() bool { return r.bound == 1 && r.counts() }

// cost returns what the penalty adds to the linear cost of a variable with coefficient a.
func (r *row) cost(a float64) float64 {
	return float64(r.weight / 2 * float64(a*(a-2*r.bound)))
}

// term is a variable's part in a row.
type term struct {
	*row
	a float64
}

type finder struct {
	*couplings
	ctx  context.Context
	rows []*row
	// in lists the rows of each variable, and covered counts those that have any.
	in      [][]term
	covered int
	// linear is the linear costs less the penalties of rows with slack.
	linear        []float64
	first, second *line
}

// Found is a QUBO and the penalties in it.
type Found struct {
	// Problem has a constraint for each penalty. On every state that keeps them its
	// energy is the QUBO's, up to rounding.
	Problem *model.Problem
	qubo    *couplings
	rows    []*row
}

// Find returns nil unless p is a valid, unconstrained Binary problem with penalties on
// most of its variables. It also gives up when ctx ends.
func Find(ctx context.Context, p *model.Problem) *Found {
	if p.Encoding != model.Binary || p.N < fewest || len(p.Constraints)+len(p.RankOne.U) > 0 || !shaped(p) {
		return nil
	}
	promising, unbiased := screen(p)
	if !promising || p.Validate() != nil {
		return nil
	}
	f := &finder{couplings: newCouplings(p), ctx: ctx, in: make([][]term, p.N), linear: linear(p), first: newLine(p.N), second: newLine(p.N)}
	f.findSlack()
	f.seed(f.findWeighted)
	f.seed(func(i int32) { f.findCliques(i, true) })
	f.seed(func(i int32) { f.findCliques(i, false) })
	if 2*f.covered < p.N || !f.setBounds() {
		return nil
	}
	slices.SortStableFunc(f.rows, func(a, b *row) int { return slices.Compare(a.variables, b.variables) })
	objective, explained, coupled := f.subtract()
	// A bare clique or a partition of numbers is itself the objective.
	if 2*explained < p.N || unbiased && !coupled || ctx.Err() != nil {
		return nil
	}
	return &Found{objective, f.couplings, f.rows}
}

// seed has find look for the rows of each variable, for as long as that bears fruit.
func (f *finder) seed(find func(i int32)) {
	before, failures := f.covered, 0
	for k := 0; k < f.N && failures < patience+f.covered-before && f.ctx.Err() == nil; k++ {
		i := scattered(k, f.N)
		find(i)
		if len(f.in[i]) == 0 {
			failures++
		}
	}
}

// load reads the couplings of variable i, less the penalties found so far.
func (f *finder) load(l *line, i int32) *line {
	l.reset()
	for _, e := range f.of(i) {
		l.add(e.to, e.value)
	}
	for _, t := range f.in[i] {
		for k, j := range t.variables {
			if j != i {
				l.add(j, -float64(t.weight*(t.a*t.coefficients[k])))
			}
		}
	}
	for _, j := range l.others {
		l.value[j] = denoise(l.value[j], l.size[j])
	}
	return l
}

// newRow makes a row of the variables whose coefficient is not zero.
func newRow(variables []int32, coefficient func(int32) float64) *row {
	r := &row{}
	for _, i := range slices.Sorted(slices.Values(variables)) {
		if a := coefficient(i); a != 0 {
			r.variables, r.coefficients = append(r.variables, i), append(r.coefficients, a)
		}
	}
	return r
}

func (f *finder) add(r *row) {
	f.rows = append(f.rows, r)
	for k, i := range r.variables {
		if len(f.in[i]) == 0 {
			f.covered++
		}
		f.in[i] = append(f.in[i], term{r, r.coefficients[k]})
		if r.slack {
			f.linear[i] -= r.cost(r.coefficients[k])
		}
	}
}

// heaviest returns the greatest weight among the rows of a variable.
func (f *finder) heaviest(i int32) (weight float64) {
	for _, t := range f.in[i] {
		weight = max(weight, t.weight)
	}
	return weight
}

// affordable returns the greatest weight that one more count over variable i could have.
// A count of one or more lowers its linear cost by λ at least, and the objective may
// have given back three fifths of that.
func (f *finder) affordable(i int32) float64 {
	credit := -2 * f.linear[i]
	for _, t := range f.in[i] {
		if !t.slack {
			credit -= t.weight
		}
	}
	return credit * 2.5
}

// offer adds a row whose couplings include the objective's, if it is plausible. The
// line is that of its variable i.
func (f *finder) offer(r *row, l *line, i int32) bool {
	at, ok := slices.BinarySearch(r.variables, i)
	if !ok || len(r.variables) < fewest {
		return false
	}
	var weights []float64
	var affordable, heaviest float64
	for k, j := range r.variables {
		if j != i {
			weights = append(weights, l.value[j]/(r.coefficients[at]*r.coefficients[k]))
		}
		affordable, heaviest = affordable+f.affordable(j), max(heaviest, f.heaviest(j))
	}
	// The median is exact if the objective couples fewer than half of the pairs.
	slices.Sort(weights)
	r.weight = weights[len(weights)/2]
	if r.weight <= weakest*heaviest || r.counts() && r.weight*float64(len(r.variables)) > affordable {
		return false
	}
	f.add(r)
	return true
}

// subtract returns the problem with constraints in place of the penalties, the number of
// variables at which those are beyond doubt, and whether any coupling is left.
func (f *finder) subtract() (q *model.Problem, explained int, coupled bool) {
	q = &model.Problem{N: f.N, Offset: f.Offset, Linear: linear(f.Problem)}
	if isDense(f.Problem) {
		q.Dense = make([]float64, f.N*(f.N-1)/2)
	}
	for _, r := range f.rows {
		q.Offset -= float64(r.weight / 2 * float64(r.bound*r.bound))
		q.Constraints = append(q.Constraints, model.Constraint{Variables: r.variables, Coefficients: r.coefficients, Lower: r.bound, Upper: r.bound})
	}
	for i := int32(0); int(i) < f.N && f.ctx.Err() == nil; i++ {
		l := f.load(f.first, i)
		if f.explains(l, i) {
			explained++
		}
		size := l.total + math.Abs(q.Linear[i])
		for _, t := range f.in[i] {
			q.Linear[i] -= t.cost(t.a)
			if t.oneHot() {
				// No two of them are ever set.
				for _, j := range t.variables {
					l.value[j] = 0
				}
			}
		}
		q.Linear[i] = denoise(q.Linear[i], size)
		for _, j := range l.others {
			if j < i || l.value[j] == 0 {
				continue
			}
			coupled = true
			if q.Dense != nil {
				q.Dense[model.DenseIndex(f.N, int(i), int(j))] = l.value[j]
			} else {
				q.Sparse.Add(int(i), int(j), l.value[j])
			}
		}
	}
	return q, explained, coupled
}

// explains reports whether the rows of variable i are no accident of the objective, whose
// couplings are in l. Slack bits and a grid of rows over the whole problem never are.
func (f *finder) explains(l *line, i int32) bool {
	in := f.in[i]
	_, strongest := l.strongest(l.magnitude)
	return strongest < standsOut*f.heaviest(i) ||
		slices.ContainsFunc(in, func(t term) bool { return t.slack }) ||
		len(in) == 2 && len(in[0].variables)*len(in[1].variables) == f.N
}

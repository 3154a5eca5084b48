package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/memory"
	"github.com/lehr-solver/lehr/internal/simd"
)

// ledger is a replica's account of the rows that it pays for.
type ledger struct {
	g    *walk.Rules
	rows []account
	// paid is the weighted sum of the rows' prices, and may wrap.
	paid, violation int64
	// weighed tells that the rows have weights, margins and prices.
	weighed bool

	// With few or dense rows, a vector kernel prices them all at once, from a copy in pages.
	price   func(pages []kernel.Page, a, b, c, d *kernel.Change) int64
	pages   []kernel.Page
	changes []kernel.Change
	// quoted is the quote that refuses last found.
	quoted int64
}

// account is that of one row, within one cache line. Its price is not kept up during a
// sweep if a kernel finds it.
type account struct{ sum, low, high, margin, bend, weight, price, _ int32 }

func (a *account) distance(sum int32) int32 { return max(a.low-sum, sum-a.high) }
func (a *account) priceAt(sum int32) int32  { return walk.Price(a.distance(sum), a.margin, a.bend) }

const pageRows = kernel.PageRows

func pagesOf(g *walk.Rules) int { return (len(g.Low) + pageRows - 1) / pageRows }

// changesOf returns, for every variable and value, what its flip adds to each page, and
// first what no flip adds. It returns nil if the rows are better visited one by one.
func changesOf(m *walk.Model) []kernel.Change {
	g, pages := m.Rules, pagesOf(m.Rules)
	if pages == 0 || pages*m.N > 2*len(g.ByRow.Entries) || pages*m.N > 1<<17 {
		return nil
	}
	changes := memory.Aligned[kernel.Change]((2*m.N + 1) * pages)
	for i := range m.N {
		for _, t := range g.ByVariable.Of(int32(i)) {
			at, k := (2*i+1)*pages+int(t.Index/pageRows), t.Index%pageRows
			changes[at][k], changes[at+pages][k] = t.Value, -t.Value
		}
	}
	return changes
}

func newLedger(g *walk.Rules, changes []kernel.Change, isa simd.ISA) ledger {
	l := ledger{g: g, rows: memory.Aligned[account](len(g.Low)), changes: changes}
	if changes != nil {
		l.price, l.pages = kernel.Prices(isa, len(g.Low)), make([]kernel.Page, pagesOf(g))
	}
	return l
}

// open starts the account of a state afresh.
func (l *ledger) open(state []int32) {
	g := l.g
	l.violation, l.weighed = 0, false
	for k := range int32(len(l.rows)) {
		var sum int32
		for _, t := range g.ByRow.Of(k) {
			sum += t.Value * state[t.Index]
		}
		l.rows[k] = account{sum: sum, low: g.Low[k], high: g.High[k], bend: g.Bend[k]}
		l.violation += g.Violation(k, sum)
	}
	l.settle()
}

// weigh readies the rows for a first sweep.
func (l *ledger) weigh(bends bool) {
	l.weighed = true
	for k := range l.rows {
		a := &l.rows[k]
		a.weight = l.g.FirstWeight(int32(k), bends)
		if bends {
			a.margin = l.g.Margin[k]
		}
		a.price = a.priceAt(a.sum)
	}
	l.settle()
}

func (l *ledger) reweigh() {
	for k := range l.rows {
		a := &l.rows[k]
		a.weight = l.g.Reweigh(int32(k), a.sum, a.weight, l.violation == 0)
	}
	l.settle()
}

// settle brings the pages and what is paid into line with the rows.
func (l *ledger) settle() {
	l.paid = 0
	for k := range l.rows {
		a := &l.rows[k]
		if l.price != nil {
			p, at := &l.pages[k/pageRows], k%pageRows
			p.Sum[at], p.Low[at], p.High[at], p.Margin[at], p.Bend[at], p.Weight[at] = a.sum, a.low, a.high, a.margin, a.bend, a.weight
			a.price = a.priceAt(a.sum)
		}
		l.paid += int64(a.weight) * int64(a.price)
	}
}

// A line is where the changes of a flip begin, counted in sets of pages. Line 0 has none.
func line(i, value int32) int { return int(2*i + 1 + value) }

func lines(state, flips []int32) (all [4]int) {
	for k, i := range flips {
		all[k&3] = line(i, state[i])
	}
	return all
}

// quote returns the change of what is paid after the flips of some lines.
func (l *ledger) quote(a, b, c, d int) int64 {
	changes, n := l.changes, len(l.pages)
	return l.price(l.pages, &changes[a*n], &changes[b*n], &changes[c*n], &changes[d*n]) - l.paid
}

// hopeless holds if there is an excess, and nothing is paid that could be saved.
func (l *ledger) hopeless(excess int64) bool { return excess > 0 && l.paid|l.violation == 0 }

// refuses is the quick way to turn most moves down. Where it holds, allows does not.
func (l *ledger) refuses(excess int64, a, b, c, d int) bool {
	if hopeless := l.hopeless(excess); hopeless || l.price == nil {
		return hopeless
	}
	l.quoted = l.quote(a, b, c, d)
	return excess+l.quoted > 0
}

// allows holds if flipping some variables would save at least an excess. It must follow
// a call of refuses that let the same flips pass.
func (l *ledger) allows(excess int64, state, flips []int32) bool {
	if l.hopeless(excess) {
		return false
	}
	if l.price != nil {
		return excess+l.quoted <= 0
	}
	rows, last := l.rows, len(flips)-1
	for n, i := range flips {
		sign := 1 - 2*state[i]
		for _, t := range l.g.ByVariable.Of(i) {
			a := &rows[t.Index]
			before, sum := a.price, a.sum+sign*t.Value
			if n > 0 {
				before = a.priceAt(a.sum)
			}
			excess += int64(a.weight) * int64(a.priceAt(sum)-before)
			if n < last {
				a.sum = sum
			}
		}
	}
	for _, i := range flips[:last] {
		sign := 1 - 2*state[i]
		for _, t := range l.g.ByVariable.Of(i) {
			rows[t.Index].sum -= sign * t.Value
		}
	}
	return excess <= 0
}

// violationAfter returns the violation if some variables were flipped.
func (l *ledger) violationAfter(state, flips []int32) int64 {
	violation := l.violation
	for _, i := range flips {
		violation += l.shift(i, 1-2*state[i])
	}
	for _, i := range flips {
		l.shift(i, 2*state[i]-1)
	}
	return violation
}

// shift adds a variable's terms to the sums, or takes them away, and returns the change
// of the violation.
func (l *ledger) shift(i, sign int32) (change int64) {
	for _, t := range l.g.ByVariable.Of(i) {
		change += l.g.Size[t.Index] * l.rows[t.Index].add(sign*t.Value)
	}
	return change
}

// add returns how much further outside the row that puts the sum.
func (a *account) add(value int32) int64 {
	before := max(a.distance(a.sum), 0)
	a.sum += value
	return int64(max(a.distance(a.sum), 0) - before)
}

// book enters the flips of some variables, before they are made.
func (l *ledger) book(state, flips []int32) {
	if l.price != nil {
		l.bookLines(lines(state, flips))
		return
	}
	paid, violation := l.paid, l.violation
	for _, i := range flips {
		sign := 1 - 2*state[i]
		for _, t := range l.g.ByVariable.Of(i) {
			a := &l.rows[t.Index]
			violation += l.g.Size[t.Index] * a.add(sign*t.Value)
			price := a.priceAt(a.sum)
			paid, a.price = paid+int64(a.weight)*int64(price-a.price), price
		}
	}
	l.paid, l.violation = paid, violation
}

func (l *ledger) bookLines(all [4]int) {
	l.paid += l.quote(all[0], all[1], all[2], all[3])
	var violation int64
	for at, n := 0, len(l.pages); at < n; at++ {
		p, changes, rows, sizes := &l.pages[at], l.changes[at:], l.rows[at*pageRows:], l.g.Size[at*pageRows:]
		a, b, c, d := &changes[all[0]*n], &changes[all[1]*n], &changes[all[2]*n], &changes[all[3]*n]
		for k := range min(len(rows), pageRows) {
			sum := p.Sum[k] + a[k] + b[k] + c[k] + d[k]
			p.Sum[k], rows[k].sum = sum, sum
			violation += sizes[k] * int64(max(rows[k].distance(sum), 0))
		}
	}
	l.violation = violation
}

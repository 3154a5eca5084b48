package replica

import (
	"github.com/lehr-solver/lehr/backends/internal/kernel"
	"github.com/lehr-solver/lehr/backends/internal/walk"
	"github.com/lehr-solver/lehr/internal/simd"
)

// ledger is a replica's account of the rows that it pays for.
type ledger struct {
	g     *walk.Rules
	pages []kernel.Page
	// prices holds each row's, and paid their weighted sum, which may wrap.
	prices          []int32
	paid, violation int64
	// weighed tells that the rows have weights, margins and prices.
	weighed bool

	// With few or dense rows, a vector kernel prices them all at once.
	price   func(pages []kernel.Page, a, b, c, d *kernel.Change) int64
	changes []kernel.Change
}

const pageRows = kernel.PageRows

func pagesOf(g *walk.Rules) int { return (len(g.Low) + pageRows - 1) / pageRows }

// changesOf returns, for every variable and value, what its flip adds to each page, and
// last what no flip adds. It returns nil if the rows are better visited one by one.
func changesOf(m *walk.Model) []kernel.Change {
	g, pages := m.Rules, pagesOf(m.Rules)
	if pages == 0 || pages*m.N > 2*len(g.ByRow.Entries) || pages*m.N > 1<<17 {
		return nil
	}
	changes := make([]kernel.Change, (2*m.N+1)*pages)
	for i := range m.N {
		for _, t := range g.ByVariable.Of(int32(i)) {
			at, k := 2*i*pages+int(t.Index/pageRows), t.Index%pageRows
			changes[at][k], changes[at+pages][k] = t.Value, -t.Value
		}
	}
	return changes
}

func newLedger(g *walk.Rules, changes []kernel.Change, isa simd.ISA) ledger {
	l := ledger{g: g, pages: make([]kernel.Page, pagesOf(g)), prices: walk.Aligned[int32](len(g.Low)), changes: changes}
	if changes != nil {
		l.price = kernel.Prices(isa)
	}
	for k := range int32(len(g.Low)) {
		p, at := l.row(k)
		p.Low[at], p.High[at], p.Bend[at] = g.Low[k], g.High[k], g.Bend[k]
	}
	return l
}

func (l *ledger) row(k int32) (*kernel.Page, uint32) {
	return &l.pages[uint32(k)/pageRows], uint32(k) % pageRows
}

func priceAt(p *kernel.Page, at uint32, sum int32) int32 {
	return walk.Price(max(p.Low[at]-sum, sum-p.High[at]), p.Margin[at], p.Bend[at])
}

// open starts the account of a state afresh.
func (l *ledger) open(state []int32) {
	l.violation, l.weighed = 0, false
	for k := range int32(len(l.prices)) {
		p, at := l.row(k)
		p.Sum[at] = 0
		for _, t := range l.g.ByRow.Of(k) {
			p.Sum[at] += t.Value * state[t.Index]
		}
		l.violation += l.g.Violation(k, p.Sum[at])
	}
}

// weigh readies the rows for a first sweep.
func (l *ledger) weigh(bends bool) {
	l.weighed, l.paid = true, 0
	for k := range int32(len(l.prices)) {
		p, at := l.row(k)
		p.Weight[at], p.Margin[at] = l.g.FirstWeight(k, bends), 0
		if bends {
			p.Margin[at] = l.g.Margin[k]
		}
		l.prices[k] = priceAt(p, at, p.Sum[at])
		l.paid += int64(p.Weight[at]) * int64(l.prices[k])
	}
}

// quote returns the change of what is paid if some variables were flipped.
func (l *ledger) quote(state, flips []int32) (change int64) {
	if l.price != nil {
		pages, none := len(l.pages), &l.changes[len(l.changes)-len(l.pages)]
		all := [4]*kernel.Change{none, none, none, none}
		for k, i := range flips {
			all[k&3] = &l.changes[int(2*i+state[i])*pages]
		}
		return l.price(l.pages, all[0], all[1], all[2], all[3]) - l.paid
	}
	last := len(flips) - 1
	for n, i := range flips {
		sign := 1 - 2*state[i]
		for _, t := range l.g.ByVariable.Of(i) {
			p, at := l.row(t.Index)
			before, sum := l.prices[t.Index], p.Sum[at]+sign*t.Value
			if n > 0 {
				before = priceAt(p, at, p.Sum[at])
			}
			change += int64(p.Weight[at]) * int64(priceAt(p, at, sum)-before)
			if n < last {
				p.Sum[at] = sum
			}
		}
	}
	for _, i := range flips[:last] {
		sign := 1 - 2*state[i]
		for _, t := range l.g.ByVariable.Of(i) {
			p, at := l.row(t.Index)
			p.Sum[at] -= sign * t.Value
		}
	}
	return change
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
		p, at := l.row(t.Index)
		before, after := p.Sum[at], p.Sum[at]+sign*t.Value
		p.Sum[at] = after
		change += l.g.Size[t.Index] * int64(max(p.Low[at]-after, after-p.High[at], 0)-max(p.Low[at]-before, before-p.High[at], 0))
	}
	return change
}

// book enters the flips of some variables, before they are made.
func (l *ledger) book(state, flips []int32) {
	for _, i := range flips {
		l.violation += l.shift(i, 1-2*state[i])
	}
	for _, i := range flips {
		for _, t := range l.g.ByVariable.Of(i) {
			p, at := l.row(t.Index)
			price := priceAt(p, at, p.Sum[at])
			l.paid += int64(p.Weight[at]) * int64(price-l.prices[t.Index])
			l.prices[t.Index] = price
		}
	}
}

func (l *ledger) reweigh() {
	l.paid = 0
	for k, price := range l.prices {
		p, at := l.row(int32(k))
		p.Weight[at] = l.g.Reweigh(int32(k), p.Sum[at], p.Weight[at], l.violation == 0)
		l.paid += int64(p.Weight[at]) * int64(price)
	}
}

package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// In two-mode data every edge joins two kinds of vertex, such as users and items.
// These prefixes keep the kinds apart where they share an identifier.
const leftPrefix, rightPrefix = "left:", "right:"

// modes has the names of columns, a line for each kind of vertex.
var modes = [...]string{
	"user customer member person author actor student reviewer visitor buyer reader listener player patient",
	"item movie film product book isbn asin song track artist paper article business game anime recipe course",
	"event group club venue project repo order basket session",
	"doc document", "word term tag keyword", "gene", "disease", "drug", "plant", "pollinator",
}

// roleStem reduces a column's name such as "userId" to "user".
func roleStem(name []byte) string {
	key := columnKey(name)
	for _, suffix := range []string{"id", "idx", "name"} {
		if stem, found := strings.CutSuffix(key, suffix); found && stem != "" {
			return stem
		}
	}
	return key
}

// modeOf returns the kind of vertex that a column's name speaks of, or -1.
func modeOf(name []byte) int {
	stem := roleStem(name)
	return slices.IndexFunc(modes[:], func(keys string) bool { return isOneOf(stem, keys) })
}

func nameTwoModes(first, second []byte) bool {
	a, b := modeOf(first), modeOf(second)
	return a >= 0 && b >= 0 && a != b
}

func (o Options) twoMode() bool { return o.TwoMode != nil && *o.TwoMode }
func (o Options) oneMode() bool { return o.TwoMode != nil && !*o.TwoMode }

func (b *builder) remarkSides(left, right int) {
	b.remark("two-mode, with %d and %d vertices", left, right)
}

// nameSides gives the graph the vertices of two sides, the left ones first. It
// reports whether they need prefixes.
func (b *builder) nameSides(left, right []string) (prefixed bool) {
	b.remarkSides(len(left), len(right))
	onLeft := make(map[string]bool, len(left))
	for _, id := range left {
		onLeft[id] = true
	}
	if b.ids = slices.Concat(left, right); !slices.ContainsFunc(right, func(id string) bool { return onLeft[id] }) {
		return false
	}
	for v, id := range b.ids {
		if b.ids[v] = rightPrefix + id; v < len(left) {
			b.ids[v] = leftPrefix + id
		}
	}
	b.remark("the identifiers start with %s and %s", leftPrefix, rightPrefix)
	return true
}

// numberSides is number for a matrix whose rows and columns are different
// vertices. Column j is vertex rows+j.
func (b *builder) numberSides(rows, columns, first, line int) error {
	var sides [2][]string
	for i, n := range []int{rows, columns} {
		if err := b.number([]byte(strconv.Itoa(n)), first, line); err != nil {
			return err
		}
		sides[i] = b.ids
	}
	b.nameSides(sides[0], sides[1])
	return nil
}

// splitSides makes two vertices of an identifier that is both a source and a
// target, and reports whether there is any.
func (b *builder) splitSides() (bool, error) {
	if b.ids == nil {
		if err := b.settleIDs(); err != nil {
			return false, err
		}
	}
	isSource, isTarget := make([]bool, len(b.ids)), make([]bool, len(b.ids))
	for k, u := range b.from {
		isSource[u], isTarget[b.to[k]] = true, true
	}
	var left, right []string
	leftRank, rightRank := make([]int32, len(b.ids)), make([]int32, len(b.ids))
	for v, id := range b.ids {
		if isSource[v] || !isTarget[v] {
			leftRank[v], left = int32(len(left)), append(left, id)
		}
		if isTarget[v] {
			rightRank[v], right = int32(len(right)), append(right, id)
		}
	}
	if len(left)+len(right) == len(b.ids) {
		b.remarkSides(len(left), len(right))
		return false, nil
	}
	if err := textfile.CheckMemory(b.file.Name, 96*int64(len(left)+len(right))); err != nil {
		return false, err
	}
	for k, u := range b.from {
		b.from[k], b.to[k] = leftRank[u], int32(len(left))+rightRank[b.to[k]]
	}
	return b.nameSides(left, right), nil
}

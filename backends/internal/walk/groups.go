package walk

import (
	"cmp"
	"math"
	"slices"
)

// Group is variables of which every move keeps Count set.
type Group struct {
	// Its variables are Members[From:To], and its set ones have the slots from Slot on.
	From, To, Count, Slot int32
	// Groups Peers..PeersEnd-1, this among them, are one-hot and of one size, and any two
	// may exchange the places of their set variables. If they are Tied, each place is
	// held once and they make no other move.
	Peers, PeersEnd int32
	Tied            bool
}

// family is groups that are peers, before they are laid out.
type family struct {
	members [][]int32
	count   int
	tied    bool
}

// findGroups takes rows that moves can keep, and returns the others.
func (g *Rules) findGroups(n int, rows []row) (rest []row) {
	taken, kept := make([]bool, n), make([]bool, len(rows))
	families := permutations(n, rows, kept)
	for _, f := range families {
		for _, i := range slices.Concat(f.members...) {
			taken[i] = true
		}
	}
	// Of rows that overlap, the longest is the hardest to keep by a penalty.
	order := make([]int, len(rows))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(rows[b].variables), len(rows[a].variables)) })
	for _, k := range order {
		members := rows[k].variables
		count, ok := rows[k].count()
		if !ok || slices.ContainsFunc(members, func(i int32) bool { return taken[i] }) {
			continue
		}
		for _, i := range members {
			taken[i] = true
		}
		last := len(families) - 1
		if last < 0 || count != 1 || families[last].count != 1 || families[last].tied || len(families[last].members[0]) != len(members) {
			families, last = append(families, family{count: count}), last+1
		}
		families[last].members, kept[k] = append(families[last].members, slices.Clone(members)), true
	}

	firstRow := slices.Repeat([]int32{math.MaxInt32}, n)
	for k, r := range rows {
		if !kept[k] {
			for _, i := range r.variables {
				firstRow[i] = min(firstRow[i], int32(len(rest)))
			}
			rest = append(rest, r)
		}
	}
	g.GroupOf, g.Place = slices.Repeat([]int32{-1}, n), make([]int32, n)
	for _, f := range families {
		peers := int32(len(g.Groups))
		for _, members := range f.members {
			if !f.tied {
				// Variables at one place then share a row, as the jobs of one machine do.
				slices.SortStableFunc(members, func(a, b int32) int { return cmp.Compare(firstRow[a], firstRow[b]) })
			}
			for place, i := range members {
				g.GroupOf[i], g.Place[i] = int32(len(g.Groups)), int32(place)
			}
			from := int32(len(g.Members))
			g.Groups = append(g.Groups, Group{from, from + int32(len(members)), int32(f.count), int32(g.Slots), peers, peers + int32(len(f.members)), f.tied})
			g.Members, g.Slots = append(g.Members, members...), g.Slots+f.count
		}
	}
	return rest
}

// permutations finds squares of variables whose lines, across and down, are all one-hot
// rows, and marks those rows as kept.
func permutations(n int, rows []row, kept []bool) (families []family) {
	in, taken := make([][]int, n), make([]bool, n)
	for k := range rows {
		if count, ok := rows[k].count(); ok && count == 1 && len(rows[k].variables) > 1 {
			for _, i := range rows[k].variables {
				in[i] = append(in[i], k)
			}
		}
	}
	// crossing lists, for each variable of a line, the one other row that it is in.
	crossing := func(line int) (lines []int) {
		for _, i := range rows[line].variables {
			if len(in[i]) != 2 || taken[i] || !slices.Contains(in[i], line) {
				return nil
			}
			other := in[i][0] + in[i][1] - line
			if len(rows[other].variables) != len(rows[line].variables) {
				return nil
			}
			lines = append(lines, other)
		}
		return lines
	}
	for k := range rows {
		downs := crossing(k)
		if len(downs) == 0 {
			continue
		}
		slices.Sort(downs)
		acrosses := crossing(downs[0])
		slices.Sort(acrosses)
		f := family{count: 1, tied: true}
		for _, across := range slices.Compact(acrosses) {
			members, lines := make([]int32, len(downs)), crossing(across)
			if !slices.Equal(slices.Compact(slices.Sorted(slices.Values(lines))), downs) {
				break
			}
			for at, down := range lines {
				place, _ := slices.BinarySearch(downs, down)
				members[place] = rows[across].variables[at]
			}
			f.members = append(f.members, members)
		}
		if len(f.members) != len(downs) {
			// No other line of it can do better.
			taken[rows[k].variables[0]] = true
			continue
		}
		for _, i := range slices.Concat(f.members...) {
			taken[i], kept[in[i][0]], kept[in[i][1]] = true, true, true
		}
		families = append(families, f)
	}
	return families
}

// Repair makes a state keep the groups, and changes no state that does.
func (g *Rules) Repair(state []int32) {
	var held []bool
	for k, group := range g.Groups {
		members := g.Members[group.From:group.To]
		if int32(k) == group.Peers {
			held = make([]bool, len(members))
		}
		need := group.Count
		for place, i := range members {
			if state[i] != 0 && need > 0 && !held[place] {
				need, held[place] = need-1, group.Tied
			} else {
				state[i] = 0
			}
		}
		for place, i := range members {
			if state[i] == 0 && need > 0 && !held[place] {
				state[i], need, held[place] = 1, need-1, group.Tied
			}
		}
	}
}

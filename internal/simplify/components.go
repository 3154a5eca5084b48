package simplify

// forest joins variables into components. A root holds 1 less the size of its component, and
// any other variable 1 more than its parent, so that zeros are a forest with no joins.
type forest []int32

func (f forest) root(v int32) int32 {
	for f[v] > 0 {
		parent := f[v] - 1
		if f[parent] > 0 {
			f[v] = f[parent]
		}
		v = parent
	}
	return v
}

// join returns the size of the component that u and v are then in.
func (f forest) join(u, v int32) int {
	if u, v = f.root(u), f.root(v); u != v {
		if f[u] > f[v] {
			u, v = v, u
		}
		f[u], f[v] = f[u]+f[v]-1, u+1
	}
	return int(1 - f[u])
}

// components tidies the spins that are left, and lists those of each component in order.
func (g *graph) components() (all [][]int32) {
	f := make(forest, g.ground)
	for v := range g.ground {
		if g.gone[v] {
			continue
		}
		for _, a := range g.tidy(v) {
			if a.to > v {
				f.join(v, a.to)
			}
		}
	}
	room, number := make([]int32, len(g.gone)-len(g.removed)), make([]int32, g.ground)
	for v := range g.ground {
		if g.gone[v] {
			continue
		}
		root := f.root(v)
		if size := 1 - f[root]; number[root] == 0 {
			all, room = append(all, room[:0:size]), room[size:]
			number[root] = int32(len(all))
		}
		all[number[root]-1] = append(all[number[root]-1], v)
	}
	return all
}

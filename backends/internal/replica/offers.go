package replica

import "github.com/lehr-solver/lehr/backends/internal/walk"

// offer is what chance decides of a variable's two moves. Drawn ahead of them, it does
// not hold up their branches, which are hard to predict.
type offer struct {
	noise [2]int64
	// A free variable's partner serves if their values differ as stated. A member has
	// a slot of its group, and a peer.
	partner, differ, slot, peer int32
}

// never is a difference that no two bits have.
const never = 2

func drawOffers(offers []offer, g *walk.Rules, key uint64, from int, t walk.Temp) {
	noise := walk.Exponential
	for k, at := range g.GroupOf[from:][:len(offers)] {
		o, i := &offers[k], int32(from+k)
		first := walk.Draw(key, int64(i))
		second := walk.Draw(first, 0)
		o.noise[0], o.noise[1] = t.Times(noise[walk.Top(first)]), t.Times(noise[walk.Top(second)])
		if at >= 0 {
			group := &g.Groups[at]
			o.slot, o.peer = group.Slot+int32(walk.Below(first, int(group.Count))), group.Peers+int32(walk.Below(second, int(group.PeersEnd-group.Peers)))
		} else if rows := g.ByVariable.Of(i); len(rows) > 0 {
			own, other := g.Pair(rows, second)
			o.partner, o.differ = other.Index, 1+(own.Value^other.Value)>>31
			if g.GroupOf[other.Index] >= 0 {
				o.differ = never
			}
		} else {
			o.partner, o.differ = i, never
		}
	}
}

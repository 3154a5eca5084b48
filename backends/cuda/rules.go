package cuda

import (
	"math"

	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/backends/internal/walk"
)

// rules, terms, group and row are the records of kernels/walk.cuh for walk.Rules.
type rules struct {
	Groups, Members, GroupOf, Place, Rows driver.Pointer
	ByVariable, ByRow                     terms
	Infeasible, LedgerAt                  int64
	MemberCount, RowCount                 int32
	Rise, Fall, Fade                      int32
	Bends                                 uint32
}

type terms struct{ Start, Entries driver.Pointer }

type group struct{ From, Count, Slot, Peers, PeerCount, Tied int32 }

type row struct {
	Low, High, Margin, Bend int32
	FirstWeight             [2]int32
	Cap, _                  int32
	Size, _                 int64
}

// ledgerBytes is the size of Ledger in kernels/rules.cuh.
const ledgerBytes = 48

// set fills in all but the pointers, and returns what they are to hold.
func (r *rules) set(g *walk.Rules) []buffer {
	r.Infeasible, r.Rise, r.Fall, r.Fade = walk.Infeasible, walk.Rise, walk.Fall, walk.Fade
	r.MemberCount, r.RowCount = int32(len(g.Members)), int32(len(g.Low))
	for replica := range walk.Lanes {
		if walk.Bends(replica) {
			r.Bends |= 1 << replica
		}
	}
	groups, rows := make([]group, len(g.Groups)), make([]row, len(g.Low))
	for k, from := range g.Groups {
		groups[k] = group{From: from.From, Count: from.Count, Slot: from.Slot, Peers: from.Peers, PeerCount: from.PeersEnd - from.Peers}
		if from.Tied {
			groups[k].Tied = 1
		}
	}
	for k := range r.RowCount {
		rows[k] = row{
			Low: g.Low[k], High: g.High[k], Margin: g.Margin[k], Bend: g.Bend[k],
			FirstWeight: [2]int32{g.FirstWeight(k, false), g.FirstWeight(k, true)}, Cap: g.Cap[k], Size: g.Size[k],
		}
	}
	return []buffer{
		filled(&r.Groups, bytesOf(groups)), filled(&r.Members, bytesOf(g.Members)),
		filled(&r.GroupOf, bytesOf(g.GroupOf)), filled(&r.Place, bytesOf(g.Place)), filled(&r.Rows, bytesOf(rows)),
		filled(&r.ByVariable.Start, bytesOf(g.ByVariable.Start)), filled(&r.ByVariable.Entries, bytesOf(g.ByVariable.Entries)),
		filled(&r.ByRow.Start, bytesOf(g.ByRow.Start)), filled(&r.ByRow.Entries, bytesOf(g.ByRow.Entries)),
	}
}

// layLedger adds a ledger to the cache.
func (k *teams) layLedger() error {
	m, a := k.s.m, &k.s.args
	// A word of the state holds a bit and an epoch, of which a variable may begin two.
	if limit := math.MaxInt32 / 2; m.N > limit {
		return tooLarge("variables under constraints", int64(m.N), int64(limit))
	}
	a.Rules.LedgerAt = a.CacheBytes
	a.CacheBytes += int64(padded(ledgerBytes + 4*(m.N+2*len(m.Rules.Low)+m.Rules.Slots)))
	return nil
}

// tradesCost models two trades for each variable, given the cycles of a load of couplings.
// A trade may have any variables, whose rows one thread prices and then books.
func tradesCost(m *walk.Model, entry, crowd float64) cost {
	const flips = 4
	rows := min(flips*longest(m.Rules.ByVariable.Start), len(m.Rules.Low))
	flip := stepCycles + entry*float64(max(m.Stride/4, longest(m.Start)))
	trade := flips*flip + 4*loadCycles*float64(rows)
	return func(from, to int) float64 { return crowd * 2 * trade * float64(to-from) }
}

// copyShown is Copy under Trades, where a replica takes nothing but the state that another
// shows. It goes through the host, since a search leaves such replicas alone.
func (s *shard) copyShown(b int, from []uint8) error {
	for r, source := range from {
		if int(source) == r {
			continue
		}
		state := make([]int32, s.m.N)
		if err := s.read(b, int(source), state); err != nil {
			return err
		}
		if err := s.load(b, 1<<r, state); err != nil {
			return err
		}
	}
	return nil
}

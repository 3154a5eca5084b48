package graphfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
)

// index numbers identifiers in the order first seen. Unlike a map it holds no
// pointers, and finds a short identifier with one memory access.
type index struct {
	slots []slot
	shift int
	seed  maphash.Seed
	salt  uint64
	text  []byte // all identifiers, end to end
	ends  []int
}

type slot struct {
	key    key
	vertex int32
}

// key is an identifier of up to 15 bytes with 1 + its length in the last byte,
// or the hash of a longer one. The tail is 0 only in a free slot.
type key struct{ head, tail uint64 }

const hashed = 0xFF << 56

func (x *index) len() int { return len(x.ends) }

func (x *index) name(v int32) []byte {
	if v == 0 {
		return x.text[:x.ends[0]]
	}
	return x.text[x.ends[v-1]:x.ends[v]]
}

// add returns the number of id, which is new if id is.
func (x *index) add(id []byte) int32 {
	if 2*len(x.ends) >= len(x.slots) {
		x.grow()
	}
	k, s := x.probe(id)
	if s.key.tail == 0 {
		*s = slot{k, int32(len(x.ends))}
		x.text = append(x.text, id...)
		x.ends = append(x.ends, len(x.text))
	}
	return s.vertex
}

func (x *index) find(id []byte) (int32, bool) {
	if x.slots == nil {
		return 0, false
	}
	_, s := x.probe(id)
	return s.vertex, s.key.tail != 0
}

// probe returns the slot that holds id, or the free one where it belongs.
func (x *index) probe(id []byte) (key, *slot) {
	k := key{tail: uint64(len(id)+1) << 56}
	switch n := len(id); {
	case n > 15:
		k = key{maphash.Bytes(x.seed, id), hashed}
	case n >= 8:
		k.head = binary.LittleEndian.Uint64(id)
		k.tail |= binary.LittleEndian.Uint64(id[n-8:]) >> 8
	default:
		for _, b := range id {
			k.head = k.head<<8 | uint64(b)
		}
	}
	for at := x.home(k); ; at = (at + 1) & (len(x.slots) - 1) {
		s := &x.slots[at]
		if s.key.tail == 0 || s.key == k && (k.tail != hashed || bytes.Equal(x.name(s.vertex), id)) {
			return k, s
		}
	}
}

func (x *index) home(k key) int {
	high, low := bits.Mul64(k.head^x.salt, k.tail^x.salt>>1^1<<63)
	return int((high ^ low) * 0x9E3779B97F4A7C15 >> x.shift)
}

func (x *index) grow() {
	old := x.slots
	if old == nil {
		x.seed, x.salt = maphash.MakeSeed(), rand.Uint64()
	}
	x.slots = make([]slot, max(64, 2*len(old)))
	x.shift = 64 - bits.TrailingZeros(uint(len(x.slots)))
	for _, s := range old {
		if s.key.tail == 0 {
			continue
		}
		at := x.home(s.key)
		for x.slots[at].key.tail != 0 {
			at = (at + 1) & (len(x.slots) - 1)
		}
		x.slots[at] = s
	}
}

func (x *index) strings() []string {
	text, start := string(x.text), 0
	ids := make([]string, len(x.ends))
	for v, end := range x.ends {
		ids[v], start = text[start:end], end
	}
	return ids
}

// numericOrder returns the rank of each identifier by value, or nil unless all
// are whole numbers. Equal values, as of 7 and 007, keep their order.
func numericOrder(ids []string) []int32 {
	type entry struct {
		value  int64
		vertex int32
	}
	var entries []entry
	for v, id := range ids {
		value, err := strconv.ParseInt(id, 10, 64)
		if err != nil {
			return nil
		}
		entries = append(entries, entry{value, int32(v)})
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.value != b.value {
			return cmp.Compare(a.value, b.value)
		}
		return cmp.Compare(a.vertex, b.vertex)
	})
	rank := make([]int32, len(ids))
	for place, e := range entries {
		rank[e.vertex] = int32(place)
	}
	return rank
}

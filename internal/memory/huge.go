package memory

import "unsafe"

// hugePage is the size of one on most systems that have them.
const hugePage = 2 << 20

// Make is make for an array that may be large. It asks for huge pages, which spare
// a fault for every 4 KB that is filled, and a page walk for most random reads.
func Make[T any](n int) []T {
	size := int(unsafe.Sizeof(*new(T)))
	if n*size < hugePage || !hugePages {
		return make([]T, n)
	}
	// The room to spare lets the array begin on a huge page, and end in one.
	pages := (n*size + hugePage - 1) / hugePage
	items := make([]T, (pages+1)*hugePage/size)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&items[0])), len(items)*size)
	gap := int(-uintptr(unsafe.Pointer(&items[0])) % hugePage)
	adviseHuge(bytes[gap:][:pages*hugePage])
	return items[gap/size:][:n:n]
}

// Clone copies an array into one from [Make].
func Clone[T any](items []T) []T { return append(Make[T](len(items))[:0], items...) }

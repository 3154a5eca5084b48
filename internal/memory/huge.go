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

// Aligned returns n zeros that start on a cache line and share none with any other
// allocation. Large ones ask for huge pages too, but do not all begin on one, as arrays
// that are read in step would then compete for the same lines of the cache.
func Aligned[T any](n int) []T {
	const line = 64
	size := int(unsafe.Sizeof(*new(T)))
	items := make([]T, n+2*line/size)
	first := unsafe.Pointer(&items[0])
	if n*size >= hugePage {
		adviseHuge(unsafe.Slice((*byte)(first), n*size))
	}
	skip := int(-uintptr(first)%line) / size
	return items[skip : skip+n : skip+n]
}

package walk

import "unsafe"

// Aligned returns n zeros that start on a cache line and share none with any
// other allocation. Large ones ask for huge pages, as they are read at random.
func Aligned[T any](n int) []T {
	const line, hugePage = 64, 2 << 20
	size := int(unsafe.Sizeof(*new(T)))
	s := make([]T, n+2*line/size)
	first := unsafe.Pointer(&s[0])
	if n*size >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(first), n*size))
	}
	skip := int(-uintptr(first)%line) / size
	return s[skip : skip+n : skip+n]
}

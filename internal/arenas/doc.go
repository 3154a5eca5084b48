// Package arenas lets a program that imports it start under a limit on its address space.
//
// In a program that is linked with glibc, each thread reserves an arena of 64 MB for as
// long as any room is left, and the Go heap then finds none. So under a limit the program
// starts again, with glibc told to keep one arena. Those that it starts inherit that.
//
// The package imports next to nothing, so that it is initialised before others grow the heap.
package arenas

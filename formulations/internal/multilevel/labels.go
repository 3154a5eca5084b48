package multilevel

import (
	"slices"

	"github.com/lehr-solver/lehr/internal/memory"
)

// Members lists the nodes of group c at nodes[first[c]:first[c+1]].
func Members(group []int32, k int) (first, nodes []int32) {
	first, nodes = make([]int32, k+2), memory.Make[int32](len(group))
	for _, c := range group {
		first[c+2]++
	}
	for c := range k {
		first[c+2] += first[c+1]
	}
	for v, c := range group {
		nodes[first[c+1]] = int32(v)
		first[c+1]++
	}
	return first[:k+1], nodes
}

// Compact renumbers labels from 0 in order of first appearance, and counts them.
func Compact(labels []int32) int {
	if len(labels) == 0 {
		return 0
	}
	number, k := make([]int32, slices.Max(labels)+1), int32(0)
	for v, l := range labels {
		if number[l] == 0 {
			k++
			number[l] = k
		}
		labels[v] = number[l] - 1
	}
	return int(k)
}

// Singletons gives each of n nodes a label of its own.
func Singletons(n int) []int32 {
	labels := memory.Make[int32](n)
	for v := range labels {
		labels[v] = int32(v)
	}
	return labels
}

// Lift gives each of k groups the label of its nodes.
func Lift(labels, group []int32, k int) []int32 {
	coarse := make([]int32, k)
	for v, c := range group {
		coarse[c] = labels[v]
	}
	return coarse
}

// Project gives each node the label of its group.
func Project(coarse, group []int32) []int32 {
	labels := memory.Make[int32](len(group))
	for v, c := range group {
		labels[v] = coarse[c]
	}
	return labels
}

// Overlay groups the nodes that share a cluster in both a and b.
func Overlay(a, b []int32) ([]int32, int) {
	_, nodes := Members(a, int(slices.Max(a))+1)
	group, latest := make([]int32, len(a)), slices.Repeat([]int32{-1}, int(slices.Max(b))+1)
	k, since, current := int32(0), int32(0), int32(-1)
	for _, v := range nodes {
		if a[v] != current {
			current, since = a[v], k
		}
		if latest[b[v]] < since {
			latest[b[v]] = k
			k++
		}
		group[v] = latest[b[v]]
	}
	return group, int(k)
}

// Unchanged reports for each of the k clusters of after whether it is one of before,
// but for one node in so many.
func Unchanged(before, after []int32, k, oneIn int) []bool {
	// A majority vote (Boyer and Moore 1991) finds the only cluster that it can be.
	rival, lead := make([]int32, k), make([]int, k)
	for v, l := range after {
		if lead[l] == 0 {
			rival[l] = before[v]
		}
		lead[l] += 2*Same(rival[l], before[v]) - 1
	}
	shared, sizes, sizesBefore := make([]int, k), make([]int, k), make([]int, slices.Max(before)+1)
	for v, l := range after {
		shared[l] += Same(rival[l], before[v])
		sizes[l]++
		sizesBefore[before[v]]++
	}
	same := make([]bool, k)
	for l := range same {
		same[l] = oneIn*(sizes[l]+sizesBefore[rival[l]]-2*shared[l]) <= sizes[l]
	}
	return same
}

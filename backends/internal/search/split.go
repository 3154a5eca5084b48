package search

import "github.com/lehr-solver/lehr/model"

// Split deals the ladders of a search to at most n solves, in order and as evenly
// as it can. Whatever the problem, those solves run the very ladders of the
// whole, so that the best of their answers is its answer. Fill must not be FillDevice.
func Split(params model.Params, n int) []model.Params {
	ladders := leastLadders(params)
	// So few replicas form one ladder or two, and only a compiled model says which.
	if n = min(n, ladders); n <= 1 {
		return []model.Params{params}
	}
	parts, first := make([]model.Params, n), params.FirstLadder
	for k := range parts {
		part := params
		part.FirstLadder, part.Ladders = first, (ladders+n-1-k)/n
		part.Replicas = part.Ladders * ceilDiv(params.Replicas, ladders)
		part.Fill = part.Ladders * ceilDiv(params.Fill, ladders)
		parts[k], first = part, first+part.Ladders
	}
	return parts
}

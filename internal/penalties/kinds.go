package penalties

// Kinds counts penalties by what they stand for.
type Kinds struct{ Permutations, OneHot, KHot, Equalities, Inequalities int }

// Kinds counts the penalties. The one-hot rows of a permutation count as that alone.
func (f *Found) Kinds() (k Kinds) {
	in := make([][]*row, f.Problem.N)
	for _, r := range f.rows {
		switch {
		case r.slack:
			k.Inequalities++
		case r.oneHot():
			k.OneHot++
			for _, i := range r.variables {
				in[i] = append(in[i], r)
			}
		case r.counts():
			k.KHot++
		default:
			k.Equalities++
		}
	}
	// Rows that cross are joined. They form a permutation if there are 2n of n variables,
	// and each variable is in two.
	seen := map[*row]bool{}
	for _, first := range f.rows {
		if seen[first] || !first.oneHot() {
			continue
		}
		seen[first] = true
		joined, square := []*row{first}, true
		for at := 0; at < len(joined); at++ {
			for _, i := range joined[at].variables {
				square = square && len(in[i]) == 2 && len(joined[at].variables) == len(first.variables)
				for _, r := range in[i] {
					if !seen[r] {
						seen[r], joined = true, append(joined, r)
					}
				}
			}
		}
		if square && len(joined) == 2*len(first.variables) {
			k.Permutations, k.OneHot = k.Permutations+1, k.OneHot-len(joined)
		}
	}
	return k
}

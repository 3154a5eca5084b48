package main

type kind int

const (
	small kind = iota
	large
	football
)

// method indexes the columns of the paper's tables.
type method int

const (
	qp method = iota
	kMedoids
	louvain
	methods
)

func (m method) String() string { return [...]string{"qp", "kmedoids", "louvain"}[m] }

// experiment is one graph and what the paper reports for it: the mean
// intra-cluster density, or for football the mean best-match Jaccard score.
type experiment struct {
	name      string
	kind      kind
	k         int
	published [methods]float64
}

func experiments() []experiment {
	return []experiment{
		{"G1", small, 5, [...]float64{0.90, 0.90, 0.90}},
		{"G2", small, 5, [...]float64{0.85, 0.85, 0.85}},
		{"G3", small, 5, [...]float64{0.80, 0.80, 0.80}},
		{"G4", large, 50, [...]float64{0.76, 0.90, 0.56}},
		{"G5", large, 50, [...]float64{0.75, 0.84, 0.63}},
		{"G6", large, 50, [...]float64{0.75, 0.77, 0.62}},
		{"G7", large, 50, [...]float64{0.71, 0.85, 0.71}},
		{"G8", large, 50, [...]float64{0.71, 0.80, 0.59}},
		{"G9", large, 50, [...]float64{0.71, 0.61, 0.63}},
		{"G10", large, 50, [...]float64{0.67, 0.77, 0.60}},
		{"G11", large, 50, [...]float64{0.67, 0.66, 0.60}},
		{"G12", large, 50, [...]float64{0.67, 0.65, 0.51}},
		{"football", football, 12, [...]float64{0.81, 0.83, 0.72}},
	}
}

// publishedExactMatches counts the football conferences found exactly.
func publishedExactMatches(m method) int { return [...]int{3, 6, 4}[m] }

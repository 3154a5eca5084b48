package multilevel

// Objective is what moves lower: the energy
//
//	Σ_{i<j} (Resolution·u_i·u_j - A_ij) [l_i = l_j]
//
// less SizeWeight·(Worth[size] - Fee) for each cluster.
type Objective struct {
	Form       Form
	Resolution float64
	// Limit bounds the number of clusters, if it is not 0.
	Limit int
	// Worth is convex, and goes up to the number of vertices. It is not read if
	// SizeWeight is 0.
	Worth           []float64
	SizeWeight, Fee float64
}

// sizeGain is what the term for sizes falls by when vertices join a cluster.
func (o *Objective) sizeGain(present, joining int32) float64 {
	if o.SizeWeight == 0 {
		return 0
	}
	worth := o.Worth[present+joining] - o.Worth[present]
	if present == 0 {
		worth -= o.Fee
	}
	return float64(o.SizeWeight * worth)
}

// mostSizeGain bounds sizeGain for any cluster that has vertices.
func (o *Objective) mostSizeGain(joining int32) float64 {
	return o.sizeGain(int32(len(o.Worth)-1)-joining, joining)
}

package graph

import (
	"fmt"
	"strings"
)

// Paper draws one of the test graphs "G1" to "G12" of Miasnikof, Bagherbeik and
// Sheikholeslami, "Graph clustering with Boltzmann machines" (arXiv
// 2203.02471), or one of the harder "H1" and "H2", and returns it with its
// planted labels. See [PPM].
//
// G1 to G3 have 5 clusters of 50 vertices. The others have 5,266 vertices in 50
// clusters of 35 to 200. The paper does not list those sizes; the ones used
// here give its edge counts to within 0.5%.
func Paper(name string, seed uint64) (*Graph, []int32, error) {
	small := []int{50, 50, 50, 50, 50}
	large := []int{
		35, 37, 37, 38, 39, 46, 50, 51, 54, 55, 56, 57, 62, 63, 66, 66, 68, 69, 77, 81, 83, 83, 83, 84, 85,
		94, 97, 99, 101, 104, 117, 118, 121, 141, 143, 150, 156, 160, 163, 164, 168, 170, 172, 176, 180, 183, 185, 187, 192, 200,
	}
	for _, m := range []struct {
		name           string
		sizes          []int
		pIntra, pInter float64
	}{
		{"G1", small, 0.9, 0.1}, {"G2", small, 0.85, 0.15}, {"G3", small, 0.8, 0.2},
		{"G4", large, 0.9, 0.05}, {"G5", large, 0.9, 0.075}, {"G6", large, 0.9, 0.1},
		{"G7", large, 0.85, 0.05}, {"G8", large, 0.85, 0.075}, {"G9", large, 0.85, 0.1},
		{"G10", large, 0.8, 0.05}, {"G11", large, 0.8, 0.075}, {"G12", large, 0.8, 0.1},
		{"H1", large, 0.4, 0.1}, {"H2", large, 0.3, 0.1},
	} {
		if strings.EqualFold(name, m.name) {
			return PPM(m.sizes, m.pIntra, m.pInter, seed)
		}
	}
	return nil, nil, fmt.Errorf("unknown graph %q; choose G1 to G12, H1 or H2", name)
}

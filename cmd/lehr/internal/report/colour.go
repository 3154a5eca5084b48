package report

import (
	"fmt"
	"image/color"
	"slices"
)

// hue is one of the page's colours.
type hue uint8

// The hues below grey go to clusters and backends, the most distinct first. All are
// dark enough for a thin line on white, unlike gonum/plot's palettes.
const (
	green  hue = 2
	purple hue = 4
	grey   hue = 20
)

func hueOf(rank int) hue { return hue(rank % int(grey)) }

// tint mixes the hue with white, of which none is left at strength 1.
func (h hue) tint(strength float64) color.RGBA {
	rgb := [...]uint32{
		0x2563c9, 0xe2700f, 0x1d9467, 0xcf3450, 0x7d4fc4, 0x0e9bb5, 0xd4a800, 0xd653ab, 0x6f9420, 0x8f5a34,
		0x25357e, 0x8c1d5b, 0x72a9f2, 0xf28e86, 0x4ccf6a, 0x0b5c55, 0xb994ec, 0x5c5713, 0x3fd0c9, 0xc9a27a, 0x566074,
	}[h]
	mix := func(channel uint32) uint8 { return uint8(255.5 - strength*float64(255-channel&255)) }
	return color.RGBA{R: mix(rgb >> 16), G: mix(rgb >> 8), B: mix(rgb), A: 255}
}

// String returns the colour for SVG.
func (h hue) String() string { return hex(h.tint(1)) }

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// likeness is 1 for a hue and itself, and falls quickly with the distance in RGB.
func (h hue) likeness(other hue) float64 {
	// apart is the distance at which two colours are half alike.
	const apart = 40
	a, b := h.tint(1), other.tint(1)
	red, green, blue := float64(a.R)-float64(b.R), float64(a.G)-float64(b.G), float64(a.B)-float64(b.B)
	far := (red*red + green*green + blue*blue) / (apart * apart)
	return 1 / (1 + far*far)
}

// colour gives each cluster a hue that its neighbours lack: those with which it
// shares an edge, and as far as possible those that touch it in the drawing. above is
// nil or the coarser level, where the largest part of each cluster gets its hue.
func (c *clustersView) colour(above *clustersView, touching [][2]int32) {
	// hues is by vertex, so that an edge costs one look-up. Grey is no hue yet.
	hues := make([]hue, len(c.Labels))
	for v := range hues {
		hues[v] = grey
	}
	// used counts the vertices of each hue.
	var used [grey + 1]int
	paint := func(one *cluster, h hue) {
		one.Hue = h
		used[h] += one.Size
		for _, v := range c.members(one) {
			hues[v] = h
		}
	}
	var rest []*cluster
	inherited := map[*cluster]bool{}
	for _, one := range c.bySize {
		switch {
		case one.Size == 1 && one.Leaving == 0 && !c.Solution:
			paint(one, grey)
		case above != nil && !inherited[above.of(one.medoid)]:
			inherited[above.of(one.medoid)] = true
			c.SharedHues = above.SharedHues // Only then can two heirs share a hue and an edge.
			paint(one, above.of(one.medoid).Hue)
		default:
			rest = append(rest, one)
		}
	}
	beside := map[*cluster][]int32{}
	for _, pair := range touching {
		if a, b := c.of(int(pair[0])), c.of(int(pair[1])); a != b {
			beside[a], beside[b] = append(beside[a], pair[1]), append(beside[b], pair[0])
		}
	}
	var likeness [grey][grey]float64
	for a := range grey {
		for b := range grey {
			likeness[a][b] = a.likeness(b)
		}
	}
	for _, one := range rest {
		var edges, touches [grey + 1]int
		for _, v := range c.members(one) {
			for _, u := range c.Graph.Neighbors(int(v)) {
				edges[hues[u]]++
			}
		}
		for _, u := range beside[one] {
			touches[hues[u]]++
		}
		best, least := grey, [2]float64{}
		for h := range grey {
			// Where hues run short, a few specks elsewhere do not use one up.
			if used[h] == 0 || len(c.all) > int(grey) && 4*used[h] < one.Size && edges[h]+touches[h] == 0 {
				best = h
				break
			}
			// Shared edges decide; then alike neighbours, and how common the hue is.
			cost := [2]float64{float64(edges[h]), float64(one.Size) * float64(used[h]) * float64(grey) / float64(len(hues))}
			for other, alike := range likeness[h] {
				cost[1] += alike * float64(edges[other]+touches[other])
			}
			if best == grey || slices.Compare(cost[:], least[:]) < 0 {
				best, least = h, cost
			}
		}
		c.SharedHues = c.SharedHues || edges[best] > 0
		paint(one, best)
	}
}

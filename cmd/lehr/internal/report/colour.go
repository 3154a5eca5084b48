package report

import (
	"fmt"
	"image/color"
)

// hue is one of the page's colours.
type hue uint8

// The hues below grey are dealt to clusters and backends in turn. All are dark
// enough for a thin line on white, unlike gonum/plot's two palettes of twelve.
const (
	green  hue = 2
	purple hue = 4
	grey   hue = 12
)

func hueOf(rank int) hue { return hue(rank % int(grey)) }

// tint mixes the hue with white, of which none is left at strength 1.
func (h hue) tint(strength float64) color.RGBA {
	rgb := [...]uint32{
		0x2563c9, 0xe2700f, 0x1d9467, 0xcf3450, 0x7d4fc4, 0x0e9bb5,
		0xc49a06, 0xd653ab, 0x6f9420, 0x8f5a34, 0x25357e, 0x8c1d5b, 0x566074,
	}[h]
	mix := func(channel uint32) uint8 { return uint8(255.5 - strength*float64(255-channel&255)) }
	return color.RGBA{R: mix(rgb >> 16), G: mix(rgb >> 8), B: mix(rgb), A: 255}
}

// String returns the colour for SVG.
func (h hue) String() string {
	c := h.tint(1)
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

package report

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
)

const (
	// canvas is the width and height of the matrix.
	canvas = 500.0
	// A graph is binned into a matrix of between minSide and maxSide rows, the
	// fewer the sparser it is. Specks of one pixel would show nothing.
	minSide, maxSide = 250, 500
	// shades is the number of tints of each hue. All must fit in one byte.
	shades = 12
	// minBlock is the size on the canvas below which a cluster gets no outline.
	minBlock = 4
)

type matrixView struct {
	Image template.URL
	// Bin is the number of vertices that share a row.
	Bin     int
	Coarse  bool
	Blocks  []block
	RankOne bool
}

// block outlines a cluster on the diagonal.
type block struct {
	At, Size float64
	Hue      hue
	Title    string
}

// cell sums the edges between two bins.
type cell struct {
	weight float64
	// lead is how many more of them lie within clusters than between.
	lead int
	hue  hue
}

// cells returns the symmetric matrix of the mean weights between bins.
func (c *clustersView) cells(bin, side int) []cell {
	row := make([]int32, len(c.Labels))
	for place, v := range c.order {
		row[v] = int32(place / bin)
	}
	edges := c.Graph.Edges()
	if c.Solution {
		edges = couplings(c.problem)
	}
	cells := make([]cell, side*side)
	for e := range edges {
		at := &cells[int(min(row[e.U], row[e.V]))*side+int(max(row[e.U], row[e.V]))]
		at.weight += e.Weight
		if c.Labels[e.U] == c.Labels[e.V] {
			at.lead, at.hue = at.lead+1, c.of(e.U).Hue
		} else {
			at.lead--
		}
	}
	size := func(row int) float64 { return float64(min(bin, len(c.Labels)-row*bin)) }
	for i := range side {
		for j := i; j < side; j++ {
			at, pairs := cells[i*side+j], size(i)*size(j)
			if i == j {
				pairs = max(size(i)*(size(i)-1)/2, 1)
			}
			at.weight /= pairs
			switch {
			case c.Solution && at.weight < 0:
				at.weight, at.hue = -at.weight, purple
			case c.Solution:
				at.hue = green
			case at.lead < 0:
				at.hue = grey
			}
			cells[i*side+j], cells[j*side+i] = at, at
		}
	}
	return cells
}

func (c *clustersView) matrix() (*matrixView, error) {
	n := len(c.Labels)
	most := min(max(int(2*math.Sqrt(float64(c.Graph.NumEdges()))), minSide), maxSide)
	bin := (n + most - 1) / most
	side := (n + bin - 1) / bin
	var file bytes.Buffer
	if err := png.Encode(&file, shade(c.cells(bin, side), side)); err != nil {
		return nil, err
	}
	m := &matrixView{
		Image: template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes())),
		Bin:   bin, Coarse: side <= minSide, RankOne: c.Solution && len(c.problem.RankOne.U) > 0,
	}
	scale := canvas / float64(side*bin)
	for _, one := range c.bySize {
		if float64(one.Size)*scale < minBlock {
			break
		}
		m.Blocks = append(m.Blocks, block{float64(one.first) * scale, float64(one.Size) * scale, one.Hue, c.describe(one)})
	}
	return m, nil
}

// darkest returns the weight that gets the full colour. It passes over the
// heaviest few cells, which would make all others pale, but never over all those
// within clusters, which may be few.
func darkest(cells []cell) (top float64) {
	var within, between []float64
	for _, at := range cells {
		if at.weight > 0 && at.lead >= 0 {
			within = append(within, at.weight)
		} else if at.weight > 0 {
			between = append(between, at.weight)
		}
	}
	for _, weights := range [][]float64{within, between} {
		if slices.Sort(weights); len(weights) > 0 {
			top = max(top, weights[len(weights)*95/100])
		}
	}
	return top
}

// shade paints each cell that is not empty, however faint it is beside the
// heaviest.
func shade(cells []cell, side int) *image.Paletted {
	var palette color.Palette
	for h := range grey + 1 {
		palette = append(palette, color.White)
		for level := 1; level < shades; level++ {
			palette = append(palette, h.tint(0.06+0.94*float64(level)/(shades-1)))
		}
	}
	top := darkest(cells)
	picture := image.NewPaletted(image.Rect(0, 0, side, side), palette)
	for k, at := range cells {
		if at.weight > 0 {
			level := shades - 1.0
			if at.weight < top {
				level = max(math.Round(level*math.Pow(at.weight/top, 0.75)), 1)
			}
			picture.Pix[k] = uint8(at.hue)*shades + uint8(level)
		}
	}
	return picture
}

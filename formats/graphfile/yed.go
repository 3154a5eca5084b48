package graphfile

import (
	"bytes"
	"strconv"
)

// yEdDrawing is what yEd's markup says of a node or an edge. A group has two
// drawings, open and closed, of which the first counts.
type yEdDrawing struct {
	label []byte
	parts map[string]element
}

func (p *graphML) readDrawing(e element, d *yEdDrawing) error {
	switch e.name {
	case "NodeLabel", "EdgeLabel":
		if len(d.label) == 0 {
			err := p.content(&d.label, nil)
			d.label = bytes.TrimSpace(d.label)
			return err
		}
	case "Geometry", "Fill", "Shape", "LineStyle":
		p.drawn = true
		if _, seen := d.parts[e.name]; p.detailed() && !seen {
			if d.parts == nil {
				d.parts = map[string]element{}
			}
			d.parts[e.name] = e
		}
	}
	return p.children(func(inner element) error { return p.readDrawing(inner, d) })
}

func (p *graphML) keepDrawing(d yEdDrawing, l *looks, i int32) {
	if d.parts == nil {
		p.lose("markup within attributes")
		return
	}
	p.lose("yEd's styles other than position, size, shape and colour")
	if box, found := d.parts["Geometry"]; found {
		p.details.yEd, p.details.downward = true, true
		// yEd gives a corner, and the other programs the centre.
		l.draw(i, "x", shift(box.get("x"), box.get("width"), 0.5))
		l.draw(i, "y", shift(box.get("y"), box.get("height"), 0.5))
		l.frame(i, box.get("width"), box.get("height"))
	}
	l.draw(i, "shape", d.parts["Shape"].get("type"))
	l.draw(i, "thickness", d.parts["LineStyle"].get("width"))
	if !l.paint(i, d.parts["Fill"].get("color")) {
		l.paint(i, d.parts["LineStyle"].get("color"))
	}
}

// shift adds a share of a length to a coordinate. It returns "" if that is no number.
func shift(coordinate, length string, share float64) string {
	x, err := strconv.ParseFloat(coordinate, 64)
	if err != nil {
		return ""
	}
	size, _ := strconv.ParseFloat(length, 64) // 0 if there is none.
	return formatWeight(x + float64(share*size))
}

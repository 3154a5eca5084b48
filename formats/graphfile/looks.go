package graphfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// looks holds how vertices or edges are drawn, under the same names whatever the
// format. They are apart from the attributes, which may have those names too.
type looks struct{ attributes }

// lookPrefix marks a look in GraphML, which has only attributes to hold it.
const lookPrefix = "viz_"

var (
	// gephiLooks are those that Gephi takes from GraphML attributes of these names.
	gephiLooks = []string{"x", "y", "z", "size", "r", "g", "b"}
	// otherLooks always have the prefix. A size is a width if there is a height, and a
	// shape has its name in GEXF, if it has one there.
	otherLooks = []string{"height", "alpha", "thickness", "shape", "uri"}
)

// draw sets a look, unless text is no proper value for it.
func (l *looks) draw(i int32, name, text string) {
	if k, plain := plainLook(name, text); plain != "" {
		l.set(i, name, k, plain)
	}
}

// plainLook gives each value one spelling, or "" if it is not valid.
func plainLook(name, text string) (kind, string) {
	switch text = strings.TrimSpace(text); name {
	case "uri":
		return textKind, text
	case "shape":
		if known, ok := map[string]string{"ellipse": "disc", "oval": "disc", "circle": "disc", "rectangle": "square"}[text]; ok {
			return textKind, known
		}
		return textKind, text
	}
	x, err := strconv.ParseFloat(text, 64)
	switch isChannel := name == "r" || name == "g" || name == "b"; {
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0) || isChannel && (x != math.Trunc(x) || x < 0 || x > 255):
		return "", ""
	case isChannel:
		return integerKind, strconv.Itoa(int(x))
	}
	return realKind, formatWeight(x)
}

// yEdShape returns the name of a shape in yEd and in GML.
func yEdShape(shape string) string {
	switch shape {
	case "disc":
		return "ellipse"
	case "square":
		return "rectangle"
	}
	return shape
}

// paint sets the colour that is written #rrggbb or #rrggbbaa, and reports whether it is.
func (l *looks) paint(i int32, hex string) bool {
	digits, marked := strings.CutPrefix(strings.TrimSpace(hex), "#")
	rgb, err := strconv.ParseUint(digits, 16, 32)
	if !marked || err != nil || len(digits) != 6 && len(digits) != 8 {
		return false
	}
	if len(digits) == 8 {
		l.draw(i, "alpha", formatWeight(float64(rgb&255)/255))
		rgb >>= 8
	}
	for at, name := range []string{"b", "g", "r"} {
		l.draw(i, name, strconv.Itoa(int(rgb>>(8*at)&255)))
	}
	return true
}

// frame sets the size from a width and a height.
func (l *looks) frame(i int32, width, height string) {
	if l.draw(i, "size", width); height != width {
		l.draw(i, "height", height)
	}
}

// hex returns the colour of row i as #RRGGBB, or "".
func (l *looks) hex(i int) string {
	text := "#"
	for _, name := range []string{"r", "g", "b"} {
		channel, err := strconv.Atoi(l.get(i, name))
		if err != nil {
			return ""
		}
		text += fmt.Sprintf("%02X", channel)
	}
	return text
}

func (a *attributes) mayHoldLooks() bool {
	return slices.ContainsFunc(a.list, func(x attribute) bool {
		return slices.Contains([]string{"x", "pos", "r", "color"}, strings.ToLower(x.name)) || strings.HasPrefix(x.name, lookPrefix)
	})
}

// adopt takes the looks that the file has no other place for from the first n
// rows of its attributes, as Gephi, Graphviz and networkx write them.
func (l *looks) adopt(a *attributes, n int) {
	placed, painted := l.find("x") >= 0, l.find("r") >= 0
	if !a.mayHoldLooks() {
		return
	}
	for i := range int32(n) {
		get := func(name string) string {
			if text := a.get(int(i), lookPrefix+name); text != "" || !slices.Contains(gephiLooks, name) {
				return text
			}
			return a.get(int(i), name)
		}
		// take sets all of the looks, or none.
		take := func(names ...string) bool {
			valid := every(names, func(name string) bool { _, plain := plainLook(name, get(name)); return plain != "" })
			for _, name := range names {
				if valid && l.get(int(i), name) == "" {
					l.draw(i, name, get(name))
				}
			}
			return valid
		}
		// A size without a position is more likely a measurement.
		if !placed && take("x", "y") {
			take("z")
			take("size")
		} else if x, y, found := strings.Cut(strings.Trim(a.get(int(i), "pos"), "[]()!"), ","); found && !placed {
			l.draw(i, "x", x)
			l.draw(i, "y", y)
		}
		if a.find(lookPrefix+"size") >= 0 {
			take("size")
		}
		if !painted && !take("r", "g", "b") {
			l.paint(i, a.get(int(i), "color"))
		}
		for _, name := range otherLooks {
			take(name)
		}
	}
}

// Positions returns the x and y at which the file draws each vertex, with y
// growing upwards and NaN where it gives none. It returns nil if the file has no
// layout.
func (g *Graph) Positions() [][2]float64 {
	// The details of a large file are costly, and mostly hold no layout.
	if !g.drawn && !g.attributes.mayHoldLooks() {
		return nil
	}
	d := g.allDetails()
	if d.vertexLooks.find("x") < 0 {
		return nil
	}
	positions := make([][2]float64, len(g.IDs))
	for v := range positions {
		x, errX := strconv.ParseFloat(d.vertexLooks.get(v, "x"), 64)
		y, errY := strconv.ParseFloat(d.vertexLooks.get(v, "y"), 64)
		if errX != nil || errY != nil {
			x, y = math.NaN(), math.NaN()
		} else if d.downward {
			y = -y
		}
		positions[v] = [2]float64{x, y}
	}
	return positions
}

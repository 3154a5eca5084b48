package problemfile

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// dimod's numbers for the kinds of variable.
const (
	dimodSpin = 1
	dimodReal = 3
)

// cqm reads dimod's ConstrainedQuadraticModel, which is a header and then a zip.
type cqm struct {
	*dimodReader
	program
	archive *textfile.Archive
}

// open moves to a file of the archive.
func (c *cqm) open(name string) {
	if c.err == nil {
		c.rest, c.err = c.archive.Read(name)
	}
}

func (f *File) readCQM(r *dimodReader) error {
	if r.readHeader("DIMODCQM") == 1 {
		r.fail("has version 1 of dimod's format for constrained models; load it with a newer dimod and save it again")
	}
	c, rows := &cqm{dimodReader: r, program: program{spins: map[int]bool{}}}, r.header.NumConstraints
	if r.err == nil {
		c.archive, r.err = r.file.OpenZip(r.file.Data)
	}
	if c.readVariables(f); c.err != nil {
		return c.err
	}
	var objective model.Constraint
	c.Offset, c.Sparse = c.expression("objective", &objective)
	c.Linear = make([]float64, len(c.variables))
	for k, i := range objective.Variables {
		c.Linear[i] += objective.Coefficients[k]
	}
	for _, name := range c.archive.Names {
		if folder, isRow := strings.CutSuffix(name, "/lhs"); isRow && c.err == nil {
			c.readRow(folder)
		}
	}
	if len(c.Constraints) != rows {
		c.fail("the model is damaged: it has %d of its %d constraints", len(c.Constraints), rows)
	}
	if c.err != nil {
		return c.err
	}
	labels := f.Labels
	err := f.useProgram(&c.program, r.file)
	f.Labels = labels
	return err
}

func (c *cqm) readVariables(f *File) {
	c.open("varinfo")
	c.section("VTYP", 4, func() {
		for k := uint32(0); k < c.header.NumVariables && c.err == nil; k++ {
			vartype := c.uint(1)
			v := Integer{Lower: c.scalar("float64"), Upper: c.scalar("float64")}
			if vartype == dimodSpin {
				c.spins[len(c.variables)] = true
			}
			if math.IsNaN(v.Lower + v.Upper) {
				c.fail("the model is damaged: a bound is not a number")
			}
			c.variables = append(c.variables, variable{Integer: v, whole: vartype < dimodReal})
		}
	})
	if c.err == nil && c.archive.Has("variable_labels.json") {
		c.open("variable_labels.json")
		c.labels(f, c.rest, len(c.variables))
	}
	for i := 0; i < len(c.variables) && c.err == nil; i++ {
		c.variables[i].Name = f.Name(i)
	}
}

// expression adds the linear terms of a file to row, and returns the others.
func (c *cqm) expression(name string, row *model.Constraint) (offset float64, products model.Sparse) {
	c.open(name)
	c.readHeader("DIMODEXPR")
	h := &c.header
	c.section("INDX", 4, func() {
		for k := uint32(0); k < h.Shape[0] && c.err == nil; k++ {
			addTerm(row, int32(c.index(h.Itype, len(c.variables))), 0)
		}
	})
	c.section("OFFS", 4, func() { offset = c.bias() })
	c.section("LINB", 4, func() {
		for k := range row.Coefficients {
			row.Coefficients[k] = c.bias()
		}
	})
	c.section("QUAD", 8, func() {
		for k, n := uint32(0), len(row.Variables); k < h.Shape[1] && c.err == nil; k++ {
			if u, v, bias := c.index(h.Itype, n), c.index(h.Itype, n), c.bias(); c.err == nil && bias != 0 {
				products.Add(int(row.Variables[u]), int(row.Variables[v]), bias)
			}
		}
	})
	if c.err != nil {
		*row = model.Constraint{}
	}
	return offset, products
}

func (c *cqm) readRow(folder string) {
	// The folder is named by the label as JSON, which need not be a string.
	name := strings.TrimPrefix(folder, "constraints/")
	_ = json.Unmarshal([]byte(name), &name)
	row := c.addRow(name)
	offset, products := c.expression(folder+"/lhs", row)
	if len(products.Value) > 0 {
		c.fail(onlyLinearRows, textfile.Quote(name))
	}
	if c.archive.Has(folder + "/weight") {
		c.fail("the row %s is soft, and Lehr takes only hard rows; drop its weight, or add its penalty to the objective", textfile.Quote(name))
	}
	c.open(folder + "/rhs")
	bound := c.scalar("float64") - offset
	c.open(folder + "/sense")
	sense := slices.Index([]string{"<=", "==", ">="}, string(c.rest))
	if sense < 0 {
		c.fail("the row %s has the unknown sense %s", textfile.Quote(name), textfile.Quote(c.rest))
		return
	}
	[]relation{atMost, equal, atLeast}[sense].apply(&row.Lower, &row.Upper, bound)
}

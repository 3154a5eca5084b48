package graphfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/formats/graphfile/internal/npy"
	"github.com/lehr-solver/lehr/internal/textfile"
)

// parseNumPy reads a sparse matrix of scipy, or one array as a table.
func parseNumPy(file *textfile.File, options Options) (*Graph, error) {
	raw := file.Data
	if file.Kind == textfile.NumPyBundle {
		archive, err := file.OpenZip(raw)
		if err != nil {
			return nil, err
		}
		name := strings.TrimSuffix(cmp.Or(file.Part, archive.Names[0]), ".npy")
		switch isSparse := archive.Has("shape.npy") && archive.Has("data.npy"); {
		case file.Part != "":
		case isSparse && !slices.Contains([]string{"", "auto", "matrix"}, strings.ToLower(options.Format)):
			return nil, file.Errorf(0, "is a sparse matrix of scipy, but --format is %s", textfile.Quote(options.Format))
		case isSparse:
			read := func(b *builder) error { return (&sparseMatrix{builder: b, archive: archive}).read() }
			return parseAs(file, format{title: "scipy's sparse matrix", read: read, sides: true}, options)
		case len(archive.Names) > 1:
			return nil, file.Errorf(0, "holds several arrays: %s; name one, as in %s/%s", listSome(archive.Names, 10), file.Name, name)
		}
		if raw, err = archive.Read(name + ".npy"); err != nil {
			return nil, err
		}
	}
	return parseArray(file, raw, options)
}

func parseArray(file *textfile.File, raw []byte, options Options) (*Graph, error) {
	a, err := npy.Parse(raw)
	if err != nil {
		return nil, file.Errorf(0, "the array %w", err)
	} else if len(a.Shape) != 2 || a.IsText() || a.Len == 0 {
		return nil, file.Errorf(0, "the array is not a matrix or a list of edges, which have numbers in two dimensions")
	}
	rows, columns, byColumn := a.Shape[0], a.Shape[1], a.ByColumn
	// PyTorch Geometric keeps its edges as two long rows.
	if rows == 2 && columns > 3 && !options.twoMode() {
		rows, columns, byColumn = columns, rows, !byColumn
	}
	s, cells := newSpelling(file, origin{title: "a NumPy array"}), make([]string, columns)
	for i := range rows {
		for j := range cells {
			x := a.At(i*columns + j)
			if byColumn {
				x = a.At(j*rows + i)
			}
			if a.IsWhole() && math.Abs(x) >= 1<<53 {
				return nil, file.Errorf(0, "the array has numbers beyond 2^53; save it as text")
			} else if cells[j] = strconv.FormatFloat(x, 'g', -1, 64); x == math.Trunc(x) && math.Abs(x) < 1<<53 {
				cells[j] = strconv.FormatInt(int64(x), 10)
			}
		}
		if err := s.add(cells); err != nil {
			return nil, err
		}
	}
	return s.parse(options)
}

// sparseMatrix reads what scipy.sparse.save_npz writes. Its methods keep the first
// error and do nothing after it.
type sparseMatrix struct {
	*builder
	archive       *textfile.Archive
	rows, columns int
	cells         []sparseCell
	err           error
}

type sparseCell struct {
	row, column int32
	value       float64
}

func (m *sparseMatrix) fail(format string, args ...any) {
	if m.err == nil {
		m.err = m.file.Errorf(0, format, args...)
	}
}

func (m *sparseMatrix) array(name string) *npy.Array {
	var raw []byte
	if m.err == nil {
		raw, m.err = m.archive.Read(name + ".npy")
	}
	a, err := npy.Parse(raw)
	if err != nil {
		m.fail("the array %q %w", name, err)
		return &npy.Array{}
	} else if a.IsText() != (name == "format") {
		m.fail("the array %q has the wrong type", name)
	}
	return a
}

// index returns element k of a, which must lie from 0 to limit.
func (m *sparseMatrix) index(a *npy.Array, k, limit int) int {
	if k >= a.Len {
		m.fail("the matrix is damaged: its arrays differ in length")
	} else if i := a.At(k); i >= 0 && i <= float64(limit) {
		return int(i)
	} else {
		m.fail("the matrix is damaged: the index %v is outside 0..%d", i, limit)
	}
	return 0
}

func (m *sparseMatrix) read() error {
	layout, shape, data := m.array("format").Text(), m.array("shape"), m.array("data")
	if shape.Len != 2 {
		m.fail("the array has %s, but a matrix has 2", textfile.Count(shape.Len, "dimension"))
	}
	m.rows, m.columns = m.index(shape, 0, math.MaxInt32/2), m.index(shape, 1, math.MaxInt32/2)
	if m.err != nil {
		return m.err
	}
	// A cell is held here, in the builder and in the graph.
	const cellCost = 64
	if err := textfile.CheckMemory(m.file.Name, cellCost*int64(data.Len)); err != nil {
		return err
	}
	switch layout {
	case "coo":
		m.readCoordinates(data)
	case "csr", "csc", "bsr":
		m.readCompressed(data, layout)
	case "dia":
		m.readDiagonals(data)
	default:
		m.fail("has the unknown layout %s; save it as CSR", textfile.Quote(layout))
	}
	if m.err != nil {
		return m.err
	}
	return m.addCells()
}

func (m *sparseMatrix) readCoordinates(data *npy.Array) {
	var row, column *npy.Array
	start := 0
	if m.archive.Has("coords.npy") {
		row, start = m.array("coords"), data.Len
		column = row
	} else {
		row, column = m.array("row"), m.array("col")
	}
	if row.Len != start+data.Len {
		m.fail("the matrix is damaged: its arrays differ in length")
	}
	for k := 0; k < data.Len && m.err == nil; k++ {
		m.cells = append(m.cells, sparseCell{int32(m.index(row, k, m.rows-1)), int32(m.index(column, start+k, m.columns-1)), data.At(k)})
	}
}

// readCompressed reads rows of blocks, of which single cells are a case, or columns.
func (m *sparseMatrix) readCompressed(data *npy.Array, layout string) {
	starts, indices := m.array("indptr"), m.array("indices")
	lines, across, height, width := m.rows, m.columns, 1, 1
	if layout == "csc" {
		lines, across = across, lines
	} else if len(data.Shape) == 3 && data.Len > 0 && !data.ByColumn {
		height, width = data.Shape[1], data.Shape[2]
	}
	if starts.Len != lines/height+1 || indices.Len*height*width != data.Len {
		m.fail("the matrix is damaged: its arrays differ in length")
	}
	for line, k := 0, 0; line < lines/height && m.err == nil; line++ {
		for end := m.index(starts, line+1, indices.Len); k < end && m.err == nil; k++ {
			first := width * m.index(indices, k, across/width-1)
			for at := range height * width {
				c := sparseCell{int32(line*height + at/width), int32(first + at%width), data.At(k*height*width + at)}
				if layout == "csc" {
					c.row, c.column = c.column, c.row
				}
				// A block is filled up with zeros.
				if c.value != 0 || layout != "bsr" {
					m.cells = append(m.cells, c)
				}
			}
		}
	}
}

func (m *sparseMatrix) readDiagonals(data *npy.Array) {
	offsets := m.array("offsets")
	if len(data.Shape) != 2 || data.Shape[0] != offsets.Len || data.ByColumn {
		m.fail("the matrix is damaged: its arrays differ in length")
	}
	for k := 0; k < data.Len && m.err == nil; k++ {
		column := k % data.Shape[1]
		row := float64(column) - offsets.At(k/data.Shape[1])
		if x := data.At(k); x != 0 && column < m.columns && row >= 0 && row < float64(m.rows) {
			m.cells = append(m.cells, sparseCell{int32(row), int32(column), x})
		}
	}
}

func (m *sparseMatrix) addCells() (err error) {
	shift := int32(0)
	switch {
	case m.rows != m.columns && m.options.oneMode():
		return m.file.Errorf(0, "the matrix is %d by %d, but an adjacency matrix is square", m.rows, m.columns)
	case m.rows != m.columns || m.options.twoMode():
		shift, err = int32(m.rows), m.numberSides(m.rows, m.columns, 0, 0)
	default:
		err = m.number([]byte(strconv.Itoa(m.rows)), 0, 0)
	}
	if err != nil {
		return err
	}
	// To scipy, a cell that is stored several times holds their sum.
	byPlace := func(a, b sparseCell) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column)) }
	slices.SortStableFunc(m.cells, byPlace)
	m.isMatrix = true
	for k, c := range m.cells {
		if k+1 < len(m.cells) && byPlace(c, m.cells[k+1]) == 0 {
			m.cells[k+1].value += c.value
		} else if c.value != 0 || m.options.inverts() {
			if err := m.addValue(c.row, shift+c.column, c.value); err != nil {
				return m.file.Errorf(0, "row %d, column %d: %w", c.row, c.column, err)
			}
		}
	}
	m.settleMatrix()
	return nil
}

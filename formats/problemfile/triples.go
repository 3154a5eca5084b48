package problemfile

import (
	"bytes"
	"fmt"
	"math"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// matrix gathers "i j value" entries.
type matrix struct {
	diagonal []float64
	off      model.Sparse
	// onDiagonal and offDiagonal count entries, zeros included.
	onDiagonal, offDiagonal int
	// mirror is a hash in which an entry and its transpose cancel.
	mirror uint64
}

func newMatrix(n, room int) *matrix {
	return &matrix{
		diagonal: make([]float64, n),
		off:      model.Sparse{I: make([]int32, 0, room), J: make([]int32, 0, room), Value: make([]float64, 0, room)},
	}
}

func (m *matrix) add(i, j int, v float64) {
	if i == j {
		m.diagonal[i] += v
		m.onDiagonal++
		return
	}
	m.offDiagonal++
	if v == 0 {
		return
	}
	m.off.Add(i, j, v)
	h := (uint64(min(i, j))<<32 | uint64(max(i, j))) * 0x9e3779b97f4a7c15
	h = (h ^ h>>29 ^ math.Float64bits(v)) * 0xbf58476d1ce4e5b9
	if h ^= h >> 32; i > j {
		h = -h
	}
	m.mirror += h
}

// entries reads the given number of entries on n variables numbered from first.
func (r *rows) entries(n, first, claimed int) *matrix {
	if r.err != nil {
		return &matrix{}
	}
	m, header := newMatrix(n, r.room(claimed)), r.Number()
	for k := range claimed {
		if !r.next() {
			r.fail("the file ends after %d of the %d entries that line %d announces", k, claimed, header)
		} else if len(r.fields) != 3 {
			r.expect(3, fmt.Sprintf("entry %d of the %d that line %d announces, as %s", k+1, claimed, header, entryShape))
		}
		if r.err != nil {
			break
		}
		if i, j, v := r.index(0, first, n), r.index(1, first, n), r.value(2); r.err == nil {
			m.add(i, j, v)
		}
	}
	return m
}

const entryShape = `"i j value"`

// end checks that nothing follows what a header announced.
func (r *rows) end(announced string, header int) error {
	if r.next() {
		r.fail("the file goes on after the %s that line %d announces", announced, header)
	}
	return r.err
}

// use makes m the objective, each off-diagonal entry counting weight times.
func (f *File) use(m *matrix, weight float64) {
	if m.mirror == 0 && len(m.off.Value) > 0 {
		f.warn("every off-diagonal entry is listed both ways, and the two add up")
	}
	scale(m.off.Value, weight)
	f.Problem.N, f.Problem.Linear, f.Problem.Sparse = len(m.diagonal), m.diagonal, m.off
}

// counted reads "n m", on which r stands, and m entries.
func (r *rows) counted() *matrix {
	if !r.expect(2, `the header "variables entries"`) {
		return &matrix{}
	}
	return r.entries(r.size(0), 1, r.count(1, "entries"))
}

// readCounted reads Max-Cut and Biq Mac, which only a diagonal or an offset tells apart.
func (f *File) readCounted(r *rows) error {
	header := r.Number()
	m := r.counted()
	if err := r.end(textfile.Count(m.onDiagonal+m.offDiagonal, "row"), header); err != nil {
		return err
	}
	f.First = 1
	if f.Format == biqMacFormat || f.Format == "" && (m.onDiagonal > 0 || r.offset != nil) {
		f.Format = biqMacFormat
		f.use(m, 2)
		return nil
	}
	f.useCut(m)
	return nil
}

// useCut makes the objective the cut of the graph whose edges m holds.
func (f *File) useCut(m *matrix) {
	if m.onDiagonal > 0 {
		f.warn("dropped %s, which no cut can hold", textfile.Count(m.onDiagonal, "self-loop"))
		clear(m.diagonal)
	}
	// An edge adds w(x_i + x_j - 2 x_i x_j) to the cut.
	for k, w := range m.off.Value {
		m.diagonal[m.off.I[k]] += w
		m.diagonal[m.off.J[k]] += w
	}
	f.Format, f.Maximize = maxCutFormat, true
	f.use(m, -2)
}

// New returns the problem that has these entries in a format, which is "coo",
// "coo-spin" or "maxcut". Unlike a coupling, an entry may lie on the diagonal. The
// variables are numbered from 0, up to the highest index. Refusals wrap
// [model.ErrInvalid] or [model.ErrTooLarge].
func New(format string, entries model.Sparse) (*File, error) {
	if len(entries.I) != len(entries.Value) || len(entries.J) != len(entries.Value) {
		return nil, fmt.Errorf("%w: the entries' I, J and Value differ in length", model.ErrInvalid)
	}
	n := 0
	for k, v := range entries.Value {
		i, j := int(entries.I[k]), int(entries.J[k])
		if min(i, j) < 0 || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%w: entry %d needs indices in 0..%d and a finite value", model.ErrInvalid, k, math.MaxInt32-1)
		}
		n = max(n, i+1, j+1)
	}
	if err := checkSize(n); err != nil {
		return nil, err
	}
	m := newMatrix(n, len(entries.Value))
	for k, v := range entries.Value {
		m.add(int(entries.I[k]), int(entries.J[k]), v)
	}
	f := &File{Problem: &model.Problem{}, Format: format, Spin: format == cooSpinFormat, Instances: 1}
	switch format {
	case cooFormat, cooSpinFormat:
		f.use(m, 1)
	case maxCutFormat:
		f.useCut(m)
	default:
		return nil, fmt.Errorf("%w: the format %q is not a plain list of entries", model.ErrInvalid, format)
	}
	if err := f.settle(Options{}); err != nil {
		return nil, err
	}
	return f, nil
}

// readORLib checks every instance and keeps one. An instance that was cut out
// of its file has no count before it.
func (f *File) readORLib(r *rows) error {
	header, alone := r.Number(), len(r.fields) != 1
	if !alone {
		if f.Instances = r.count(0, "instances"); f.Instances == 0 {
			r.fail("the number of instances is 0")
		}
	}
	for k := 1; k <= f.Instances && r.err == nil; k++ {
		if !alone && !r.next() {
			r.fail("the file ends after %d of the %d instances that line %d announces", k-1, f.Instances, header)
		}
		if m := r.counted(); k == f.instance {
			f.use(m, 2)
		}
	}
	f.First, f.Maximize = 1, true
	return r.end(textfile.Count(f.Instances, "instance"), header)
}

func (r *rows) isProgramLine() bool {
	return len(r.fields) > 1 && bytes.EqualFold(r.fields[0], []byte("p")) && bytes.EqualFold(r.fields[1], []byte("qubo"))
}

func (f *File) readQbsolv(r *rows) error {
	const shape = `the header "p qubo topology variables diagonals couplers"`
	if !r.isProgramLine() {
		r.fail("expected %s", shape)
	}
	if !r.expect(6, shape) {
		return r.err
	}
	header := r.Number()
	n, diagonals, couplers := r.size(3), r.count(4, "diagonal entries"), r.count(5, "couplers")
	m := r.entries(n, 0, diagonals+couplers)
	if err := r.end(textfile.Count(diagonals+couplers, "row"), header); err != nil {
		return err
	}
	if m.onDiagonal != diagonals {
		return r.text.Errorf(header, "announces %d diagonal entries and %d couplers, but the file has %d and %d",
			diagonals, couplers, m.onDiagonal, m.offDiagonal)
	}
	f.use(m, 1)
	return nil
}

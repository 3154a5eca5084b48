package problemfile

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"math"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// dimodReader walks what dimod's to_file writes. Its methods keep the first error
// and give zeros after it.
type dimodReader struct {
	file   *textfile.File
	rest   []byte
	err    error
	header struct {
		Shape               [2]uint32 // variables and interactions
		Dtype, Itype, Ntype string    // of biases, indices and starts of neighbourhoods
		Vartype             string
		Variables           json.RawMessage
		NumVariables        uint32 `json:"num_variables"`
		NumConstraints      int    `json:"num_constraints"`
	}
}

func (r *dimodReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = r.file.Errorf(0, format, args...)
	}
}

// has checks that count items of at least a byte each may follow, so that a
// header alone allocates nothing.
func (r *dimodReader) has(count uint64) bool {
	if count > uint64(len(r.rest)) {
		r.fail("the model is damaged or cut short")
	}
	return r.err == nil
}

func (r *dimodReader) take(size uint64) (data []byte) {
	if r.has(size) {
		data, r.rest = r.rest[:size], r.rest[size:]
	}
	return data
}

func (r *dimodReader) uint(size uint64) uint64 {
	var word [8]byte
	copy(word[:], r.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (r *dimodReader) expect(magic string) {
	if string(r.take(uint64(len(magic)))) != magic {
		r.fail("the model is damaged: its part %s is missing", magic)
	}
}

// scalar reads a value of one of NumPy's types.
func (r *dimodReader) scalar(dtype string) float64 {
	switch dtype {
	case "float64":
		return math.Float64frombits(r.uint(8))
	case "float32":
		return float64(math.Float32frombits(uint32(r.uint(4))))
	case "int32", "uint32":
		return float64(r.uint(4))
	case "int64", "uint64":
		return float64(r.uint(8))
	}
	r.fail("has numbers of the unknown type %s", textfile.Quote(dtype))
	return 0
}

func (r *dimodReader) bias() float64 {
	v := r.scalar(r.header.Dtype)
	if !(math.Abs(v) <= maxCoefficient) {
		r.fail("has the bias %v, and the limit is %g", v, maxCoefficient)
	}
	return v
}

// index reads one of the numbers below n.
func (r *dimodReader) index(dtype string, n int) int {
	i := r.scalar(dtype)
	if !(i >= 0 && i < float64(n)) {
		r.fail("the model is damaged: the index %v is outside 0..%d", i, n-1)
		return 0
	}
	return int(i)
}

// readHeader returns the major version of the format.
func (r *dimodReader) readHeader(magic string) uint64 {
	r.expect(magic)
	major, minor := r.uint(1), r.uint(1)
	if major < 1 || major > 2 {
		r.fail("has version %d.%d of dimod's format, and the newest that can be read is 2", major, minor)
	}
	if err := json.Unmarshal(r.take(r.uint(4)), &r.header); err != nil {
		r.fail("the model's header is damaged: %w", err)
	}
	return major
}

// section calls read within a part that starts with its name and its length.
func (r *dimodReader) section(magic string, lengthSize uint64, read func()) {
	r.expect(magic)
	body := r.take(r.uint(lengthSize))
	after := r.rest
	r.rest = body
	read()
	if r.rest = bytes.TrimLeft(r.rest, " "); len(r.rest) > 0 {
		r.fail("the model is damaged: its part %s is longer than its header says", magic)
	}
	r.rest = after
}

// labels makes a JSON list the labels of f's n variables.
func (r *dimodReader) labels(f *File, list []byte, n int) {
	if r.err != nil {
		return
	} else if !json.Valid(list) {
		r.fail("the model's labels are damaged")
		return
	}
	s := &jsonScanner{text: &textfile.File{Name: r.file.Name, Data: list}}
	s.array(func() { f.Labels = append(f.Labels, s.label()) })
	if len(f.Labels) != n {
		s.failFile("has %d labels for %s", len(f.Labels), textfile.Count(n, "variable"))
	}
	f.checkLabels(s)
	r.err = s.err
}

func (f *File) readDimod(file *textfile.File) error {
	f.Format = dimodFormat
	r := &dimodReader{file: file, rest: file.Data}
	if bytes.HasPrefix(file.Data, []byte("DIMODCQM")) {
		return f.readCQM(r)
	}
	f.readBinaryBQM(r)
	return r.err
}

func (f *File) readBinaryBQM(r *dimodReader) {
	version, h := r.readHeader("DIMODBQM"), &r.header
	if f.Spin = h.Vartype == "SPIN"; !f.Spin && h.Vartype != "BINARY" {
		r.fail("the vartype is %s; it must be BINARY or SPIN", textfile.Quote(h.Vartype))
	}
	// Each interaction is stored from both of its ends.
	const leastRecord = 8
	if !r.has(leastRecord * (uint64(h.Shape[0]) + 2*uint64(h.Shape[1]))) {
		return
	}
	n, ends := int(h.Shape[0]), 2*int(h.Shape[1])
	m, offset, starts := newMatrix(n, ends/2), r.bias(), make([]int, n+1)
	for i := range n {
		starts[i], m.diagonal[i] = r.index(h.Ntype, ends+1), r.bias()
	}
	starts[n] = ends
	for i := range n {
		for k := starts[i]; k < starts[i+1] && r.err == nil; k++ {
			if j, v := r.index(h.Itype, n), r.bias(); j < i {
				m.add(j, i, v)
			}
		}
	}
	if 2*m.offDiagonal != ends {
		r.fail("the model is damaged: it has %d of its %d interactions", m.offDiagonal, ends/2)
	}
	if version == 1 {
		r.labels(f, h.Variables, n)
	} else if string(h.Variables) == "true" {
		r.section("VARS", 4, func() { r.labels(f, r.take(uint64(len(r.rest))), n) })
	}
	if len(r.rest) > 0 {
		r.fail("goes on after the end of the model")
	}
	*f.Problem = model.Problem{N: n, Offset: offset, Linear: m.diagonal, Sparse: m.off}
}

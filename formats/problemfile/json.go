package problemfile

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

const bqmType = "BinaryQuadraticModel"

// readJSON reads Lehr's format or dimod's, as the "type" says.
func (f *File) readJSON(text *textfile.File) error {
	s := &jsonScanner{text: text}
	var kind string
	s.lookup("type", func() { kind = s.string() })
	switch {
	case s.err != nil:
		return s.err
	case kind == lehrType && f.Format != bqmFormat:
		f.Format = lehrFormat
		f.readLehr(s)
	case kind == bqmType && f.Format != lehrFormat:
		f.Format = bqmFormat
		f.readBQM(s)
	case kind == lehrType || kind == bqmType:
		return text.Errorf(0, "has the \"type\" %q, but --format is %s", kind, f.Format)
	case kind == "":
		return text.Errorf(0, "is JSON without a \"type\"; a problem has %q or dimod's %q", lehrType, bqmType)
	default:
		return text.Errorf(0, "has the \"type\" %s; a problem has %q or dimod's %q", textfile.Quote(kind), lehrType, bqmType)
	}
	if s.peek() != 0 {
		s.unexpected("the end of the file")
	}
	return s.err
}

// lookup reads one member of the top object ahead of the others, whose meaning
// depends on it, and reports whether it is there.
func (s *jsonScanner) lookup(key string, read func()) (found bool) {
	s.expect('{')
	for more := !s.accept('}'); more && s.err == nil; {
		found = s.string() == key
		if s.expect(':'); found {
			read()
			break
		}
		s.raw(0)
		if more = s.accept(','); !more {
			s.expect('}')
		}
	}
	s.at = 0
	return found
}

// members reads an object. It refuses a key that is repeated, or required
// and missing.
func (s *jsonScanner) members(required []string, member func(key string)) {
	seen := map[string]bool{}
	s.object(func(key string) {
		if seen[key] {
			s.fail("the key %s appears twice", textfile.Quote(key))
		}
		seen[key] = true
		member(key)
	})
	for _, key := range required {
		if !seen[key] {
			s.failFile("has no %q", key)
		}
	}
}

// failFile is fail for a fault that lies on no one line.
func (s *jsonScanner) failFile(format string, args ...any) {
	if s.err == nil {
		s.err = s.text.Errorf(0, format, args...)
	}
}

func (s *jsonScanner) index(n int) int32 {
	i := s.int()
	if i < 0 || i >= n {
		s.fail("the index %d is outside 0..%d", i, n-1)
	}
	return int32(i)
}

func (f *File) readLehr(s *jsonScanner) {
	schema := 0
	s.lookup("schema", func() {
		if schema = s.int(); schema > constraintSchema {
			s.fail("the schema is %d, and this lehr reads up to %d; upgrade lehr", schema, constraintSchema)
		} else if schema < 1 {
			s.fail("the schema is %d; the first is 1", schema)
		}
	})
	p := f.Problem
	if !s.lookup("n", func() {
		p.N = s.int()
		if err := checkSize(p.N); err != nil {
			s.fail("%w", err)
		}
	}) {
		s.failFile("has no \"n\", the number of variables")
	}
	hasK := false
	s.members([]string{"schema"}, func(key string) {
		switch key {
		case "type", "schema", "n", "info":
			s.raw(0)
		case "encoding":
			p.Encoding = s.encoding()
		case "k":
			p.K, hasK = s.int(), true
		case "offset":
			p.Offset = s.float()
		case "names":
			s.array(func() { f.Labels = append(f.Labels, s.label()) })
		case "linear":
			p.Linear = arrayOf(s, s.float)
		case "sparse":
			p.Sparse = s.triples(p.N)
		case "dense":
			p.Dense = arrayOf(s, s.float)
		case "dense32":
			p.Dense32 = arrayOf(s, s.float32)
		case "rank_one_c":
			p.RankOne.C = s.float()
		case "rank_one_u":
			p.RankOne.U = arrayOf(s, s.float)
		case "constraints":
			if schema < constraintSchema {
				s.fail("\"constraints\" need the schema %d", constraintSchema)
			}
			s.array(func() { p.Constraints = append(p.Constraints, s.constraint(p.N, len(p.Constraints))) })
		default:
			s.fail("unknown key %s; the keys are type, schema, encoding, n, k, offset, names, linear, "+
				"sparse, dense, dense32, rank_one_c, rank_one_u, constraints and info", textfile.Quote(key))
		}
	})
	if p.Encoding != model.Binary && !hasK {
		s.failFile("has no \"k\", which a %v problem needs", p.Encoding)
	}
	if f.Labels != nil && len(f.Labels) != p.N {
		s.failFile("has %s for %s", textfile.Count(len(f.Labels), "name"), textfile.Count(p.N, "variable"))
	}
}

// constraint reads row k of a problem with n variables.
func (s *jsonScanner) constraint(n, k int) model.Constraint {
	c := newConstraint("", k)
	s.members(nil, func(key string) {
		switch key {
		case "name":
			c.Name = s.string()
		case "variables":
			c.Variables = arrayOf(s, func() int32 { return s.index(n) })
		case "coefficients":
			c.Coefficients = arrayOf(s, s.float)
		case "lower":
			c.Lower = s.float()
		case "upper":
			c.Upper = s.float()
		default:
			s.fail("unknown key %s; a constraint has name, variables, coefficients, lower and upper", textfile.Quote(key))
		}
	})
	if len(c.Coefficients) != len(c.Variables) {
		s.fail("the row %s has %s for %s", textfile.Quote(c.Name),
			textfile.Count(len(c.Coefficients), "coefficient"), textfile.Count(len(c.Variables), "variable"))
	}
	return c
}

// newConstraint returns row k without terms or bounds. One without a name is
// called by its number from 1.
func newConstraint(name string, k int) model.Constraint {
	if name == "" {
		name = "c" + strconv.Itoa(k+1)
	}
	return model.Constraint{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1)}
}

func (s *jsonScanner) encoding() model.Encoding {
	name := s.string()
	for _, e := range []model.Encoding{model.Binary, model.KHot, model.OneHot} {
		if strings.EqualFold(name, e.String()) {
			return e
		}
	}
	s.fail("the encoding is %s; it must be binary, k-hot or one-hot", textfile.Quote(name))
	return model.Binary
}

func (s *jsonScanner) triples(n int) model.Sparse {
	rest := s.text.Data[s.at:]
	sparse := newMatrix(0, min(bytes.Count(rest, []byte("[")), len(rest)/len("[1,2,3],"))).off
	s.array(func() {
		s.expect('[')
		i := s.index(n)
		s.expect(',')
		j := s.index(n)
		if i == j {
			s.fail("a coupling joins variable %d to itself; such a term belongs in \"linear\"", i)
		}
		s.expect(',')
		sparse.Add(int(i), int(j), s.float())
		s.expect(']')
	})
	if len(sparse.Value) == 0 {
		return model.Sparse{}
	}
	return sparse
}

// float32 rounds once; going through float64 would round twice.
func (s *jsonScanner) float32() float32 {
	word := s.word("a number")
	v, err := strconv.ParseFloat(string(word), 32)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		s.fail("the coefficient %s is not a finite 32-bit number", textfile.Quote(word))
	}
	return float32(v)
}

func (s *jsonScanner) label() Label {
	if s.peek() == '"' {
		return Label{text: s.string(), isString: true}
	}
	var compact bytes.Buffer
	if raw := s.raw(0); json.Compact(&compact, raw) != nil {
		s.fail("the label %s is not valid JSON", textfile.Quote(raw))
	}
	return Label{text: compact.String()}
}

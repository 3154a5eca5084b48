package problemfile

import (
	"math"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// readBQM reads what dimod's to_serializable gives, in its schemas 2 and 3.
func (f *File) readBQM(s *jsonScanner) {
	s.checkBQMVersion()
	var linear, biases []float64
	var heads, tails []int32
	var offset float64
	claimed := map[string]int{}
	index := func() int32 { return s.index(math.MaxInt32) }
	required := []string{"variable_labels", "variable_type", "linear_biases", "quadratic_biases", "quadratic_head", "quadratic_tail"}
	s.members(required, func(key string) {
		switch key {
		case "use_bytes":
			if string(s.raw(0)) == "true" {
				s.fail("the model was saved with use_bytes=True; save it without")
			}
		case "num_variables", "num_interactions":
			claimed[key] = s.int()
		case "variable_labels":
			s.array(func() { f.Labels = append(f.Labels, s.label()) })
		case "variable_type":
			vartype := s.string()
			if f.Spin = strings.EqualFold(vartype, "SPIN"); !f.Spin && !strings.EqualFold(vartype, "BINARY") {
				s.fail("the variable_type is %s; it must be BINARY or SPIN", textfile.Quote(vartype))
			}
		case "offset":
			offset = s.float()
		case "linear_biases":
			linear = arrayOf(s, s.float)
		case "quadratic_biases":
			biases = arrayOf(s, s.float)
		case "quadratic_head":
			heads = arrayOf(s, index)
		case "quadratic_tail":
			tails = arrayOf(s, index)
		default:
			s.raw(0)
		}
	})
	n := len(f.Labels)
	if len(linear) != n {
		s.failFile("has %d linear_biases for %d variable_labels", len(linear), n)
	}
	if len(heads) != len(biases) || len(tails) != len(biases) {
		s.failFile("has %d quadratic_biases, but %d heads and %d tails", len(biases), len(heads), len(tails))
	}
	if said, ok := claimed["num_variables"]; ok && said != n {
		s.failFile("says that num_variables is %d, but lists %d", said, n)
	}
	if said, ok := claimed["num_interactions"]; ok && said != len(biases) {
		s.failFile("says that num_interactions is %d, but lists %d", said, len(biases))
	}
	for k := 0; s.err == nil && k < len(biases); k++ {
		if i, j := heads[k], tails[k]; int(max(i, j)) >= n || i == j {
			s.failFile("interaction %d joins %d and %d; they must differ and lie in 0..%d", k, i, j, n-1)
		}
	}
	f.checkLabels(s)
	*f.Problem = model.Problem{N: n, Offset: offset, Linear: linear, Sparse: model.Sparse{I: heads, J: tails, Value: biases}}
}

func (s *jsonScanner) checkBQMVersion() {
	schema := "1.0.0" // The first schema did not name itself.
	s.lookup("version", func() {
		s.object(func(key string) {
			if key == "bqm_schema" {
				schema = s.string()
			} else {
				s.raw(0)
			}
		})
	})
	if major, _, _ := strings.Cut(schema, "."); major != "2" && major != "3" {
		s.failFile("has the bqm_schema %s; versions 2 and 3 can be read", textfile.Quote(schema))
	}
}

// checkLabels drops labels that only count from 0, and refuses a repeated one.
func (f *File) checkLabels(s *jsonScanner) {
	counting := 0
	for counting < len(f.Labels) && f.Labels[counting] == (Label{text: strconv.Itoa(counting)}) {
		counting++
	}
	if counting == len(f.Labels) {
		f.Labels = nil
	}
	seen := make(map[Label]bool, len(f.Labels))
	for _, label := range f.Labels {
		if seen[label] {
			s.failFile("has the variable label %s twice", textfile.Quote(label.text))
		}
		seen[label] = true
	}
}

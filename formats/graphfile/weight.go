package graphfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// maxWeight is the largest weight that graph.New takes.
const maxWeight = 1e100

const ignoreWeights = "use --unweighted to ignore weights"

// addValue adds a record with a number from the file, which finish turns into a weight.
func (b *builder) addValue(u, v int32, x float64) error {
	switch transform := b.options.Transform; {
	case b.options.Unweighted:
		b.add(u, v)
	case x >= 0 && x <= maxWeight, x < 0 && x >= -maxWeight && (transform == positivePart || transform == absolute):
		b.addWeighted(u, v, x)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return fmt.Errorf("the weight %g %w; %s", x, textfile.ErrNotFinite, ignoreWeights)
	case math.Abs(x) > maxWeight:
		return fmt.Errorf("the weight %g is above the limit of %g; %s", x, maxWeight, ignoreWeights)
	case b.options.inverts():
		return fmt.Errorf("the value %g is negative, which --transform %s cannot take", x, transform)
	case b.isMatrix || transformFor(cmp.Or(b.weightName, b.options.Weight)) == positivePart:
		// Without their weights, correlations join every pair.
		return fmt.Errorf("the weight %g is negative; use --transform positive to drop such edges, or --transform absolute", x)
	default:
		return fmt.Errorf("the weight %g is negative; %s, --transform positive to drop such edges, or --transform absolute", x, ignoreWeights)
	}
	return nil
}

// neverWeights are the numbers of an edge that name or colour it.
const neverWeights = "id key edgeid suid networkxkey label r g b"

// candidate is the attribute of an edge that has the best claim to be its weight.
type candidate struct {
	text     []byte
	line     int
	claim    int
	conflict bool
}

// offer considers one attribute of an edge: the one that --weight names, else
// "weight", else a "value" that is a number.
func (b *builder) offer(best *candidate, name string, text []byte, line int) {
	claim := 0
	switch text = bytes.TrimSpace(text); {
	case len(text) == 0 || b.options.Unweighted:
	case b.options.Weight != "":
		if name == b.options.Weight {
			claim = 2
		} else if strings.EqualFold(name, b.options.Weight) {
			claim = 1
		}
	case name == "weight":
		claim = 3
	case strings.EqualFold(name, "weight"):
		claim = 2
	case strings.EqualFold(name, "value") && isNumber(text):
		claim = 1
	case b.options.converts() && transformFor(name) == b.options.Transform:
		claim = 1
	case b.unused == "" && len(b.from) < sampleRows && isNumber(text) && findColumn([][]byte{[]byte(name)}, neverWeights) < 0:
		b.unused = strings.Clone(name)
	}
	if claim > best.claim {
		*best = candidate{text: text, line: line, claim: claim}
	} else if claim > 0 && claim == best.claim && !bytes.Equal(text, best.text) {
		best.conflict = true
	}
}

// isNumber reports whether field is meant as a number, even a bad one.
func isNumber(field []byte) bool {
	_, err := textfile.CommaFloat(field)
	return err == nil || errors.Is(err, textfile.ErrNotFinite)
}

// decimals parses the weights of a table, where a comma may be the decimal
// mark, and refuses a table in which a mark could also group thousands.
type decimals struct {
	semicolons   bool
	comma, point int // the first line with each mark
	sure         bool
	example      []byte
}

func (d *decimals) parse(field []byte, line int) (float64, error) {
	whole, fraction, found := bytes.Cut(field, []byte(","))
	if !found {
		if d.point == 0 && bytes.IndexByte(field, '.') >= 0 {
			d.point = line
		}
		return asWeight(textfile.Float(field))
	}
	if d.comma == 0 {
		d.comma, d.example = line, field
	}
	d.sure = d.sure || len(fraction) != 3 || len(whole) > 3 || len(whole) == 0 || whole[0] == '0'
	w, err := textfile.CommaFloat(field)
	if err != nil && len(bytes.Trim(field, "0123456789,.' \u00a0\u202f")) == 0 {
		return 0, fmt.Errorf("the weight %s has thousands separators, which must be removed", textfile.Quote(field))
	}
	return asWeight(w, err)
}

func asWeight(w float64, err error) (float64, error) {
	if err != nil {
		return 0, fmt.Errorf("the weight %w", err)
	}
	return w, nil
}

func (d *decimals) check(file *textfile.File) error {
	switch {
	case d.comma > 0 && d.point > 0:
		return file.Errorf(d.comma, "the weight %s has a comma, but one on line %d has a point; "+
			"use one decimal mark and no thousands separator", textfile.Quote(d.example), d.point)
	case d.comma > 0 && !d.sure && !d.semicolons:
		return file.Errorf(d.comma, "the comma in the weight %s may mark decimals or thousands; "+
			"use a decimal point and no thousands separator", textfile.Quote(d.example))
	}
	return nil
}

// looksLikeTimes reports whether all values are moments of one kind: Unix times
// from 1980 to 2100 in seconds down to nanoseconds, dates as YYYYMMDD with or
// without hhmmss, or years. A 0 stands for an unknown one.
func looksLikeTimes(values []float64) bool {
	all := func(is func(float64) bool) bool {
		return slices.ContainsFunc(values, func(x float64) bool { return x != 0 }) &&
			every(values, func(x float64) bool { return x == 0 || is(x) })
	}
	for _, unit := range []float64{1, 1e3, 1e6, 1e9} {
		if all(func(x float64) bool { return x >= 3.2e8*unit && x <= 4.1e9*unit }) {
			// Whole billions are someone's large weights.
			return !all(func(x float64) bool { return math.Mod(x, 1e9*unit) == 0 })
		}
	}
	isYear := func(x float64) bool { return x >= 1900 && x <= 2100 && x == math.Trunc(x) }
	isDate := func(x float64) bool {
		day, month := math.Mod(x, 100), math.Mod(math.Floor(x/100), 100)
		return isYear(math.Floor(x/1e4)) && month >= 1 && month <= 12 && day >= 1 && day <= 31
	}
	return all(isDate) || all(func(x float64) bool { return isDate(math.Floor(x / 1e6)) }) ||
		all(isYear) && slices.Min(values) < slices.Max(values)
}

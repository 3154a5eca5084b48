package problemfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/lehr-solver/lehr/model"
)

const (
	// lehrType opens every file in Lehr's own format.
	lehrType = "lehr-problem"
	// constraintSchema is written only if there are constraints, so that older
	// releases read every other file.
	constraintSchema = 2
)

// Write streams p to w in Lehr's JSON format, from which [Read] recovers every
// coefficient exactly. names is nil or has a name for each variable.
func Write(w io.Writer, p *model.Problem, names []string) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if names != nil && len(names) != p.N {
		return fmt.Errorf("%w: %d names for %d variables", model.ErrInvalid, len(names), p.N)
	}
	// The buffer keeps its first error for Flush.
	out := bufio.NewWriterSize(w, 1<<16)
	text := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) }
	array := func(key string, n, perLine int, item func([]byte, int) []byte) {
		if n == 0 {
			return
		}
		text(",\n%q: [", key)
		for k := range n {
			b := out.AvailableBuffer()
			if k > 0 {
				b = append(b, ',')
			}
			if k%perLine == 0 {
				b = append(b, '\n')
			}
			_, _ = out.Write(item(b, k))
		}
		text("]")
	}
	floats := func(key string, values []float64) {
		array(key, len(values), 16, func(b []byte, k int) []byte { return appendFloat(b, values[k], 64) })
	}

	schema := 1
	if len(p.Constraints) > 0 {
		schema = constraintSchema
	}
	text("{\n\"type\": %q,\n\"schema\": %d,\n\"encoding\": %q,\n\"n\": %d", lehrType, schema, p.Encoding, p.N)
	if p.Encoding != model.Binary {
		text(",\n\"k\": %d", p.K)
	}
	text(",\n\"offset\": %s", appendFloat(nil, p.Offset, 64))
	array("names", len(names), 16, func(b []byte, k int) []byte { return appendString(b, names[k]) })
	floats("linear", p.Linear)
	array("sparse", len(p.Sparse.Value), 1, func(b []byte, k int) []byte {
		b = strconv.AppendInt(append(b, '['), int64(p.Sparse.I[k]), 10)
		b = strconv.AppendInt(append(b, ','), int64(p.Sparse.J[k]), 10)
		return append(appendFloat(append(b, ','), p.Sparse.Value[k], 64), ']')
	})
	floats("dense", p.Dense)
	array("dense32", len(p.Dense32), 16, func(b []byte, k int) []byte { return appendFloat(b, float64(p.Dense32[k]), 32) })
	if p.RankOne.C != 0 {
		text(",\n\"rank_one_c\": %s", appendFloat(nil, p.RankOne.C, 64))
	}
	floats("rank_one_u", p.RankOne.U)
	array("constraints", len(p.Constraints), 1, func(b []byte, k int) []byte { return appendConstraint(b, &p.Constraints[k]) })
	text("\n}\n")
	return out.Flush()
}

// appendConstraint leaves out an infinite bound, which JSON cannot hold.
func appendConstraint(b []byte, c *model.Constraint) []byte {
	b = appendString(append(b, `{"name": `...), c.Name)
	if !math.IsInf(c.Lower, -1) {
		b = appendFloat(append(b, `, "lower": `...), c.Lower, 64)
	}
	if !math.IsInf(c.Upper, 1) {
		b = appendFloat(append(b, `, "upper": `...), c.Upper, 64)
	}
	b = append(b, `, "variables": [`...)
	for _, i := range c.Variables {
		b = append(strconv.AppendInt(b, int64(i), 10), ',')
	}
	b = append(bytes.TrimSuffix(b, []byte(",")), `], "coefficients": [`...)
	for _, a := range c.Coefficients {
		b = append(appendFloat(b, a, 64), ',')
	}
	return append(bytes.TrimSuffix(b, []byte(",")), "]}"...)
}

// appendFloat appends the shortest text that reads back as v.
func appendFloat(b []byte, v float64, bits int) []byte {
	if size := math.Abs(v); size >= 1 && size < 1e15 && v == math.Trunc(v) {
		return strconv.AppendInt(b, int64(v), 10)
	}
	return strconv.AppendFloat(b, v, 'g', -1, bits)
}

func appendString(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // A string always encodes.
	return append(b, quoted...)
}

package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
	"github.com/lehr-solver/lehr/internal/textfile"
	"github.com/lehr-solver/lehr/model"
)

// earlier is what --initial takes from a result or checkpoint of any release.
type earlier struct {
	file *textfile.File
	// header is zero unless the file is a JSON result.
	header
	Objective  *float64          `json:"objective"`
	Assignment []int32           `json:"assignment"`
	Names      []json.RawMessage `json:"names"`
	Medoids    []string          `json:"medoids"`
}

// readEarlier refuses the result of another command.
func (a *app) readEarlier(ctx context.Context, path, command string) (*earlier, error) {
	file, err := interruptible(ctx, func() (*textfile.File, error) { return textfile.Read(path, a.stdin) })
	if err != nil {
		return nil, err
	}
	e := &earlier{file: file}
	if !bytes.HasPrefix(bytes.TrimSpace(file.Data), []byte("{")) {
		return e, nil
	}
	err = json.Unmarshal(file.Data, e)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, file.Errorf(file.LineAt(max(int(syntax.Offset)-1, 0)), "%w", err)
	}
	switch {
	case e.Schema == 0 && command == "cluster": // It may still give each vertex a label.
		return &earlier{file: file}, nil
	case e.Schema > resultSchema:
		return nil, file.Errorf(0, "is a result of schema %d, but this version reads up to %d; upgrade lehr", e.Schema, resultSchema)
	case e.Command != command:
		return nil, file.Errorf(0, "is not a result of 'lehr %s', which --initial needs", command)
	case err != nil:
		return nil, file.Errorf(0, "is a damaged result: %w", err)
	}
	return e, nil
}

// initialStates returns the best solution in the file at path, or nil if that is "".
func (a *app) initialStates(ctx context.Context, path string, f *problemfile.File) ([][]int32, error) {
	if path == "" {
		return nil, nil
	}
	e, err := a.readEarlier(ctx, path, "solve")
	if err != nil {
		return nil, err
	}
	v := newValues(e.file, f, e.Command != "")
	if e.Command != "" {
		err = v.readJSON(e)
	} else {
		err = v.readTable()
	}
	if err != nil {
		return nil, err
	}
	if missing := slices.Index(v.given, false); missing >= 0 {
		return nil, e.file.Errorf(0, "has no value for the variable %s; %s", textfile.Quote(f.Name(missing)), otherProblem)
	}
	state, err := f.State(v.of)
	if err != nil {
		return nil, e.file.Errorf(0, "%w; %s", err, otherProblem)
	}
	objective := f.Objective(model.Solution{State: state, Energy: f.Problem.Energy(state)})
	// The same variables under other coefficients still make a start.
	const rounding = 1e-9
	if was := e.Objective; was != nil && math.Abs(*was-objective) > rounding*math.Abs(objective) {
		a.warn("%s had the objective %s, but here it has %s: it is the result of another problem with the same variables", e.file.Name, number(*was), number(objective))
	}
	a.say("%s: starting from the objective %s", e.file.Name, number(objective))
	return [][]int32{state}, nil
}

const otherProblem = "is it the result of another problem?"

// values gathers those of a problem's variables by name.
type values struct {
	file *textfile.File
	// places lists the variables of each name that have no value yet. In a table, the
	// number 1 and the string "1" have one name.
	places map[string][]int
	of     []int32
	given  []bool
}

func newValues(file *textfile.File, f *problemfile.File, isJSON bool) *values {
	n := len(f.Assignment(make([]int32, f.Problem.N)))
	v := &values{file, make(map[string][]int, n), make([]int32, n), make([]bool, n)}
	for i := range n {
		name := f.Name(i)
		if isJSON && f.Labels != nil {
			text, _ := f.Labels[i].MarshalJSON() // It never fails.
			name = jsonName(text)
		}
		v.places[name] = append(v.places[name], i)
	}
	return v
}

// jsonName spells a label in one way, whatever its blanks and escapes were.
func jsonName(text []byte) string {
	var label any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&label) // The text has been parsed before.
	if name, ok := label.(string); ok {
		return name
	}
	text, _ = json.Marshal(label)
	return string(text)
}

func (v *values) set(line int, name string, value int32) error {
	places, known := v.places[name]
	if !known {
		return v.file.Errorf(line, "the problem has no variable %s; %s", textfile.Quote(name), otherProblem)
	} else if len(places) == 0 {
		return v.file.Errorf(line, "gives the variable %s a second value", textfile.Quote(name))
	}
	v.of[places[0]], v.given[places[0]], v.places[name] = value, true, places[1:]
	return nil
}

// readJSON numbers variables without names as the problem does.
func (v *values) readJSON(e *earlier) error {
	if len(e.Assignment) != len(v.of) {
		return v.file.Errorf(0, "has %s, but the problem has %s; %s", textfile.Count(len(e.Assignment), "value"), textfile.Count(len(v.of), "variable"), otherProblem)
	}
	if e.Names != nil && len(e.Names) != len(e.Assignment) {
		return v.file.Errorf(0, "has %s for %s", textfile.Count(len(e.Names), "name"), textfile.Count(len(e.Assignment), "value"))
	}
	first := 1
	if v.places["0"] != nil {
		first = 0
	}
	for i, value := range e.Assignment {
		name := strconv.Itoa(first + i)
		if e.Names != nil {
			name = jsonName(e.Names[i])
		}
		if err := v.set(0, name, value); err != nil {
			return err
		}
	}
	return nil
}

// readTable takes the first sample of what writeSamples wrote, also after a spreadsheet has.
func (v *values) readTable() error {
	var fields [][]byte
	var separator byte
	s := v.file.Scan()
	for s.Next() {
		line := s.Line()
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		isHeader := separator == 0
		if isHeader {
			if separator = ','; bytes.ContainsAny(line, ",\t;") {
				separator = line[bytes.IndexAny(line, ",\t;")]
			}
		}
		var err error
		if fields, err = s.Split(fields[:0], separator); err != nil {
			return err
		}
		switch {
		case isHeader && (len(fields) < 2 || !bytes.EqualFold(fields[0], []byte("variable")) || !bytes.EqualFold(fields[1], []byte("value"))):
			return s.Errorf("a result of 'lehr solve' is JSON, or begins with the columns variable and value, not %s", textfile.Quote(line))
		case isHeader:
			continue
		case len(fields) < 2:
			return s.Errorf("should hold a variable and its value, but is %s", textfile.Quote(line))
		}
		value, err := textfile.Int(fields[1])
		if err != nil {
			return s.Errorf("%w", err)
		} else if value != int(int32(value)) {
			return s.Errorf("no variable can be %d", value)
		}
		if err := v.set(s.Number(), string(textfile.Unescape(fields[0])), int32(value)); err != nil {
			return err
		}
	}
	return s.Err()
}

// initialClustering puts the clusters in the file at path, unless that is "", into options.
func (a *app) initialClustering(ctx context.Context, path string, g *graphfile.Graph, options *lehr.ClusterOptions) error {
	if path == "" {
		return nil
	}
	e, err := a.readEarlier(ctx, path, "cluster")
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		path = "-" // A pipe cannot be read again.
	}
	labels, err := interruptible(ctx, func() (*graphfile.Labels, error) { return g.Truth(path, bytes.NewReader(e.file.Data)) })
	if err != nil {
		return err
	}
	if _, unknown, ok := strings.Cut(labels.Note, "not in the graph: "); ok {
		return e.file.Errorf(0, "has vertices that the graph lacks: %s; is it the result of another graph?", unknown)
	} else if labels.Note != "" {
		a.warn("%s", labels.Note)
	}
	options.Initial = labels.Of
	medoids := map[string]bool{}
	for _, id := range e.Medoids {
		medoids[id] = true
	}
	for v, id := range g.IDs {
		if medoids[id] {
			options.InitialMedoids = append(options.InitialMedoids, int32(v))
		}
	}
	return nil
}

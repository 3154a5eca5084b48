package host

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"go.yaml.in/yaml/v3"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// parse gives the tree of any of the three syntaxes as that of YAML. Whatever its name, a
// file that is not quite JSON may still be YAML.
func (f *configFile) parse() (*yaml.Node, error) {
	extension := strings.ToLower(filepath.Ext(f.Name))
	if extension == ".toml" {
		return f.parseTOML()
	}
	notJSON, isFaulty := errors.AsType[*json.SyntaxError](json.Unmarshal(f.Data, new(json.RawMessage)))
	if !isFaulty {
		decoder := json.NewDecoder(bytes.NewReader(f.Data))
		decoder.UseNumber()
		return f.parseJSON(decoder, 1)
	}
	root, err := f.parseYAML()
	if err != nil && extension == ".json" {
		return nil, f.syntaxError(f.LineAt(max(int(notJSON.Offset)-1, 0)), notJSON.Error())
	}
	return root, err
}

// parseJSON reads the next value of a decoder that stands on the given line.
func (f *configFile) parseJSON(decoder *json.Decoder, line int) (*yaml.Node, error) {
	from := decoder.InputOffset()
	lineNow := func() int {
		line += bytes.Count(f.Data[from:decoder.InputOffset()], []byte("\n"))
		from = decoder.InputOffset()
		return line
	}
	token, err := decoder.Token()
	if err != nil {
		return nil, f.Errorf(line, "%w", err)
	}
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: lineNow()}
	switch token {
	case nil:
		n.Tag = "!!null"
		return n, nil
	case json.Delim('{'):
		n.Kind = yaml.MappingNode
	case json.Delim('['):
		n.Kind = yaml.SequenceNode
	default:
		n.Value = fmt.Sprint(token)
		return n, nil
	}
	for decoder.More() {
		item, err := f.parseJSON(decoder, lineNow())
		if err != nil {
			return nil, err
		}
		n.Content = append(n.Content, item)
	}
	_, err = decoder.Token()
	return n, err
}

func (f *configFile) parseYAML() (*yaml.Node, error) {
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(f.Data))
	if err := decoder.Decode(&first); errors.Is(err, io.EOF) {
		return &yaml.Node{Kind: yaml.MappingNode}, nil
	} else if err != nil {
		problem, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
		if _, err := fmt.Sscanf(problem, "line %d:", &line); err == nil {
			_, problem, _ = strings.Cut(problem, ": ")
		}
		return nil, f.syntaxError(line, problem)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || !isNull(second.Content[0])) {
		return nil, f.Errorf(second.Line, "there is more after the first YAML document")
	}
	return first.Content[0], nil
}

// parseTOML reads the file a second time, with quotes around what is to stay as written.
func (f *configFile) parseTOML() (*yaml.Node, error) {
	values := map[string]any{}
	err := toml.Unmarshal(f.Data, &values)
	if err == nil {
		clear(values)
		err = toml.Unmarshal(quoteLiterals(f.Data), &values)
	}
	if err != nil {
		line := 0
		if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ = syntax.Position()
		}
		return nil, f.syntaxError(line, strings.TrimPrefix(err.Error(), "toml: "))
	}
	root := new(yaml.Node)
	return root, root.Encode(values)
}

// quoteLiterals makes strings of the numbers and dates that a valid TOML file passes on to
// a backend as text.
func quoteLiterals(data []byte) []byte {
	var parser unstable.Parser
	var quoted []byte
	done := 0
	below := func(path []string, n *unstable.Node) []string {
		for keys := n.Key(); keys.Next(); {
			path = append(slices.Clip(path), strings.ToLower(string(keys.Node().Data)))
		}
		return path
	}
	var visit func(path []string, n *unstable.Node)
	visit = func(path []string, n *unstable.Node) {
		switch kind := n.Kind; {
		case kind == unstable.KeyValue:
			visit(below(path, n), n.Value())
		case kind == unstable.Array || kind == unstable.InlineTable:
			for items := n.Children(); items.Next(); {
				visit(path, items.Node())
			}
		case kind != unstable.String && kind != unstable.Bool && staysAsWritten(path, n.Data):
			at := int(parser.Range(n.Data).Offset)
			quoted, done = fmt.Appendf(quoted, "%s'%s'", data[done:at], n.Data), at+len(n.Data)
		}
	}
	var table []string
	for parser.Reset(data); parser.NextExpression(); {
		if n := parser.Expression(); n.Kind == unstable.KeyValue {
			visit(table, n)
		} else {
			table = below(nil, n)
		}
	}
	return append(quoted, data[done:]...)
}

// staysAsWritten holds for all of a profile's env. Its options and args give a backend the
// value of TOML's own notations, such as 1_000 and 0x10, which it may not know.
func staysAsWritten(path []string, literal []byte) bool {
	if len(path) < 3 || path[0] != "backends" {
		return false
	}
	return path[2] == "env" || (path[2] == "options" || path[2] == "args") && len(bytes.Trim(literal, "-.0123456789")) == 0
}

// syntaxError adds the likely cause to a parser's complaint, which seldom names
// it and may blame the line before or after.
func (f *configFile) syntaxError(line int, problem string) error {
	slips := []struct{ pattern, cause string }{
		{`^[^#"']*\x{a0}`, "has a no-break space; use an ordinary one"},
		{"^\\s*(//|/\\*|;|```)", "is not a comment, which starts with #"},
		{`^\pL[\pL\d .,()-]*$`, "is not a setting; start a title with #"},
		{`^[^#]*=\s*\d+,\d`, "has a comma in a number; write a decimal point and no grouping"},
		{`^ *\t\s*[^#=]*:`, "is indented with a tab; use spaces"},
	}
	for s := f.Scan(); s.Next() && s.Number() <= line+1; {
		for _, slip := range slips {
			if s.Number() >= line-2 && regexp.MustCompile(slip.pattern).Match(s.Line()) {
				return s.Errorf("%s %s (%s)", textfile.Quote(s.Line()), slip.cause, problem)
			}
		}
	}
	return f.Errorf(line, "%s", problem)
}

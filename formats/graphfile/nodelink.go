package graphfile

import "strconv"

// nodeLink reads the JSON of networkx and D3, which has "nodes" and "edges" or
// "links", and that of Cytoscape, which has them as "elements" with their "data".
type nodeLink struct {
	*builder
	j                  *jsonText
	hasNodes, hasEdges bool
	cytoscape          bool
}

// jsonMember is a key of a node or an edge with its value.
type jsonMember struct {
	key  string
	text []byte
	kind kind
	line int
}

func readNodeLink(b *builder) error {
	j, err := openJSON(b.file)
	if err != nil {
		return err
	}
	r := &nodeLink{builder: b, j: j}
	b.details.downward = true // as D3 and Cytoscape draw
	if err = r.elements("a node-link graph"); err == nil && (!r.hasNodes || !r.hasEdges && !r.cytoscape) {
		return b.file.Errorf(0, `is JSON, but not a node-link graph, which must be an object with "nodes" and "edges" or "links", or with Cytoscape's "elements"`)
	}
	return err
}

// elements reads an object with lists of nodes and of edges, or Cytoscape's one
// list of both.
func (r *nodeLink) elements(what string) error {
	j := r.j
	if j.peek() == '[' {
		return r.list(what, "")
	}
	return j.members(what, func(key string) error {
		switch columnKey([]byte(key)) {
		case "nodes":
			r.hasNodes = true
			return r.list(`"nodes"`, "nodes")
		case "edges", "links":
			r.hasEdges = true
			return r.list(strconv.Quote(key), "edges")
		case "elements":
			if !r.hasNodes && (j.peek() == '{' || j.peek() == '[') {
				return r.elements(`"elements"`)
			}
		case "graph", "data":
			if j.peek() == '{' && r.detailed() {
				return j.members(key, func(name string) error {
					if text, kind := j.value(); text != nil {
						r.describeGraph(name, kind, string(text))
					}
					return nil
				})
			}
		}
		if text, _ := j.value(); key == "directed" {
			r.directed = string(text) == "true"
		}
		return nil
	})
}

// list reads the nodes or edges of a group. In a list of both, which has no group,
// whatever is not Cytoscape's is passed over.
func (r *nodeLink) list(what, group string) error {
	var members []jsonMember
	return r.j.items(what, func() (err error) {
		if group == "" && r.j.peek() != '{' {
			r.j.value()
			return nil
		}
		line, start := r.j.line, *r.j
		if members, err = r.j.appendMembers(members[:0], "a node or an edge"); err != nil {
			return err
		}
		wrapped := hasMember(members, "data") && !hasMember(members, "id") && !hasMember(members, "source")
		if wrapped {
			members, wrapped = r.unwrap(&start, members)
		}
		switch {
		case group == "" && !wrapped:
			return nil
		case group == "edges", group == "" && hasMember(members, "source") && hasMember(members, "target"):
			return r.link(members, line)
		}
		r.hasNodes = true
		return r.node(members, line)
	})
}

func (j *jsonText) appendMembers(members []jsonMember, what string) ([]jsonMember, error) {
	err := j.members(what, func(key string) error {
		text, kind := j.value()
		members = append(members, jsonMember{key, text, kind, j.line})
		return nil
	})
	return members, err
}

func hasMember(members []jsonMember, key string) bool {
	return !every(members, func(m jsonMember) bool { return m.key != key })
}

// unwrap returns the "data" and "position" of one of Cytoscape's elements, or else
// the members as they are.
func (r *nodeLink) unwrap(j *jsonText, members []jsonMember) (_ []jsonMember, wrapped bool) {
	var inner []jsonMember
	err := j.members("an element", func(key string) (err error) {
		if key == "data" || key == "position" && j.peek() == '{' {
			inner, err = j.appendMembers(inner, key)
		} else {
			j.value()
		}
		return err
	})
	if err != nil || !hasMember(inner, "id") && !hasMember(inner, "source") {
		return members, false
	}
	r.cytoscape = true
	return inner, true
}

func (r *nodeLink) node(members []jsonMember, line int) error {
	// D3 refers to nodes without an id by their place.
	id := strconv.AppendInt(nil, int64(r.declared), 10)
	for _, m := range members {
		if m.key == "id" {
			id = m.text
		} else if m.text != nil {
			r.attributes.set(r.declared, m.key, m.kind, string(m.text))
		}
	}
	_, err := r.declare(id, line)
	return err
}

func (r *nodeLink) link(members []jsonMember, line int) error {
	var source, target []byte
	var weight candidate
	for _, m := range members {
		switch m.key {
		case "source":
			source = m.text
		case "target":
			target = m.text
		default:
			if r.offer(&weight, m.key, m.text, m.line); m.text != nil && r.detailed() {
				r.describeEdge(m.key, m.kind, string(m.text))
			}
		}
	}
	return r.declaredEdge(source, target, weight, line)
}

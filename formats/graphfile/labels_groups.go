package graphfile

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// readGroups reads a cluster on each line, as MCL writes them, and reports whether
// the file is of that form. Any other has a line for each of the n vertices.
func (f *labelFile) readGroups(n int) bool {
	var lines []labelEntry
	for s := f.Scan(); s.Next() && len(lines) < n; {
		if line := bytes.TrimSpace(s.Line()); len(line) > 0 && (!isComment(line) || f.vertexOf(field(textfile.Fields(nil, line), 0)) >= 0) {
			lines = append(lines, labelEntry{id: line, line: s.Number()})
		}
	}
	if len(lines) == n {
		return false
	}
	var best []labelEntry
	most := 0
	for _, separator := range []byte("\t ,;") {
		if entries, known := f.splitGroups(lines, separator); known > most {
			best, most = entries, known
		}
	}
	if f.entries = best; best != nil {
		f.remarks = append(f.remarks, "read a cluster from each line")
	}
	return best != nil
}

// splitGroups also counts the vertices found, or gives 0 if the lines are no clusters.
func (f *labelFile) splitGroups(lines []labelEntry, separator byte) (entries []labelEntry, known int) {
	seen, widths := map[int32]bool{}, map[int]bool{}
	for k, line := range lines {
		ids, err := textfile.Split(nil, line.id, separator)
		if ids = slices.DeleteFunc(ids, func(id []byte) bool { return len(id) == 0 }); err != nil {
			return nil, 0
		}
		widths[len(ids)] = true
		label := strconv.AppendInt(nil, int64(k+1), 10)
		for _, id := range ids {
			if v := f.vertexOf(id); v >= 0 {
				seen[v], known = true, known+1
			} else if k == 0 && known == 0 {
				return nil, 0
			}
			entries = append(entries, labelEntry{id, label, line.line})
		}
	}
	// In a table with too few rows, half the cells are labels, and those repeat.
	if 4*known < 3*len(entries) || len(widths) == 1 && len(seen) < known {
		return nil, 0
	}
	return entries, known
}

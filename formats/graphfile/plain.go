package graphfile

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// This file is the fast way through an edge list whose rows all have one shape
// and need no unquoting. It gives up at the first surprise and leaves the file,
// and every error message, to readRows, whose result it must match.

// minChunk is the least text that is worth a goroutine.
const minChunk = 256 << 10

// chunk is a run of whole lines and the records found in it.
type chunk struct {
	text      []byte
	separator byte
	width     int
	// Identifiers are either numbers below limit, or names if limit is 0.
	limit uint32
	names index

	from, to []int32
	weights  []float64 // nil unless the third column holds weights
	done     bool
}

// readPlain reports whether it could read the list.
func (l *edgeList) readPlain() bool {
	if l.source != 0 || l.target != 1 || l.weight > 2 || l.bipartite || l.first == len(l.table.sample) ||
		l.header != nil && startsWithNumbers(l.header) {
		return false
	}
	text := l.file.Data
	if before := l.table.rowsFrom(l.first); before.Next() {
		text = text[before.Offset():]
	}
	// A table with a place for every number must not outgrow the file by much.
	limit := uint32(min(len(text), 1<<30) + 1<<16)
	numeric := every(l.table.sample[l.first:], func(r row) bool { return startsWithNumbers(r.fields) })
	return numeric && l.readChunks(text, limit) || l.readChunks(text, 0)
}

func (l *edgeList) readChunks(text []byte, limit uint32) bool {
	chunks := l.divide(text, limit)
	rows, total := make([]int, len(chunks)), 0
	inParallel(len(chunks), func(i int) {
		rows[i] = min(bytes.Count(chunks[i].text, []byte("\n")), len(chunks[i].text)/4) + 1
	})
	for _, n := range rows {
		total += n
	}
	from, to := make([]int32, total), make([]int32, total)
	var weights []float64
	if l.weight == 2 && l.width > 2 {
		weights = make([]float64, total)
	}
	at := 0
	for i, c := range chunks {
		c.from, c.to = from[at:at+rows[i]], to[at:at+rows[i]]
		if weights != nil {
			c.weights = weights[at : at+rows[i]]
		}
		at += rows[i]
	}
	inParallel(len(chunks), func(i int) { chunks[i].scan() })
	var isolated []int32
	for _, id := range l.isolated {
		v, ok := (&chunk{limit: limit}).vertex(id)
		if isolated = append(isolated, v); limit > 0 && !ok {
			return false
		}
	}
	if !every(chunks, func(c *chunk) bool { return c.done }) || limit == 0 && !l.mergeNames(chunks) {
		return false
	}
	l.from, l.to, l.weights = from[:0], to[:0], weights[:0]
	for _, c := range chunks {
		l.from, l.to, l.weights = append(l.from, c.from...), append(l.to, c.to...), append(l.weights, c.weights...)
	}
	if l.weighed = len(l.weights); limit > 0 {
		l.closeGaps(isolated)
	}
	return true
}

func (l *edgeList) divide(text []byte, limit uint32) []*chunk {
	parts := min(runtime.GOMAXPROCS(0), len(text)/minChunk+1)
	if limit == 0 {
		parts = min(parts, 4) // One goroutine merges their names.
	}
	var chunks []*chunk
	for ; len(text) > 0; parts-- {
		end := len(text)
		if i := bytes.IndexByte(text[end/parts:], '\n'); i >= 0 {
			end = end/parts + i + 1
		}
		chunks = append(chunks, &chunk{text: text[:end], separator: l.table.separator, width: l.width, limit: limit})
		text = text[end:]
	}
	return chunks
}

func inParallel(n int, work func(i int)) {
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { work(i) })
	}
	group.Wait()
}

// mergeNames numbers the names of all chunks as one reader would have.
func (l *edgeList) mergeNames(chunks []*chunk) bool {
	names := chunks[0].names
	for _, c := range chunks[1:] {
		rank := make([]int32, c.names.len())
		for v := range rank {
			rank[v] = names.add(c.names.name(int32(v)))
		}
		(&builder{from: c.from, to: c.to}).renumber(rank)
	}
	if l.header != nil {
		if _, repeated := names.find(l.header[0]); repeated {
			return false
		}
	}
	l.index = names
	for _, id := range l.isolated {
		l.index.add(id)
	}
	return true
}

// closeGaps turns the numbers in the records into vertices 0, 1, 2 and so on.
func (l *edgeList) closeGaps(isolated []int32) {
	ends := [][]int32{l.from, l.to, isolated}
	seen := make([][]uint64, len(ends))
	inParallel(len(ends), func(i int) {
		if len(ends[i]) == 0 {
			return
		}
		set := make([]uint64, slices.Max(ends[i])/64+1)
		for _, v := range ends[i] {
			set[v>>6] |= 1 << (v & 63)
		}
		seen[i] = set
	})
	set := slices.MaxFunc(seen, func(a, b []uint64) int { return len(a) - len(b) })
	for _, other := range seen {
		for i, word := range other {
			set[i] |= word
		}
	}
	var numbers []int32
	below := make([]int32, len(set))
	for i, word := range set {
		below[i] = int32(len(numbers))
		for ; word != 0; word &= word - 1 {
			numbers = append(numbers, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	l.ids = numerals(len(numbers), func(v int) int { return int(numbers[v]) })
	if int(numbers[len(numbers)-1]) == len(numbers)-1 {
		return
	}
	// Ranks come from the bit set, which stays in cache where a table would not.
	inParallel(2, func(i int) {
		for k, v := range ends[i] {
			ends[i][k] = below[v>>6] + int32(bits.OnesCount64(set[v>>6]&(1<<(v&63)-1)))
		}
	})
}

// scan reads the chunk's rows and sets done if all are plain.
func (c *chunk) scan() {
	text, n := c.text, 0
	for at := 0; at < len(text); {
		if c.limit > 0 && c.width == 2 {
			if at, n = c.scanPairs(at, n); at == len(text) {
				break
			}
		}
		if text[at] == '\n' {
			at++
			continue
		}
		end := len(text)
		if i := bytes.IndexByte(text[at:], '\n'); i >= 0 {
			end = at + i
		}
		line := text[at:end]
		at = end + 1
		if len(line) > maxRow {
			return
		}
		if isComment(line) && !isTagRow(line, c.separator) {
			continue
		}
		if !c.scanRow(line, n) {
			return
		}
		n++
	}
	c.from, c.to, c.done = c.from[:n], c.to[:n], true
	if c.weights != nil {
		c.weights = c.weights[:n]
	}
}

// scanPairs reads rows of two numbers of up to 7 digits for as long as they
// last. It returns the new position and row count. The ends of the numbers in 64
// bytes are found first, so that no row waits for the one before it.
func (c *chunk) scanPairs(at, n int) (int, int) {
	text, from, to, limit, separator := c.text, c.from, c.to, c.limit, c.separator
	for at+72 <= len(text) {
		window := (*[72]byte)(text[at:])
		var ends uint64
		for k := range 8 {
			ends = ends>>8 | nonDigits(binary.LittleEndian.Uint64(window[8*k:]))
		}
		start := 0
		for ends&(ends-1) != 0 {
			middle := bits.TrailingZeros64(ends) & 63
			ends &= ends - 1
			end := bits.TrailingZeros64(ends) & 63
			ends &= ends - 1
			i, j := uint(middle-start), uint(end-middle-1)
			u := number(binary.LittleEndian.Uint64(window[start&63:]), i)
			v := number(binary.LittleEndian.Uint64(window[middle+1:]), j)
			if i|j > 7 || window[middle] != separator || window[end] != '\n' ||
				u < leastNumber[i&7] || v < leastNumber[j&7] || max(u, v) >= limit {
				return at + start, n
			}
			from[n], to[n] = int32(u), int32(v)
			start = end + 1
			n++
		}
		if at += start; start == 0 {
			break
		}
	}
	return at, n
}

// leastNumber is, for each count of digits, the least with no leading zero.
var leastNumber = [8]uint32{math.MaxUint32, 0, 10, 100, 1e3, 1e4, 1e5, 1e6}

// nonDigits sets bit 56+k if byte k of word is not a digit.
func nonDigits(word uint64) uint64 {
	word ^= 0x3030303030303030
	marks := (word&0x7F7F7F7F7F7F7F7F + 0x7676767676767676 | word) & 0x8080808080808080
	return marks * 0x0002040810204081 & (0xFF << 56)
}

// number returns the value of the digits that word starts with, by adding
// neighbours in three rounds.
func number(word uint64, digits uint) uint32 {
	word = word << ((64 - 8*digits) & 63) & 0x0F0F0F0F0F0F0F0F
	word = word * (10<<8 + 1) >> 8 & 0x00FF00FF00FF00FF
	word = word * (100<<16 + 1) >> 16 & 0x0000FFFF0000FFFF
	return uint32(word * (10000<<32 + 1) >> 32)
}

// scanRow reads one line as record n.
func (c *chunk) scanRow(line []byte, n int) bool {
	for column := range c.width {
		end := 0
		for end < len(line) && !endsField[line[end]] {
			end++
		}
		ok := end > 0
		switch {
		case !ok:
		case column == 0:
			c.from[n], ok = c.vertex(line[:end])
		case column == 1:
			c.to[n], ok = c.vertex(line[:end])
		case column == 2 && c.weights != nil:
			c.weights[n], ok = plainWeight(line[:end])
		}
		line = line[end:]
		if !ok {
			return false
		}
		if column == c.width-1 {
			break
		}
		if len(line) == 0 || line[0] != c.separator && (c.separator != ' ' || line[0] != '\t') {
			return false
		}
		for line = line[1:]; len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && c.separator == ' '); {
			line = line[1:]
		}
	}
	return len(line) == 0 || string(line) == " " || string(line) == " {}"
}

// endsField marks the separators, and the bytes that only readRows understands:
// quotes, comments, dictionaries and the first bytes of Unicode's spaces.
var endsField = [256]bool{
	'\t': true, '\v': true, '\f': true, ' ': true, ',': true, ';': true, '|': true,
	'"': true, '#': true, '%': true, '{': true, 0xC2: true, 0xE1: true, 0xE2: true, 0xE3: true,
}

func (c *chunk) vertex(id []byte) (int32, bool) {
	if c.limit == 0 {
		return c.names.add(id), string(id) != "//"
	}
	var v uint64
	for _, b := range id {
		if !isDigit(b) {
			return 0, false
		}
		v = 10*v + uint64(b-'0')
	}
	return int32(v), len(id) <= 10 && v < uint64(c.limit) && (id[0] != '0' || len(id) == 1)
}

// plainWeight parses a valid weight. Up to 15 digits and a power of ten are
// exact in a float64, so their quotient is rounded correctly.
func plainWeight(text []byte) (float64, bool) {
	var digits uint64
	scale, point := uint64(1), false
	simple := len(text) <= 15 && isDigit(text[0])
	for i := 0; simple && i < len(text); i++ {
		if b := text[i]; isDigit(b) {
			digits = 10*digits + uint64(b-'0')
			if point {
				scale *= 10
			}
		} else {
			simple, point = b == '.' && !point, true
		}
	}
	if simple {
		return float64(digits) / float64(scale), true
	}
	w, err := textfile.Float(text)
	return w, err == nil && w >= 0 && w <= maxWeight
}

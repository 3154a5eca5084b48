// Package parquet reads the flat columns of a Parquet file as rows of text.
//
// The complete libraries allocate whatever a file's headers claim, so that a few
// damaged bytes can end the process. Here memory follows the bytes that are
// present, or is counted against the file's limit on expansion first.
package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Fields of FileMetaData, RowGroup, ColumnChunk, ColumnMetaData and PageHeader.
const (
	fileSchema = 2
	fileRows   = 3
	fileGroups = 4

	groupChunks = 1
	groupRows   = 3

	chunkMetaData   = 3
	chunkCodec      = 4
	chunkData       = 9
	chunkDictionary = 11

	pageSize       = 2
	pageStored     = 3
	pageChecksum   = 4
	pageData       = 5
	pageDictionary = 7
	pageDataV2     = 8

	// The last three start with the count of values.
	dataCount        = 1
	dataEncoding     = 2
	dataLevels       = 3
	dataV2Encoding   = 4
	dataV2Levels     = 5
	dataV2Compressed = 7
)

// footerCost is the bytes that a byte of the file's description may take once it is parsed.
const footerCost = 64

// Read calls row with the names of the columns and then with each row, in which a
// null is "". It returns the names of the columns that it left out: lists, maps
// and structs. Every error but row's is a [*textfile.Error].
func Read(file *textfile.File, row func(cells []string) error) (skipped []string, err error) {
	footer, err := readFooter(file)
	if err != nil {
		return nil, explain(file, "", err)
	}
	columns, skipped := flatColumns(footer.records(fileSchema))
	if len(columns) == 0 {
		return nil, file.Errorf(0, "has no column of numbers or text")
	}
	columns = rowNamesFirst(columns, footer.int(fileRows))
	cells := make([]string, len(columns))
	for k, c := range columns {
		cells[k] = c.name
	}
	if err := row(cells); err != nil {
		return nil, err
	}
	for _, group := range footer.records(fileGroups) {
		stored, chunks := group.records(groupChunks), make([]*chunk, len(columns))
		for k, c := range columns {
			if c.leaf >= len(stored) {
				return nil, explain(file, c.name, errShort)
			}
			chunks[k] = newChunk(file, c, stored[c.leaf].record(chunkMetaData))
		}
		for range group.int(groupRows) {
			for k, c := range chunks {
				if cells[k] = c.next(); c.page.err != nil {
					return nil, explain(file, c.name, c.page.err)
				}
			}
			if err := row(cells); err != nil {
				return nil, err
			}
		}
		for _, c := range chunks {
			if c.left > 0 {
				return nil, explain(file, c.name, errors.New("it has more values than the table has rows"))
			}
		}
	}
	return skipped, nil
}

func explain(file *textfile.File, column string, err error) error {
	what := "the Parquet file"
	if column != "" {
		what = "the column " + textfile.Quote(column)
	}
	if _, named := errors.AsType[*textfile.Error](err); named {
		return err
	} else if errors.Is(err, errors.ErrUnsupported) {
		return file.Errorf(0, "cannot read %s: %w; save it again with pandas or pyarrow", what, err)
	}
	return file.Errorf(0, "%s is damaged or cut short: %w", what, err)
}

func readFooter(file *textfile.File) (record, error) {
	data, found := bytes.CutSuffix(file.Data, []byte("PAR1"))
	end := int64(len(data)) - 4
	if !found || end < 0 {
		return nil, errors.New("its end is missing")
	}
	size := int64(littleEndian(data[end:]))
	if size > end {
		return nil, errShort
	}
	if err := textfile.CheckMemory(file.Name, footerCost*size); err != nil {
		return nil, err
	}
	c := cursor{rest: data[end-size : end]}
	footer := c.record(0)
	return footer, c.err
}

// flatColumns walks the schema, which is a tree in prefix order.
func flatColumns(schema []record) (columns []*column, skipped []string) {
	leaves, nested := 0, int64(0)
	for _, element := range schema[min(1, len(schema)):] {
		name, _ := get[[]byte](element, elementName)
		c, children := newColumn(spellBytes(name), leaves, element), element.int(elementChildren)
		switch {
		case nested > 0:
			nested--
		case children > 0 || element.int(elementRepetition) == repetitionRepeated || c.spell == nil:
			skipped = append(skipped, c.name)
		default:
			columns = append(columns, c)
		}
		if nested += children; children == 0 {
			leaves++
		}
	}
	return columns, skipped
}

// rowNamesFirst moves the index of a square matrix, which pandas stores last, to
// where a matrix has its names. Columns are not moved in what may be a few edges.
func rowNamesFirst(columns []*column, rows int64) []*column {
	const fewEdges = 4
	n := len(columns) - 1
	isText := func(c *column) bool { return c.physical == typeBytes }
	if rows != int64(n) || slices.ContainsFunc(columns[:n], isText) ||
		columns[n].name != "__index_level_0__" && (n <= fewEdges || !isText(columns[n])) {
		return columns
	}
	return slices.Concat(columns[n:], columns[:n])
}

// chunk reads one column of a group of rows, a page at a time.
type chunk struct {
	*column
	file       *textfile.File
	codec      int64
	pages      cursor
	dictionary []string

	page    cursor // its error is the chunk's
	left    int64
	present func() int64
	value   func() string
}

func newChunk(file *textfile.File, col *column, about record) *chunk {
	c := &chunk{column: col, file: file, codec: about.int(chunkCodec), pages: cursor{rest: file.Data}}
	start := about.int(chunkData)
	if first := about.int(chunkDictionary); first > 0 && first < start {
		start = first
	}
	c.pages.take(start)
	return c
}

func (c *chunk) next() string {
	for c.left <= 0 && c.page.err == nil {
		c.page.fail(c.turnPage())
	}
	if c.left--; c.page.err != nil || c.optional && c.present() == 0 {
		return ""
	}
	return c.value()
}

func (c *chunk) turnPage() error {
	header := c.pages.record(0)
	stored := cursor{rest: c.pages.take(header.int(pageStored))}
	if c.pages.err != nil {
		return c.pages.err
	}
	if sum, found := get[int64](header, pageChecksum); found && uint32(sum) != crc32.ChecksumIEEE(stored.rest) {
		return errors.New("a page fails its checksum")
	}
	v1, v2, dictionary := header.record(pageData), header.record(pageDataV2), header.record(pageDictionary)
	// The second version keeps the marks of nulls out of the compression.
	levels, codec := stored.take(v2.int(dataV2Levels)), c.codec
	if compressed, found := get[int64](v2, dataV2Compressed); found && compressed == 0 || len(stored.rest) == 0 {
		codec = codecNone
	}
	if c.page = stored; codec != codecNone {
		size := header.int(pageSize) - int64(len(levels))
		if size < 0 {
			return errPageSize
		} else if err := c.file.Expand(size); err != nil {
			return err
		}
		c.page.rest = make([]byte, size)
		if err := inflate(c.page.rest, stored.rest, codec); err != nil {
			return err
		}
	}
	switch {
	case dictionary != nil:
		return c.readDictionary(dictionary.int(dataCount))
	case v2 != nil:
		return c.startValues(v2.int(dataCount), v2.int(dataV2Encoding), levels)
	case v1 == nil:
		return errors.New("a page holds neither values nor a dictionary")
	case c.optional && v1.int(dataLevels) != encodingRuns:
		return fmt.Errorf("%w: its nulls have an obsolete encoding", errors.ErrUnsupported)
	case c.optional:
		levels = c.page.take(c.page.fixed(4))
	}
	return c.startValues(v1.int(dataCount), v1.int(dataEncoding), levels)
}

// valueCost bounds the bytes that a value of a dictionary, or one stored as a
// difference, takes while its page is read.
const valueCost = 64

func (c *chunk) reserve(count int64) error {
	if count < 0 || count > c.file.Room() {
		return errors.New("a page claims more values than the file could hold")
	}
	return textfile.CheckMemory(c.file.Name, valueCost*count)
}

func (c *chunk) readDictionary(count int64) error {
	err := c.reserve(count)
	next := c.page.values(c.column, encodingPlain, count)
	for c.dictionary = nil; err == nil && count > 0; count, err = count-1, c.page.err {
		c.dictionary = append(c.dictionary, c.spell(next()))
	}
	return err
}

func (c *chunk) startValues(count, encoding int64, levels []byte) error {
	c.left, c.present = count, c.page.runs(levels, 1)
	if len(c.page.rest) == 0 {
		encoding = encodingPlain // The page has only nulls.
	}
	if encoding != encodingDictionary && encoding != encodingOldDictionary {
		if err := c.reserve(count); err != nil {
			return err
		}
		next := c.page.values(c.column, encoding, count)
		c.value = func() string { return c.spell(next()) }
		return nil
	}
	width := c.page.fixed(1)
	index := c.page.runs(c.page.rest, width)
	c.value = func() string {
		if k := index(); k < int64(len(c.dictionary)) {
			return c.dictionary[k]
		}
		c.page.fail(errors.New("a value is missing from its dictionary"))
		return ""
	}
	return nil
}

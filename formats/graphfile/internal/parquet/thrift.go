package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/lehr-solver/lehr/internal/textfile"
)

var errShort = errors.New("a part is shorter than it should be")

// cursor walks bytes. Its methods keep the first error and give zeros after it.
type cursor struct {
	rest []byte
	err  error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *cursor) take(size int64) (data []byte) {
	if size < 0 || size > int64(len(c.rest)) {
		c.fail(errShort)
	}
	if c.err == nil {
		data, c.rest = c.rest[:size], c.rest[size:]
	}
	return data
}

func littleEndian(data []byte) uint64 {
	var word [8]byte
	copy(word[:], data)
	return binary.LittleEndian.Uint64(word[:])
}

func (c *cursor) fixed(size int64) int64 { return int64(littleEndian(c.take(size))) }

func (c *cursor) uvarint() uint64 {
	v, size := binary.Uvarint(c.rest)
	if size <= 0 {
		c.fail(errShort)
	}
	if c.take(int64(size)); c.err != nil {
		return 0
	}
	return v
}

func (c *cursor) zigzag() int64 {
	v := c.uvarint()
	return int64(v>>1) ^ -int64(v&1)
}

// record is a struct in Thrift's compact protocol, by the numbers of its fields.
// A field that is absent or of another type reads as zero.
type record []field

type field struct {
	id    int64
	value any // int64, []byte, []any or record
}

func get[T any](r record, id int64) (value T, found bool) {
	for _, f := range r {
		if f.id == id {
			value, found = f.value.(T)
		}
	}
	return value, found
}

func (r record) int(id int64) int64 {
	v, _ := get[int64](r, id)
	return v
}

func (r record) record(id int64) record {
	v, _ := get[record](r, id)
	return v
}

func (r record) records(id int64) (all []record) {
	list, _ := get[[]any](r, id)
	for _, item := range list {
		v, _ := item.(record)
		all = append(all, v)
	}
	return all
}

// Types of the compact protocol.
const (
	thriftTrue = 1 + iota
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftStruct = 12
)

func (c *cursor) record(depth int) record {
	r := record{}
	for id := int64(0); ; {
		head := c.fixed(1)
		if head == 0 {
			return r
		}
		if id += head >> 4; head>>4 == 0 {
			id = c.zigzag()
		}
		// A field holds a truth value in its type.
		if kind := head & 15; kind == thriftTrue || kind == thriftFalse {
			r = append(r, field{id, thriftFalse - kind})
		} else {
			r = append(r, field{id, c.value(kind, depth+1)})
		}
	}
}

func (c *cursor) value(kind int64, depth int) any {
	if depth > textfile.MaxDepth {
		c.fail(errors.New("its description is nested too deeply"))
	}
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		return c.fixed(1)
	case thriftInt16, thriftInt32, thriftInt64:
		return c.zigzag()
	case thriftDouble:
		return c.take(8)
	case thriftBinary:
		return c.take(int64(c.uvarint()))
	case thriftList:
		head := c.fixed(1)
		size := uint64(head >> 4)
		if size == 15 {
			size = c.uvarint()
		}
		var list []any
		for ; size > 0 && c.err == nil; size-- {
			list = append(list, c.value(head&15, depth+1))
		}
		return list
	case thriftStruct:
		return c.record(depth)
	}
	c.fail(fmt.Errorf("its description has a field of the unknown type %d", kind))
	return nil
}

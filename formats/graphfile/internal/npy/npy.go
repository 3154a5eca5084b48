// Package npy reads the arrays that NumPy saves.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// Array is the content of a .npy file.
type Array struct {
	Shape []int
	// Len is the number of elements.
	Len int
	// ByColumn tells that the first index changes fastest.
	ByColumn bool

	kind  byte // NumPy's letter for the type
	size  int
	order binary.ByteOrder
	data  []byte
}

var keys = sync.OnceValue(func() (k struct{ descr, shape *regexp.Regexp }) {
	k.descr = regexp.MustCompile(`'descr':\s*'([<>|=])([a-zA-Z])(\d{0,4})`)
	k.shape = regexp.MustCompile(`'shape':\s*\(([\d\sL,]*)\)`)
	return k
})

var errDamaged = errors.New("is damaged or cut short")

// Parse reads an array of real numbers or of text. An error is a predicate, to
// follow the array's name.
func Parse(raw []byte) (*Array, error) {
	rest, found := bytes.CutPrefix(raw, []byte("\x93NUMPY"))
	if !found || len(rest) < 6 {
		return nil, errDamaged
	}
	start, length := 4, uint64(binary.LittleEndian.Uint16(rest[2:]))
	if rest[0] > 1 {
		start, length = 6, uint64(binary.LittleEndian.Uint32(rest[2:]))
	}
	if length > uint64(len(rest)-start) {
		return nil, errDamaged
	}
	header := string(rest[start:][:length])
	a := &Array{Len: 1, ByColumn: strings.Contains(header, "'fortran_order': True"), order: binary.LittleEndian, data: rest[start+len(header):]}
	descr, shape := keys().descr.FindStringSubmatch(header), keys().shape.FindStringSubmatch(header)
	if shape == nil {
		return nil, errDamaged
	} else if descr == nil {
		return nil, errors.New("holds records, not numbers")
	}
	if err := a.setType(descr[1], descr[2], descr[3]); err != nil {
		return nil, err
	}
	for _, field := range strings.FieldsFunc(shape[1], func(r rune) bool { return r < '0' || r > '9' }) {
		n, err := strconv.Atoi(field)
		if err != nil || n > 0 && a.Len > len(a.data)/n {
			return nil, errDamaged
		}
		a.Shape, a.Len = append(a.Shape, n), a.Len*n
	}
	if int64(a.Len)*int64(a.size) != int64(len(a.data)) {
		return nil, errDamaged
	}
	return a, nil
}

func (a *Array) setType(order, kind, size string) error {
	if order == ">" {
		a.order = binary.BigEndian
	}
	a.kind = kind[0]
	a.size, _ = strconv.Atoi(size)
	switch name := kind + size; name {
	case "b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8":
	default:
		if a.kind == 'U' {
			a.size *= 4
		} else if a.kind != 'S' {
			return fmt.Errorf("has the type %s, not real numbers of up to 64 bits; convert it with astype(float)", textfile.Quote(name))
		}
	}
	return nil
}

// IsText reports whether the elements are strings.
func (a *Array) IsText() bool { return a.kind == 'S' || a.kind == 'U' }

// IsWhole reports whether the elements are integers, which At rounds beyond 2^53.
func (a *Array) IsWhole() bool { return a.kind == 'i' || a.kind == 'u' }

// Text returns an array that is one word in ASCII.
func (a *Array) Text() string { return strings.ReplaceAll(string(a.data), "\x00", "") }

// At returns element k of an array of numbers.
func (a *Array) At(k int) float64 {
	var bits uint64
	switch data := a.data[k*a.size:]; a.size {
	case 1:
		bits = uint64(data[0])
	case 2:
		bits = uint64(a.order.Uint16(data))
	case 4:
		bits = uint64(a.order.Uint32(data))
	case 8:
		bits = a.order.Uint64(data)
	}
	switch spare := 64 - 8*a.size; {
	case a.kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case a.kind != 'f':
		return float64(bits)
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

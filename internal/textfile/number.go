package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// ErrNotFinite marks a field that spells NaN or infinity or overflows a float64.
var ErrNotFinite = errors.New("is not a finite number")

// Int parses a whole number. It also takes "3.0" and "3e2", which is how NumPy
// and spreadsheets write integers. The error quotes the field.
func Int(field []byte) (int, error) {
	if n, ok := smallInt(field); ok {
		return n, nil
	}
	x, err := Float(field)
	if err != nil || x != math.Trunc(x) {
		return 0, fmt.Errorf("%s is not a whole number", Quote(field))
	}
	if math.Abs(x) >= min(1<<53, math.MaxInt) {
		return 0, fmt.Errorf("%s is too large", Quote(field))
	}
	return int(x), nil
}

// Float parses a finite decimal number, with an optional exponent (Fortran's D
// too) and an ASCII or typographic minus. The error quotes the field.
func Float(field []byte) (float64, error) {
	if n, ok := smallInt(field); ok {
		return float64(n), nil
	}
	x, err := strconv.ParseFloat(string(field), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(string(bytes.Map(plainNumberRune, field)), 64)
	}
	// Go's own syntax is wider than any data file's: "0x10p0" and "1_0" are names.
	if errors.Is(err, strconv.ErrSyntax) || bytes.ContainsAny(field, "xX_") {
		return 0, fmt.Errorf("%s is not a number", Quote(field))
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%s %w", Quote(field), ErrNotFinite)
	}
	return x, nil
}

// CommaFloat is [Float] for a number written with a decimal comma. The caller
// decides that the comma is not a thousands separator.
func CommaFloat(field []byte) (float64, error) {
	if x, err := Float(bytes.Replace(field, []byte(","), []byte("."), 1)); err == nil {
		return x, nil
	}
	return Float(field)
}

func plainNumberRune(r rune) rune {
	switch r {
	case '\u2212':
		return '-'
	case 'd', 'D':
		return 'e'
	}
	return r
}

// smallInt parses the common case: an optional minus and up to nine digits.
func smallInt(field []byte) (n int, ok bool) {
	sign := 1
	if len(field) > 0 && field[0] == '-' {
		sign, field = -1, field[1:]
	}
	if len(field) == 0 || len(field) > 9 {
		return 0, false
	}
	for _, b := range field {
		if b-'0' > 9 {
			return 0, false
		}
		n = 10*n + int(b-'0')
	}
	return sign * n, true
}

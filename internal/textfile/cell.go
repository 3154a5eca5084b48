package textfile

import (
	"bytes"
	"strconv"
	"strings"
	"unicode"
)

// Cell returns a user's text as one field of CSV or TSV that is harmless in a
// spreadsheet and on a terminal. [Split] and [Unescape] get the text back.
func Cell(text string) string { return QuoteField(protect(text), "") }

// QuoteField quotes text if any reader of tables could take it for more or less
// than one field, or if it holds one of the characters in also.
func QuoteField(text, also string) string {
	if !strings.ContainsAny(text, "\",;|#%/{[\t\n\u00a0\ufeff") && !strings.ContainsAny(text, also) && text == strings.TrimSpace(text) {
		return text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

// protect makes text harmless in a spreadsheet and on a terminal. Text that
// would be a formula or holds control characters gets an apostrophe in front and
// Go's escapes within. So does text that starts with an apostrophe, which lets
// Unescape undo it all.
func protect(text string) string {
	start := strings.TrimLeftFunc(text, unicode.IsSpace)
	risky := start != "" && strings.ContainsRune("=+-@'", rune(start[0]))
	if risky && start[0] == '-' {
		risky = len(text) < 2 || strings.Trim(text[1:], "0123456789.") != ""
	}
	if !risky && !strings.ContainsFunc(text, IsControl) {
		return text
	}
	return Escape(text)
}

// Escape puts an apostrophe before text, and Go's escapes in the place of its
// backslashes and control characters.
func Escape(text string) string {
	return "'" + Printable(strings.ReplaceAll(text, `\`, `\\`))
}

// Unescape undoes [Escape], and returns any other text as it is.
func Unescape(text []byte) []byte {
	rest, found := bytes.CutPrefix(text, []byte("'"))
	if !found {
		return text
	}
	plain, err := strconv.Unquote(`"` + strings.ReplaceAll(string(rest), `"`, `\"`) + `"`)
	if err != nil {
		return text
	}
	return []byte(plain)
}

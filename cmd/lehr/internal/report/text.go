package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/lehr-solver/lehr/internal/textfile"
)

// clip makes control characters visible, and cuts text to a number of runes.
func clip(text string, runes int) string {
	for at := range text {
		if runes--; runes < 0 {
			return textfile.Printable(text[:at]) + "…"
		}
	}
	return textfile.Printable(text)
}

func shortName(text string) string { return clip(text, 60) }

func longText(text string) string { return clip(strings.ReplaceAll(text, "\n", " "), 1000) }

// grouped writes a count with commas between the thousands.
func grouped(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Count returns a Fact about a whole number.
func Count(name string, n int) Fact { return Fact{name, grouped(n)} }

func plural(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return grouped(n) + " " + many
}

func pixels(v float64) string { return strconv.FormatFloat(v, 'f', 1, 64) }

func threeDigits(v float64) string { return strconv.FormatFloat(v, 'g', 3, 64) }

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

func duration(d time.Duration) string {
	switch s := d.Seconds(); {
	case s < 0.9995e-3:
		return threeDigits(s*1e6) + " µs"
	case s < 0.9995:
		return threeDigits(s*1e3) + " ms"
	case s < 100:
		return threeDigits(s) + " s"
	default:
		return grouped(int(s+0.5)) + " s"
	}
}

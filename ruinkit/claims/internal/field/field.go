// Package field reads one cell of a table as a number or a date.
//
// A cell such as 1.234 or 01/02/2024 has several readings. The parsers return
// them all, and leave the choice to a caller that has seen the whole column.
package field

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Kind is what a cell holds.
type Kind int

// The kinds of cell. Empty includes the usual signs for a missing value.
const (
	Empty Kind = iota
	Text
	Numeric
	Dated
)

// Classify returns the kind of a trimmed cell. Digits alone are never a date.
func Classify(cell string) Kind {
	if Missing(cell) {
		return Empty
	}
	if _, ok := ParseNumber(cell); ok {
		return Numeric
	}
	if _, ok := ParseDate(cell); ok {
		return Dated
	}
	return Text
}

// Typed reports whether the kind is a number or a date.
func (k Kind) Typed() bool { return k >= Numeric }

// Missing reports whether a trimmed cell is empty or stands for no value.
func Missing(cell string) bool {
	if cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(strings.Trim(cell, "-–—=_:+.? ")) {
	case "", "na", "n/a", "n.a", "nan", "nat", "null", "none", "nil", "missing", "unknown", "#n/a", "#nv", `\n`, "k.a":
		return true
	}
	return false
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// plain replaces full-width forms, special spaces, dashes and apostrophes by
// those of ASCII, and drops invisible marks.
func plain(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return strings.TrimSpace(strings.Map(plainRune, width.Fold.String(s)))
		}
	}
	return s
}

func plainRune(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r):
		return -1
	case r == '−' || unicode.Is(unicode.Pd, r):
		return '-'
	case r == '’':
		return '\''
	}
	return r
}

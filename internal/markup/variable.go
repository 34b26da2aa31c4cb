package markup

import (
	"slices"
	"unicode"
)

// IsVariable reports whether the letter at i is set in italics: a small Greek
// letter, a Latin letter on its own, or one of two in a script.
func IsVariable(runes []rune, i int, script bool) bool {
	latin := func(k int) bool { return k >= 0 && k < len(runes) && unicode.Is(unicode.Latin, runes[k]) }
	is := func(k int, options ...rune) bool {
		return k >= 0 && k < len(runes) && slices.Contains(options, runes[k])
	}
	if !latin(i) {
		return unicode.Is(unicode.Greek, runes[i]) && unicode.IsLower(runes[i])
	}
	from, to := i, i+1
	for latin(from - 1) {
		from--
	}
	for latin(to) {
		to++
	}
	switch {
	case script:
		return to-from <= 2
	case to-from > 1:
		return false
	case is(i-1, '\'', '’', '.') && latin(i-2), is(i+1, '.') && latin(i+2): // Howard's, i.e.
		return false
	}
	article := (is(i, 'a') || is(i, 'A') && i == 0) && is(i+1, ' ') && latin(i+2) && latin(i+3)
	return !article
}

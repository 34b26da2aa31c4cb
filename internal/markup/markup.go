// Package markup reads the markup of labels, captions, claims and table cells.
//
// There are two constructs: _{...} is a subscript and ^{...} a superscript, and
// they nest. Everything else is text, including _ and ^ without a brace, a
// brace that is never closed, and # $ \ < > & and quotes. Greek letters, symbols
// and accents (r̂, F̄, r̃) are written in Unicode.
package markup

import (
	"html"
	"strings"
	"unicode/utf8"
)

// Kind says where a span stands on the line.
type Kind int

// The kinds of span.
const (
	Text Kind = iota
	Sub
	Super
)

// Span is a run of Text, or a script made of the Inner spans.
type Span struct {
	Kind  Kind
	Text  string
	Inner []Span
}

// maxDepth is the nesting beyond which scripts are left as text.
const maxDepth = 4

// Parse splits s into spans. Every string is valid.
func Parse(s string) []Span { return parse(s, maxDepth) }

func parse(s string, depth int) []Span {
	var spans []Span
	closing := closingBraces(s)
	start := 0
	for i := 0; i < len(s) && depth > 0; i++ {
		end, closed := closing[i+1]
		if !closed || s[i] != '_' && s[i] != '^' {
			continue
		}
		if start < i {
			spans = append(spans, Span{Text: s[start:i]})
		}
		kind := Sub
		if s[i] == '^' {
			kind = Super
		}
		spans = append(spans, Span{Kind: kind, Inner: parse(s[i+2:end], depth-1)})
		i, start = end, end+1
	}
	if start < len(s) {
		spans = append(spans, Span{Text: s[start:]})
	}
	return spans
}

// closingBraces maps the position of each opening brace to that of its partner.
func closingBraces(s string) map[int]int {
	closing := map[int]int{}
	var open []int
	for i := range len(s) {
		switch {
		case s[i] == '{':
			open = append(open, i)
		case s[i] == '}' && len(open) > 0:
			closing[open[len(open)-1]] = i
			open = open[:len(open)-1]
		}
	}
	return closing
}

// HTML returns s as HTML in which only the scripts are tags. Dollars and
// backslashes get elements of their own, so that MathJax finds no formula.
func HTML(s string) string {
	shield := strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`)
	return render(Parse(s),
		func(text string) string { return shield.Replace(html.EscapeString(text)) },
		func(kind Kind, inner string) string {
			if kind == Sub {
				return "<sub>" + inner + "</sub>"
			}
			return "<sup>" + inner + "</sup>"
		})
}

// Plain returns s for a terminal: ψ_{n} becomes ψ_n and e^{−Rx} becomes e^(−Rx).
func Plain(s string) string {
	return render(Parse(s),
		func(text string) string { return text },
		func(kind Kind, inner string) string {
			if utf8.RuneCountInString(inner) != 1 {
				inner = "(" + inner + ")"
			}
			if kind == Sub {
				return "_" + inner
			}
			return "^" + inner
		})
}

func render(spans []Span, text func(string) string, script func(Kind, string) string) string {
	var b strings.Builder
	for _, span := range spans {
		if span.Kind == Text {
			b.WriteString(text(span.Text))
		} else {
			b.WriteString(script(span.Kind, render(span.Inner, text, script)))
		}
	}
	return b.String()
}

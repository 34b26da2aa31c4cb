package table

import (
	"sort"
	"strings"
)

// splitter cuts a line into cells.
type splitter struct {
	separator string   // empty for one column, a space for blanks
	gap       int      // how many blanks separate cells; a tab always does
	spans     [][2]int // where the columns lie, if they are aligned
}

// split appends the line's cells, and reports whether its last quote is open.
func (s splitter) split(cells []string, line string) (_ []string, open bool) {
	if s.separator == " " {
		return s.splitBlanks(cells, line), false
	}
	if s.separator == "\t" && !strings.ContainsAny(line, "\t\"") { // an editor may have made spaces of the tabs
		return splitter{gap: 2}.splitBlanks(cells, line), false
	}
	for more := true; more; {
		var cell string
		if rest, isQuoted := strings.CutPrefix(strings.TrimPrefix(strings.TrimLeft(line, " "), "="), `"`); isQuoted {
			end := closingQuote(rest)
			if end < 0 {
				return cells, true
			}
			cell, line = strings.ReplaceAll(rest[:end], `""`, `"`), rest[end+1:]
		}
		tail := line
		if more = s.separator != ""; more {
			tail, line, more = strings.Cut(line, s.separator)
		}
		cells = append(cells, strings.TrimSpace(cell+tail))
	}
	return cells, false
}

// closingQuote returns the place of the first quote that is not doubled, or −1.
func closingQuote(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] == '"' {
			if i++; i == len(s) || s[i] != '"' {
				return i - 1
			}
		}
	}
	return -1
}

// words visits the stretches of text between gaps, with their places on the page.
func words(line string, gap int, visit func(word string, from, to int)) {
	if rest, ok := strings.CutPrefix(line, "# "); ok && !strings.ContainsAny(rest, "0123456789") {
		line = "  " + rest // a header written as a comment
	}
	start, end, from, to, column := -1, 0, 0, 0, 0
	flush := func() {
		if start >= 0 {
			visit(strings.Trim(strings.TrimSpace(line[start:end]), `"`), from, to)
		}
		start = -1
	}
	quoted := false
	for i, r := range line {
		if end < 0 {
			end = i
		}
		switch column++; {
		case r == '\t':
			column = (column + 7) / 8 * 8
			flush()
		case r != ' ' || quoted:
			quoted = r == '"' && start < 0 || r != '"' && quoted
			if start < 0 {
				start, from = i, column-1
			}
			end, to = -1, column
		case column-to >= gap:
			flush()
		}
	}
	if end < 0 {
		end = len(line)
	}
	flush()
}

// maxAlignedCell is the length after which a cell of aligned text is cut short.
const maxAlignedCell = 200

// splitBlanks cuts at gaps. In aligned text each word goes to the nearest column,
// unless the line strays from the columns and its gaps give a cell for each.
func (s splitter) splitBlanks(cells []string, line string) []string {
	words(line, s.gap, func(word string, _, _ int) { cells = append(cells, word) })
	if s.spans == nil || strings.Contains(line, `"`) {
		return cells
	}
	columns, inside := make([]string, len(s.spans)), true
	words(line, 1, func(word string, from, to int) {
		j := sort.Search(len(s.spans)-1, func(j int) bool { return from+to <= s.spans[j][1]+s.spans[j+1][0] })
		inside = inside && s.spans[j][0] <= from && to <= s.spans[j][1]
		if columns[j] == "" {
			columns[j] = word
		} else if len(columns[j]) < maxAlignedCell {
			columns[j] += " " + word
		}
	})
	if !inside && len(cells) == len(columns) {
		return cells
	}
	return columns
}

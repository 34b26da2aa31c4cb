package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

func openText(file *io.SectionReader, start []byte, o Options) (*Table, error) {
	source, err := newText(file, start, o.Encoding)
	if err != nil {
		return nil, err
	}
	t := &Table{}
	if t.Lines, err = source.count(); err != nil {
		return nil, err
	}
	var head []string
	size := 0
	err = source.lines(func(_ int, line string) error {
		head, size = append(head, line), size+len(line)
		if len(head) == headRows || size > headBytes {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	s, err := chooseSplitter(head, o.Separator)
	if err != nil {
		return nil, err
	}
	r := &rows{text: source, splitter: s}
	t.Separator, t.Aligned, t.Each, t.Describe = s.separator, s.spans != nil, r.each, r.describe
	return t, t.readHead()
}

func chooseSplitter(head []string, separator string) (splitter, error) {
	if separator == "" && len(head) > 0 { // Excel's way to declare it
		if declared, ok := strings.CutPrefix(strings.Trim(head[0], `"`), "sep="); ok && len(declared) == 1 {
			separator = declared
		}
	}
	switch {
	case separator == "":
		return best(head, slices.Concat(delimited("\t", ";", "|", ","), spaced(head), delimited(""))), nil
	case separator == " ":
		return best(head, spaced(head)), nil
	case separator == "tab" || separator == `\t`:
		return splitter{separator: "\t"}, nil
	case utf8.RuneCountInString(separator) != 1 || separator == `"`:
		return splitter{}, guard.Invalid(`the option Separator is %q; it must be "tab" or one character other than a quote`, separator)
	}
	return splitter{separator: separator}, nil
}

// rows joins and splits the lines of a text.
type rows struct {
	*text
	splitter
	joined [2]int // the first and last line of the longest row with a quoted line end
}

func (r *rows) each(visit func(Row) error) error {
	var row Row
	var pending strings.Builder // the lines of a row whose quote is still open
	err := r.lines(func(number int, line string) error {
		if pending.Len() == 0 {
			row.Line = number
		} else {
			pending.WriteString(line)
			if pending.Len() > maxLine {
				return fmt.Errorf("%w: the quote on line %d is not closed within 1 MiB", estimate.ErrLimit, row.Line)
			}
			// Split the whole row again only if this line ends it.
			if _, open := r.split(row.Cells[:0], `"`+line); open {
				pending.WriteByte('\n')
				return nil
			}
			line = pending.String()
			pending.Reset()
			if number-row.Line > r.joined[1]-r.joined[0] {
				r.joined = [2]int{row.Line, number}
			}
		}
		var open bool
		if row.Cells, open = r.split(row.Cells[:0], line); open {
			pending.WriteString(line + "\n")
			return nil
		}
		return visit(row)
	})
	if err == nil && pending.Len() > 0 {
		return guard.Invalid("the quote on line %d is never closed", row.Line)
	}
	return err
}

func (r *rows) describe() (format string, warnings []string) {
	encoding := r.name
	if r.legacy > 0 {
		encoding = "Windows-1252"
		warnings = append(warnings, fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; if names look wrong, set the option Encoding", r.legacy))
	}
	if r.joined[0] > 0 {
		warnings = append(warnings, fmt.Sprintf("quoted text runs over line ends, at its longest from line %d to line %d", r.joined[0], r.joined[1]))
	}
	how, known := map[string]string{
		"": "in one column", "\t": "separated by tabs", ";": "separated by semicolons", ",": "separated by commas", " ": "separated by blanks",
	}[r.separator]
	if r.spans != nil {
		how = "in aligned columns"
	} else if !known {
		how = "separated by " + r.separator
	}
	return encoding + " text " + how, warnings
}

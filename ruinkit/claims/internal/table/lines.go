package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

// text is a file and its encoding.
type text struct {
	file     *io.SectionReader
	name     string
	encoding encoding.Encoding // nil for UTF-8, with Windows-1252 for a line that is not
	legacy   int               // the first such line
}

func newText(file *io.SectionReader, start []byte, name string) (*text, error) {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	var zeros [2]int // at even and odd places
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	t := &text{file: file, name: "UTF-8"}
	switch {
	case name != "":
		found, err := htmlindex.Get(name)
		if err != nil {
			return nil, guard.Invalid("the option Encoding is %q; use a name such as utf-8, windows-1250 or shift_jis", name)
		}
		t.name, t.encoding = name, found
	case has("\xff\xfe\x00\x00") || has("\x00\x00\xfe\xff"):
		t.name, t.encoding = "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe") || has("\xfe\xff") || zeros[1] > len(start)/4 && zeros[0] < zeros[1]/8:
		t.name, t.encoding = "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(start)/4 && zeros[1] < zeros[0]/8:
		t.name, t.encoding = "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return t, nil
}

// count returns about how many lines there are, far faster than reading them.
func (t *text) count() (int, error) {
	buffer := make([]byte, 1<<16)
	feeds, returns := 1, 1
	for at := int64(0); at < t.file.Size(); at += int64(len(buffer)) {
		n, err := t.file.ReadAt(buffer, at)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		feeds += bytes.Count(buffer[:n], []byte{'\n'})
		returns += bytes.Count(buffer[:n], []byte{'\r'})
		if max(feeds, returns) > MaxLines+1 {
			return 0, fmt.Errorf("%w: the file has more than %d lines", estimate.ErrLimit, MaxLines)
		}
	}
	return max(feeds, returns), nil
}

// lines visits the decoded lines, numbered from 1.
func (t *text) lines(visit func(number int, line string) error) error {
	var r io.Reader = io.NewSectionReader(t.file, 0, t.file.Size())
	if t.encoding != nil {
		r = t.encoding.NewDecoder().Reader(r)
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), maxLine)
	scanner.Split(anyLineEnd)
	number := 1
	for ; scanner.Scan(); number++ {
		line := scanner.Text()
		if strings.IndexByte(line, 0) >= 0 {
			return guard.Invalid("line %d holds a zero byte: the file is not text, or needs the option Encoding", number)
		}
		line = strings.TrimSuffix(strings.TrimPrefix(line, "\ufeff"), "\x1a") // as left by joining files, and by DOS
		if !utf8.ValidString(line) {
			line, _ = charmap.Windows1252.NewDecoder().String(line) // decodes any bytes
			if t.legacy == 0 {
				t.legacy = number
			}
		}
		if err := visit(number, line); err != nil {
			return err
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%w: line %d is longer than 1 MiB", estimate.ErrLimit, number)
	}
	return scanner.Err()
}

// anyLineEnd splits at LF, CR LF and CR.
func anyLineEnd(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, b := range data {
		switch {
		case b > '\r':
		case b == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case b == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case b == '\r' || b == '\n':
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

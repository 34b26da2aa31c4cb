package notebook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Bytes encodes the notebook as Jupyter does: sorted keys, an indent of one
// space, text split into lines and no escapes beyond those that JSON requires.
// It refuses a notebook that [Parse] would find too large.
func (nb *Notebook) Bytes() ([]byte, error) {
	cells := make([]any, len(nb.Cells))
	for i, c := range nb.Cells {
		cells[i] = c.object()
	}
	var e encoder
	if err := e.value(with(nb.rest, Object{"cells": cells, "metadata": nb.Metadata}), 0); err != nil {
		return nil, err
	}
	e.WriteByte('\n')
	if e.Len() > MaxSize {
		return nil, errTooLarge
	}
	return e.Bytes(), nil
}

func (c *Cell) object() Object {
	if !known(c.Type) {
		return c.rest
	}
	fields := with(c.rest, Object{"cell_type": c.Type, "source": lines(c.Source), "metadata": c.Metadata})
	if c.Type == Code {
		fields["execution_count"] = nil
		if c.Count > 0 {
			fields["execution_count"] = c.Count
		}
		outputs := make([]any, len(c.Outputs))
		for i, out := range c.Outputs {
			outputs[i] = out.object()
		}
		fields["outputs"] = outputs
	}
	return fields
}

func (o Output) object() Object {
	switch o.Type {
	case Stream:
		return with(o.rest, Object{"output_type": o.Type, "name": o.Name, "text": lines(o.Text)})
	case Display, Result:
		data := maps.Clone(o.Data)
		for mime, value := range data {
			text, ok := value.(string)
			if ok && (strings.HasPrefix(mime, "text/") || mime == "image/svg+xml" || mime == "application/javascript") {
				data[mime] = lines(text)
			}
		}
		return with(o.rest, Object{"output_type": o.Type, "data": data, "metadata": o.Metadata})
	}
	return o.rest
}

func with(rest, fields Object) Object {
	all := Object{}
	maps.Copy(all, rest)
	maps.Copy(all, fields)
	return all
}

// lines splits text after each line break that Python's str.splitlines knows.
func lines(text string) []any {
	var out []any
	for text != "" {
		end := strings.IndexAny(text, "\n\r\v\f\x1c\x1d\x1e\u0085\u2028\u2029")
		if end < 0 {
			return append(out, text)
		}
		_, n := utf8.DecodeRuneInString(text[end:])
		if strings.HasPrefix(text[end:], "\r\n") {
			n = 2
		}
		out, text = append(out, text[:end+n]), text[end+n:]
	}
	return out
}

// encoder writes JSON as Python's json module does. encoding/json cannot: it
// always escapes U+2028 and U+2029.
type encoder struct{ bytes.Buffer }

func (e *encoder) value(value any, depth int) error {
	switch v := value.(type) {
	case string:
		e.text(v)
	case json.Number:
		e.WriteString(string(v))
	case float64:
		return e.number(v)
	case nil:
		e.WriteString("null")
	case bool, int:
		fmt.Fprint(e, v)
	case []any:
		return e.list('[', ']', len(v), depth, func(i int) error { return e.value(v[i], depth+1) })
	case Object:
		keys := slices.Sorted(maps.Keys(v))
		return e.list('{', '}', len(keys), depth, func(i int) error {
			e.text(keys[i])
			e.WriteString(": ")
			return e.value(v[keys[i]], depth+1)
		})
	default:
		data, err := json.Marshal(v)
		if err != nil {
			return err
		}
		plain, err := decode(data)
		if err != nil {
			return err
		}
		return e.value(plain, depth)
	}
	return nil
}

// number writes x as Python would write it back, so that saving in Jupyter changes nothing.
func (e *encoder) number(x float64) error {
	text, err := json.Marshal(x)
	if x == 0 {
		text = []byte("0") // never -0
	} else if math.Abs(x) < 1e-4 {
		text = strconv.AppendFloat(nil, x, 'e', -1, 64)
	}
	e.Write(text)
	return err
}

func (e *encoder) list(open, shut byte, n, depth int, item func(int) error) error {
	e.WriteByte(open)
	for i := range n {
		if i > 0 {
			e.WriteByte(',')
		}
		e.newline(depth + 1)
		if err := item(i); err != nil {
			return err
		}
		if e.Len() > MaxSize {
			return errTooLarge
		}
	}
	if n > 0 {
		e.newline(depth)
	}
	e.WriteByte(shut)
	return nil
}

func (e *encoder) newline(depth int) {
	e.WriteByte('\n')
	for range depth {
		e.WriteByte(' ')
	}
}

func (e *encoder) text(s string) {
	e.WriteByte('"')
	for _, r := range s {
		if r >= ' ' && r != '"' && r != '\\' {
			e.WriteRune(r)
		} else if i := strings.IndexRune("\"\\\n\r\t\b\f", r); i >= 0 {
			e.WriteByte('\\')
			e.WriteByte(`"\nrtbf`[i])
		} else {
			fmt.Fprintf(e, `\u%04x`, r)
		}
	}
	e.WriteByte('"')
}

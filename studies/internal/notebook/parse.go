package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxDepth bounds the nesting of JSON values, whose indentation would otherwise
// make a small file enormous when it is written back.
const maxDepth = 200

// Parse decodes a notebook. An error names the place: a line and column for bad
// JSON, or a cell, output and field, counted from 1, for a bad structure.
func Parse(data []byte) (*Notebook, error) {
	value, err := decode(data)
	if err != nil {
		return nil, err
	}
	top, ok := value.(Object)
	if !ok {
		return nil, fmt.Errorf("a notebook is a JSON object, not %s", kind(value))
	}
	var version [2]int
	for i, key := range []string{"nbformat", "nbformat_minor"} {
		if version[i], ok = count(top[key]); !ok {
			return nil, wrong(top, key, "a whole number")
		}
		if version[0] != 4 {
			return nil, fmt.Errorf("nbformat %d is not supported: convert the notebook to nbformat 4", version[0])
		}
	}
	nb := &Notebook{rest: top}
	if nb.Metadata, err = takeObject(top, "metadata"); err != nil {
		return nil, err
	}
	cells, ok := top["cells"].([]any)
	if !ok {
		return nil, wrong(top, "cells", "a list")
	}
	delete(top, "cells")
	for i, v := range cells {
		c, err := parseCell(v)
		if err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, err)
		}
		nb.Cells = append(nb.Cells, c)
	}
	if version[1] >= 5 {
		nb.nameCells()
	}
	return nb, nil
}

func decode(data []byte) (any, error) {
	if len(data) > MaxSize {
		return nil, errTooLarge
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	for at := 0; at < len(data); {
		r, n := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && n == 1 {
			return nil, fmt.Errorf("%s: the text is not UTF-8", place(data, at))
		}
		at += n
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	var value any
	var syntax *json.SyntaxError
	switch err := dec.Decode(&value); {
	case errors.As(err, &syntax):
		at := max(int(syntax.Offset)-1, 0)
		if bytes.HasPrefix(data[at:], []byte("<<<<<<<")) {
			return nil, fmt.Errorf("%s: an unresolved merge conflict", place(data, at))
		}
		return nil, fmt.Errorf("%s: not JSON: %w", place(data, at), err)
	case errors.Is(err, io.EOF):
		return nil, errors.New("the file is empty")
	case err != nil:
		return nil, fmt.Errorf("%s: the file ends too early", place(data, len(data)))
	}
	if tail := bytes.TrimLeft(data[dec.InputOffset():], " \t\r\n"); len(tail) > 0 {
		return nil, fmt.Errorf("%s: text after the end of the notebook", place(data, len(data)-len(tail)))
	}
	if depth(value) > maxDepth {
		return nil, fmt.Errorf("values are nested more than %d deep", maxDepth)
	}
	return value, nil
}

func depth(value any) int {
	inner := 0
	switch v := value.(type) {
	case Object:
		for _, x := range v {
			inner = max(inner, depth(x))
		}
	case []any:
		for _, x := range v {
			inner = max(inner, depth(x))
		}
	}
	return inner + 1
}

func place(data []byte, offset int) string {
	before := data[:offset]
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, column+1)
}

func parseCell(value any) (*Cell, error) {
	fields, ok := value.(Object)
	if !ok {
		return nil, fmt.Errorf("must be an object, not %s", kind(value))
	}
	c := &Cell{rest: fields}
	if c.Type, ok = fields["cell_type"].(string); !ok {
		return nil, wrong(fields, "cell_type", "a string")
	}
	if !known(c.Type) {
		return c, nil
	}
	var err error
	if c.Source, err = takeText(fields, "source"); err != nil {
		return nil, err
	}
	if c.Metadata, err = takeObject(fields, "metadata"); err != nil {
		return nil, err
	}
	if c.Type != Code {
		return c, nil
	}
	if n := fields["execution_count"]; n != nil {
		if c.Count, ok = count(n); !ok {
			return nil, wrong(fields, "execution_count", "a whole number or null")
		}
	}
	outputs, ok := fields["outputs"].([]any)
	if !ok && fields["outputs"] != nil {
		return nil, wrong(fields, "outputs", "a list")
	}
	delete(fields, "outputs")
	for i, v := range outputs {
		out, err := parseOutput(v)
		if err != nil {
			return nil, fmt.Errorf("output %d: %w", i+1, err)
		}
		c.Outputs = append(c.Outputs, out)
	}
	return c, nil
}

func parseOutput(value any) (out Output, err error) {
	fields, ok := value.(Object)
	if !ok {
		return out, fmt.Errorf("must be an object, not %s", kind(value))
	}
	out.rest = fields
	if out.Type, ok = fields["output_type"].(string); !ok {
		return out, wrong(fields, "output_type", "a string")
	}
	switch out.Type {
	case Stream:
		if out.Name, ok = fields["name"].(string); !ok {
			return out, wrong(fields, "name", "a string")
		}
		out.Text, err = takeText(fields, "text")
	case Display, Result:
		if out.Metadata, err = takeObject(fields, "metadata"); err != nil {
			return out, err
		}
		if out.Data, err = takeObject(fields, "data"); err != nil {
			return out, err
		}
		for mime := range out.Data {
			if isJSON(mime) {
				continue
			}
			// Data that is not text is left as it is: its renderer may know better.
			if text, ok := Text(out.Data[mime]); ok {
				out.Data[mime] = text
			}
		}
	}
	return out, err
}

// Text joins a multiline value, which a notebook stores as a string or as a
// list of strings.
func Text(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case []any:
		var b strings.Builder
		for _, line := range v {
			s, ok := line.(string)
			if !ok {
				return "", false
			}
			b.WriteString(s)
		}
		return b.String(), true
	}
	return "", false
}

func takeText(fields Object, key string) (string, error) {
	text, ok := Text(fields[key])
	if !ok {
		return "", wrong(fields, key, "a string or a list of strings")
	}
	delete(fields, key)
	return text, nil
}

// takeObject treats a missing object as an empty one.
func takeObject(fields Object, key string) (Object, error) {
	value, present := fields[key]
	if !present {
		return Object{}, nil
	}
	object, ok := value.(Object)
	if !ok {
		return nil, wrong(fields, key, "an object")
	}
	delete(fields, key)
	return object, nil
}

func count(value any) (int, bool) {
	number, _ := value.(json.Number)
	n, err := strconv.Atoi(string(number))
	return n, err == nil && n >= 0
}

func wrong(fields Object, key, want string) error {
	value, present := fields[key]
	if !present {
		return fmt.Errorf("%q is missing", key)
	}
	return fmt.Errorf("%q must be %s, not %s", key, want, kind(value))
}

func kind(value any) string {
	switch v := value.(type) {
	case Object:
		return "an object"
	case []any:
		if _, ok := Text(v); !ok {
			return "a list of other values"
		}
		return "a list"
	case string:
		return "a string"
	case nil:
		return "null"
	}
	return fmt.Sprintf("%.20s", fmt.Sprint(value))
}

// Package ledger keeps the record of a study's checks: a JSON array with one
// row for each, in the order of the notebooks and their cells.
package ledger

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"example.org/ruin/internal/wire"
	"example.org/ruin/studies/internal/notebook"
)

// A Row is a check and the place that made it.
type Row struct {
	wire.Check
	// Notebook is the notebook's name, and Path its file, with forward slashes,
	// from the root of the study.
	Notebook string `json:"notebook"`
	Path     string `json:"path"`
	// Cell counts every kind of cell, from 1.
	Cell int `json:"cell"`
	// Parameters holds the values that replaced the notebook's defaults.
	Parameters map[string]string `json:"parameters,omitempty"`
}

// Read returns the rows of a ledger. A file that does not exist has none.
func Read(path string) ([]Row, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var rows []Row
	err = json.Unmarshal(data, &rows)
	if i := slices.IndexFunc(rows, func(r Row) bool { return r.Notebook == "" || r.Verdict == "" }); err == nil && i >= 0 {
		err = fmt.Errorf("row %d lacks a notebook or a verdict", i+1)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not a ledger of checks (%w): mend it, or move it away and run every notebook", path, err)
	}
	return rows, nil
}

// Encode returns the content of a ledger's file.
func Encode(rows []Row) ([]byte, error) {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	enc.SetIndent("", "  ")
	err := enc.Encode(append([]Row{}, rows...))
	return b.Bytes(), err
}

// Of returns the rows of one notebook.
func Of(rows []Row, name string) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Notebook != name })
}

// Replace returns the ledger with new rows for one notebook. The result does not
// depend on the order in which notebooks are replaced.
func Replace(rows []Row, name string, fresh []Row) []Row {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Notebook == name })
	rows = append(rows, fresh...)
	slices.SortStableFunc(rows, func(a, b Row) int { return notebook.Order(a.Path, b.Path) })
	return rows
}

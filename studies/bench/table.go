package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// table is a Markdown table whose rows are measured as they are printed.
type table struct {
	columns []column
	rows    []row
}

type column struct {
	heading string
	width   int
}

// row has the cells that name it, and a function that measures the others.
// Cells that come with an error are printed too.
type row struct {
	names   []string
	measure func() ([]string, error)
}

// print measures the rows that match, and goes on after one that fails.
func (t table) print(w io.Writer, pattern *regexp.Regexp) error {
	rows := slices.DeleteFunc(slices.Clone(t.rows), func(r row) bool { return !pattern.MatchString(strings.Join(r.names, " ")) })
	if len(rows) == 0 {
		return errNoRows
	}
	var headings, rules []string
	for _, c := range t.columns {
		headings, rules = append(headings, c.heading), append(rules, strings.Repeat("-", c.width))
	}
	t.line(w, headings)
	t.line(w, rules)
	var failures []error
	for _, r := range rows {
		cells, err := r.measure()
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", strings.Join(r.names, ", "), err))
		}
		if cells == nil {
			cells = append(make([]string, len(t.columns)-len(r.names)-1), "not run")
		}
		t.line(w, slices.Concat(r.names, cells))
	}
	return errors.Join(failures...)
}

func (t table) line(w io.Writer, cells []string) {
	for i, c := range t.columns {
		fmt.Fprintf(w, "| %-*s ", c.width, cells[i])
	}
	fmt.Fprintln(w, "|")
}

// figure writes a positive number with three digits, or more if it is whole.
func figure(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

func duration(seconds float64) string {
	if seconds < 1 {
		return figure(1000*seconds) + " ms"
	}
	return figure(seconds) + " s"
}

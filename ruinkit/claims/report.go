package claims

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/ruin/ruinkit/claims/internal/table"
)

// Report says how a file was read. Lines are numbered from 1, as in an editor or
// a spreadsheet.
type Report struct {
	Format  string // such as "UTF-8 text separated by commas"
	Amounts string // their column and decimal mark
	Dates   string // their column and order, or why there are none
	Unit    string // the currency written beside the amounts, if any
	// Skipped holds the lines other than the header that gave no claim.
	Skipped []Skip
	Undated []int    // the lines of claims that were kept without a date
	Notes   []string // what else was assumed or deserves a look
}

// Skip is a list of lines that were left out for one reason.
type Skip struct {
	Reason string
	Lines  []int
}

// The reasons to skip a line.
const (
	skipAbove      = "above the table"
	skipBelow      = "below the table"
	skipBlank      = "blank"
	skipText       = "text only"
	skipTotal      = "total"
	skipZero       = "zero amount"
	skipNegative   = "negative amount"
	skipMissing    = "missing amount"
	skipUnreadable = "unreadable amount"
	skipShort      = "too few cells"
)

// String gives the reason and the first lines.
func (s Skip) String() string { return s.Reason + ": " + lineList(s.Lines) }

// String gives the report, one fact on a line.
func (r Report) String() string {
	lines := []string{"format: " + r.Format, "amounts: " + r.Amounts, "dates: " + r.Dates}
	for _, s := range r.Skipped {
		lines = append(lines, "skipped: "+s.String())
	}
	for _, note := range r.Notes {
		lines = append(lines, "note: "+note)
	}
	return strings.Join(lines, "\n")
}

func (r *Report) skip(reason string, line int) {
	i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Reason == reason })
	if i < 0 {
		i, r.Skipped = len(r.Skipped), append(r.Skipped, Skip{Reason: reason})
	}
	r.Skipped[i].Lines = append(r.Skipped[i].Lines, line)
}

func (r *Report) lines(reason string) []int {
	if i := slices.IndexFunc(r.Skipped, func(s Skip) bool { return s.Reason == reason }); i >= 0 {
		return r.Skipped[i].Lines
	}
	return nil
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func lineList(lines []int) string {
	const most = 10
	var numbers []string
	for _, line := range lines[:min(len(lines), most)] {
		numbers = append(numbers, strconv.Itoa(line))
	}
	list := strings.Join(numbers, ", ")
	switch {
	case len(lines) == 1:
		return "line " + list
	case len(lines) > most:
		return fmt.Sprintf("lines %s and %d more", list, len(lines)-most)
	}
	return "lines " + list
}

// quote returns the start of a cell for a message.
func quote(cell string) string {
	if number, exact := strings.CutSuffix(cell, table.Exact); exact && strings.Trim(number, "-.0123456789") == "" {
		cell = number
	}
	if runes := []rune(cell); len(runes) > 60 {
		cell = string(runes[:60]) + "…"
	}
	return strconv.Quote(cell)
}

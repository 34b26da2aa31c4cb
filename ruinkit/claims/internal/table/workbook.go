package table

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"example.org/ruin/ruinkit/claims/internal/field"
	"example.org/ruin/ruinkit/estimate"
	"example.org/ruin/ruinkit/internal/guard"
)

// Exact ends a number that a workbook holds as a number. As an exponent, it makes
// the point a decimal mark whatever the text cells of the column use.
const Exact = "e0"

func openWorkbook(file *io.SectionReader, chosen string, use func([]*Table) error) (err error) {
	defer guard.Recover(&err) // excelize trusts the indices in a file
	if file.Size() > maxUnzipped {
		return fmt.Errorf("%w: the workbook has %d bytes, at most 1 GiB unpacked", estimate.ErrLimit, file.Size())
	}
	book, err := excelize.OpenReader(file, excelize.Options{UnzipSizeLimit: maxUnzipped, ShortDatePattern: "yyyy-mm-dd"})
	if err != nil && strings.Contains(err.Error(), "unzip size exceeds") {
		return fmt.Errorf("%w: the workbook unpacks to more than 1 GiB", estimate.ErrLimit)
	} else if err != nil {
		return guard.Invalid("the file is a damaged workbook, or another kind of zip archive: %v", err)
	}
	defer book.Close()
	names := book.GetSheetList()
	if len(names) == 0 {
		return guard.Invalid("the file is a zip archive but not an xlsx workbook; save it as xlsx or CSV")
	}
	if chosen != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, chosen) })
		if i < 0 {
			return guard.Invalid("the option Sheet is %q, but the sheets are %q", chosen, names)
		}
		names = names[i : i+1]
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return guard.Invalid("the workbook is damaged: %v", err)
	}
	var tables []*Table
	for _, name := range names {
		s := &sheet{book: book, name: name, from1904: properties.Date1904 != nil && *properties.Date1904}
		t := &Table{Sheet: name, Each: s.each, Describe: func() (string, []string) { return fmt.Sprintf("sheet %q of a workbook", name), nil }}
		if err := t.readHead(); err != nil {
			return err
		}
		s.findDates(t.Head)
		t.Head = nil
		if err := t.readHead(); err != nil {
			return err
		}
		tables = append(tables, t)
	}
	return use(tables)
}

type sheet struct {
	book     *excelize.File
	name     string
	from1904 bool
	dates    map[int]bool // the columns whose numbers are shown as dates
}

// rows visits the cells as they are stored, or as they are shown.
func (s *sheet) rows(stored bool, visit func(Row) error) error {
	rows, err := s.book.Rows(s.name)
	if err != nil {
		return guard.Invalid("sheet %q: %v", s.name, err)
	}
	defer rows.Close()
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: stored})
		if err != nil {
			return guard.Invalid("sheet %q, row %d: %v", s.name, line, err)
		}
		if err := visit(Row{line, cells}); err != nil {
			return err
		}
	}
	if err := rows.Error(); err != nil {
		return guard.Invalid("sheet %q: %v", s.name, err)
	}
	return nil
}

// findDates compares the head as stored with the head as shown.
func (s *sheet) findDates(head []Row) {
	votes := map[int]int{}
	_ = s.rows(false, func(shown Row) error { // the head has been read once without error
		if shown.Line > len(head) {
			return errEnough
		}
		for j, stored := range head[shown.Line-1].Cells {
			if j < len(shown.Cells) && field.Classify(stored) == field.Numeric {
				// A month, as in Jan-21, is a date once it has a day.
				if cell := shown.Cells[j]; field.Classify(cell) == field.Dated || field.Classify(cell) == field.Text && field.Classify("1 "+cell) == field.Dated {
					votes[j]++
				} else {
					votes[j]--
				}
			}
		}
		return nil
	})
	s.dates = map[int]bool{}
	for j, n := range votes {
		s.dates[j] = n > 0
	}
}

func (s *sheet) each(visit func(Row) error) error {
	return s.rows(true, func(row Row) error {
		for j, cell := range row.Cells {
			row.Cells[j] = s.cell(strings.TrimSpace(cell), row.Line, j)
		}
		return visit(row)
	})
}

// cell writes a stored date or number in a form that has one reading.
func (s *sheet) cell(stored string, line, j int) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(x) {
		return stored
	}
	if s.dates[j] && 0 < x && x < 1e6 {
		if t, err := excelize.ExcelDateToTime(x, s.from1904); err == nil {
			return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	}
	if !strings.Contains(stored, ".") || strings.ContainsAny(stored, "eE") {
		return stored
	}
	// Asking for a cell's type loads the whole sheet, so ask only about the likes of 1.250.
	if n, _ := field.ParseNumber(stored); !math.IsNaN(n.With[1]) {
		name, _ := excelize.CoordinatesToCellName(j+1, line)
		if kind, _ := s.book.GetCellType(s.name, name); kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset {
			return stored
		}
	}
	return stored + Exact
}

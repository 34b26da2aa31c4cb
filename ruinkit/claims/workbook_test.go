package claims

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type rows = [][]any

// workbook puts each table on a sheet of its own, from cell B2.
func workbook(t *testing.T, edit func(*excelize.File) error, tables ...rows) string {
	t.Helper()
	book := excelize.NewFile()
	var errs []error
	for i, table := range tables {
		name := fmt.Sprint("Sheet", i+1)
		must(book.NewSheet(name))
		for k, row := range table {
			errs = append(errs, book.SetSheetRow(name, fmt.Sprint("B", k+2), &row))
		}
	}
	if edit != nil {
		errs = append(errs, edit(book))
	}
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	return must(book.WriteToBuffer()).String()
}

func TestWorkbooksGiveTheCleanResult(t *testing.T) {
	d, x := cleanDates, cleanAmounts
	table := rows{{"Claims"}, {}, {"when", "what", "paid"}, {d[0], "fire", x[0]}, {d[1], nil, x[1]}, {d[2], "hail", x[2]}, {"Total", nil, 2457406.75}}
	formats := func(dates string) func(*excelize.File) error {
		return func(f *excelize.File) error {
			return errors.Join(
				f.SetCellStyle("Sheet1", "B1", "B9", must(f.NewStyle(&excelize.Style{CustomNumFmt: &dates}))),
				f.SetCellStyle("Sheet1", "D1", "D9", must(f.NewStyle(&excelize.Style{CustomNumFmt: new(`#,##0, "k€"`)}))))
		}
	}
	for name, file := range map[string]string{
		"dates":         workbook(t, nil, table),
		"rounded":       workbook(t, formats("dd/mm/yy"), table),
		"months shown":  workbook(t, formats("mmm-yy"), table),
		"after a cover": workbook(t, nil, rows{{"About these data"}}, table),
		"text cells":    workbook(t, nil, rows{{"Datum", "Betrag"}, {"05.04.2018", "7.310,25 €"}, {d[1], "96"}, {d[2], x[2]}}),
		"bare serials":  workbook(t, nil, rows{{"Date", "Loss"}, {43195, x[0]}, {43427, x[1]}, {43497, x[2]}}),
		"from 1904": workbook(t, func(f *excelize.File) error {
			return errors.Join(f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}), formats("d-mmm-yyyy")(f))
		}, rows{{41733, x[0]}, {41965, x[1]}, {42035, x[2]}}),
	} {
		got, err := loadText(file)
		if err != nil || !slices.Equal(got.Amounts, x) || !slices.Equal(got.Dates, d) {
			t.Errorf("%s: %v, %v, %v\n%v", name, got.Amounts, got.Dates, err, got.Report)
		}
	}
}

func TestWorkbookTellsNumbersFromText(t *testing.T) {
	noon := date(2018, 4, 5).Add(12 * time.Hour)
	d := must(loadText(workbook(t, nil, rows{{"date", "loss"}, {noon, 1.251}, {noon, -2.5}, {noon, "#DIV/0!"}})))
	if !slices.Equal(d.Amounts, []float64{1.251}) || d.Dates[0] != noon || !strings.Contains(d.Report.String(), "negative amount: line 4") {
		t.Errorf("%v, %v\n%v", d.Amounts, d.Dates, d.Report)
	}
	if _, err := loadText(workbook(t, nil, rows{{"loss"}, {"1.251"}})); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("text: %v", err)
	}
}

func TestSeveralSheetsNeedAChoice(t *testing.T) {
	file := workbook(t, nil, rows{{"loss"}, {1}}, rows{{"loss"}, {2}})
	if _, err := loadText(file); !errors.Is(err, ErrAmbiguous) || !strings.Contains(err.Error(), `["Sheet1" "Sheet2"]`) {
		t.Error(err)
	}
	if d, err := loadText(file, Sheet("sheet2")); err != nil || d.Amounts[0] != 2 {
		t.Error(d.Amounts, err)
	}
	if _, err := loadText(file, Sheet("3")); err == nil || !strings.Contains(err.Error(), "Sheet2") {
		t.Error(err)
	}
}

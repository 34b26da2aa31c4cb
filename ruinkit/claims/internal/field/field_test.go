package field

import (
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"
)

func TestNumbers(t *testing.T) {
	for cell, want := range map[string]string{
		"1.234": "[1.234 1234]", "0.234": "[0.234 NaN]", "1234,567": "[NaN 1234.567]", "1.234.567": "[NaN 1.234567e+06]",
		".5": "[0.5 NaN]", "830.": "[830 NaN]", "−1 234,5": "[NaN -1234.5]", "1,5E3": "[1500 1500]", "'12": "[12 12]",
		"($5.25)": "[-5.25 NaN]$", "-R$ 7": "[-7 -7]R$", "kr.5": "[5 5]kr", "2,5 Mio. €": "[NaN 2.5]mio EUR", "NOK 3": "[3 3]NOK",
	} {
		if n, ok := ParseNumber(cell); !ok || fmt.Sprint(n.With)+n.Unit != want {
			t.Errorf("%q gives %v, want %s", cell, n, want)
		}
	}
	for _, cell := range []string{"", "Inf", "1e999", "0x1p4", "1_000", "12%", "1,23,4", "12 34", "1.2.3", "5-7", "(5", ">100", "100+", "A12", "m5", "1250²", "12 kg", "01.02.2020"} {
		if n, ok := ParseNumber(cell); ok {
			t.Errorf("%q gives %v", cell, n)
		}
	}
}

func TestDates(t *testing.T) {
	for cell, want := range map[string]string{
		"2020-02-29": "2020-02-29 00:00:00", "29 févr. 2020": "2020-02-29 00:00:00", "3 de marzo de 1999": "1999-03-03 00:00:00",
		"2020-Mar-04": "2020-03-04 00:00:00", "04-MAR-50": "1950-03-04 00:00:00", "March 2020": "2020-03-01 00:00:00",
		"2020-03-04T14:05:06.789Z": "2020-03-04 14:05:06", "13/4/2020 2:05 pm": "2020-04-13 14:05:00", "13.4.2020, 12:05 AM": "2020-04-13 00:05:00",
	} {
		if d, ok := ParseDate(cell); !ok || d.In[DMY].Format(time.DateTime) != want {
			t.Errorf("%q gives %v, want %s", cell, d.In, want)
		}
	}
	for _, cell := range []string{"2021-02-29", "13/13/2020", "2020-03-04 25:00", "12:30", "1,2,2020", "Mar-21", "0000-00-00", "9999-12-31", "claim 1-2-2020"} {
		if d, ok := ParseDate(cell); ok {
			t.Errorf("%q gives %v", cell, d.In)
		}
	}
}

func FuzzCell(f *testing.F) {
	for _, cell := range []string{"-1.5e3", "(1 234,50 €)", "4 Mar 2020 2:05 pm", "20200304"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		ParseDate(cell)
		NumberAsDate(cell)
		n, ok := ParseNumber(cell)
		if x, err := strconv.ParseFloat(cell, 64); ok && err == nil && n.With[0] != x || math.IsInf(n.With[0], 0) || math.IsInf(n.With[1], 0) {
			t.Errorf("%q gives %v", cell, n)
		}
	})
}

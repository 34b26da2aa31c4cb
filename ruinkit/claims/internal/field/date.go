package field

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// The orders in which a date's numbers may stand.
const (
	DMY = iota
	MDY
	YMD
)

// Date is a date as people write it. Times are as on the clock, labelled UTC.
type Date struct {
	In        [3]time.Time // its value in each order, or the zero time
	Separator byte         // after the first number, if all three are numbers
	ShortYear bool         // two digits, taken to lie from 1950 to 2049
}

func certain(t time.Time) (Date, bool) { return Date{In: [3]time.Time{t, t, t}}, !t.IsZero() }

// ParseDate reads a day or a month, in numbers or with the month's name, and
// perhaps a time.
func ParseDate(cell string) (d Date, ok bool) {
	s, clock, ok := cutClock(plain(cell))
	if !ok {
		return d, false
	}
	if d, ok = parseDay(s); ok && clock != 0 {
		for order, t := range d.In {
			if !t.IsZero() {
				d.In[order] = t.Add(clock)
			}
		}
	}
	return d, ok
}

var clockPattern = regexp.MustCompile(`^(?::(\d\d)(?:[.,]\d+)?)? ?(?i:([ap])\.?m\.?)? ?(?:[A-Z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?$`)

// cutClock takes a time such as T14:30:00Z or 2:30 pm off the end.
func cutClock(s string) (day string, clock time.Duration, ok bool) {
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s, 0, true
	}
	start := colon
	for start > 0 && isDigit(s[start-1]) {
		start--
	}
	if colon-start > 2 { // 03JAN2021:14:30:00
		return cutClock(s[:colon] + " " + s[colon+1:])
	}
	if start == colon || len(s) < colon+3 {
		return "", 0, false
	}
	rest := clockPattern.FindStringSubmatch(s[colon+3:])
	if rest == nil || !allDigits(s[colon+1:colon+3]) {
		return "", 0, false
	}
	hour, minute, second := whole(s[start:colon]), whole(s[colon+1:colon+3]), whole(rest[1])
	if rest[2] != "" {
		if hour %= 12; strings.EqualFold(rest[2], "p") {
			hour += 12
		}
	}
	clock = time.Duration(hour*3600+minute*60+second) * time.Second
	return strings.TrimRight(s[:start], "T ,"), clock, hour <= 24 && minute < 60 && second <= 60
}

// whole reads a few digits.
func whole(digits string) (n int) {
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}

func parseDay(s string) (d Date, ok bool) {
	if len(s) > 60 {
		return d, false
	}
	var numbers [3]string
	n, month := 0, 0
	for i := 0; i < len(s); {
		end := i
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case isDigit(s[i]):
			for end < len(s) && isDigit(s[end]) {
				end++
			}
			if n == len(numbers) || end-i > 4 {
				return d, false
			}
			if n == 0 && end < len(s) {
				d.Separator = s[end]
			}
			numbers[n], n = s[i:end], n+1
		case unicode.IsLetter(r):
			end = len(s) - len(strings.TrimLeftFunc(s[i:], unicode.IsLetter))
			word := strings.ToLower(s[i:end])
			if m := months[word]; m > 0 && month == 0 {
				month = m
			} else if !slices.Contains(fillers, word) {
				return d, false
			}
		case strings.ContainsRune("-/. '", r), r == ',' && (month > 0 || n == 0):
			end += size
		default:
			return d, false
		}
		i = end
	}
	a, b, c := numbers[0], numbers[1], numbers[2]
	switch {
	case n == 3 && month == 0:
		return inOrders(a, b, c, d.Separator)
	case n == 2 && month > 0 && len(a) == 4:
		return certain(day(a, month, b))
	case n == 2 && month > 0:
		d, ok = certain(day(b, month, a))
		d.ShortYear = len(b) == 2
		return d, ok
	case n == 1 && month > 0 && len(a) == 4:
		return certain(day(a, month, "1"))
	case n == 2 && len(a) == 4 && len(b) == 2 && d.Separator == '-':
		return certain(day(a, whole(b), "1"))
	case n == 2 && len(b) == 4 && d.Separator == '/':
		return certain(day(b, whole(a), "1"))
	}
	return d, false
}

func inOrders(a, b, c string, separator byte) (Date, bool) {
	if len(a) == 4 {
		return certain(day(a, whole(b), c))
	}
	d := Date{Separator: separator, ShortYear: len(c) == 2}
	d.In = [3]time.Time{DMY: day(c, whole(b), a), MDY: day(c, whole(a), b), YMD: day(a, whole(b), c)}
	return d, d.In != [3]time.Time{}
}

// day returns the zero time if there is no such day from 1800 to 2199.
func day(year string, month int, dayOfMonth string) time.Time {
	y, d := whole(year), whole(dayOfMonth)
	if len(year) == 2 {
		y = 1950 + (y+50)%100
	}
	if y < 1800 || y > 2199 || month < 1 || month > 12 || len(dayOfMonth) > 2 {
		return time.Time{}
	}
	if t := time.Date(y, time.Month(month), d, 0, 0, 0, 0, time.UTC); t.Day() == d {
		return t
	}
	return time.Time{}
}

// NumberAsDate reads a number from a column known to hold dates: a year, an Excel
// serial date from 1927 to 2099, or digits as in 20210103 and 210103.
func NumberAsDate(cell string) (Date, bool) {
	n, ok := ParseNumber(cell)
	x := n.With[0]
	if math.IsNaN(x) {
		x = n.With[1]
	}
	switch {
	case !ok || n.Unit != "":
		return Date{}, false
	case len(cell) == 6 && allDigits(cell):
		return inOrders(cell[:2], cell[2:4], cell[4:], 0)
	case 10_000 <= x && x < 73_051:
		return certain(time.Date(1899, 12, 30, 0, 0, int(math.Round(x*86400)), 0, time.UTC))
	case x != math.Trunc(x) || x < 1800 || x >= 1e8:
		return Date{}, false
	}
	s := strconv.Itoa(int(x))
	if len(s) == 4 {
		return certain(day(s, 1, "1"))
	}
	if len(s) < 7 {
		return Date{}, false
	}
	if d, ok := inOrders(s[:4], s[4:6], s[6:], 0); ok && len(s) == 8 {
		return d, true
	}
	return inOrders(s[:len(s)-6], s[len(s)-6:len(s)-4], s[len(s)-4:], 0)
}

// fillers are the other words that a date may hold.
var fillers = strings.Fields(`st nd rd th er of de del 年 月 日 mon tue tues wed thu thur thurs fri sat sun
	monday tuesday wednesday thursday friday saturday sunday`)

// months holds the names of the months and their abbreviations in English, German,
// French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages.
var months = func() map[string]int {
	numbers := map[string]int{}
	for i, names := range []string{
		"january januar jänner janvier enero gennaio janeiro januari",
		"february februar février fevrier febrero febbraio fevereiro februari",
		"march märz maerz mrz mars marzo março maart mrt marts",
		"april avril abril aprile",
		"may mai mayo maggio maio mei maj",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august août aout agosto augustus augusti",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember décembre decembre diciembre dicembre dezembro desember",
	} {
		for _, name := range strings.Fields(names) {
			for runes := []rune(name); len(runes) >= 3; runes = runes[:len(runes)-1] {
				numbers[string(runes)] = i + 1
			}
		}
	}
	delete(numbers, "jui") // juin or juillet
	return numbers
}()

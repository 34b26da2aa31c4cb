package field

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/currency"
)

// Marks are the decimal marks, in the order of [Number.With].
const Marks = ".,"

// Number is an amount as people write it.
type Number struct {
	With [len(Marks)]float64 // its value under each decimal mark, or NaN
	Unit string              // the currency and scale written beside it
	// Scaled is set if the unit has a factor, as in 1.2m. It is not applied.
	Scaled bool
}

// ParseNumber reads a finite number with its thousands marks, currency, and a
// minus sign on either side or accountants' brackets.
func ParseNumber(cell string) (n Number, ok bool) {
	s := plain(cell)
	from, to := 0, len(s)
	for from < to && !isDigit(s[from]) {
		from++
	}
	for from < to && !isDigit(s[to-1]) {
		to--
	}
	if from == to {
		return n, false
	}
	if from > 0 && isMark(s[from-1]) && (from == 1 || !unicode.IsLetter(rune(s[from-2]))) { // .5, but not kr.5
		from--
	}
	before, digits, after := s[:from], s[from:to], s[to:]
	if after != "" && isMark(after[0]) && (len(after) == 1 || after[1] == '-') { // 830. and 1.250,-
		digits, after = s[from:to+1], strings.TrimLeft(after[1:], "-")
	}
	sign := 1.0
	if before != "" || after != "" {
		if sign, ok = n.surround(before, after); !ok {
			return n, false
		}
	}
	if strings.ContainsAny(digits, "eE") { // here a mark can only be decimal
		x := parseFloat(strings.Replace(digits, ",", ".", 1))
		n.With = [...]float64{sign * x, sign * x}
	} else {
		n.With = [...]float64{sign * grouped(digits, '.'), sign * grouped(digits, ',')}
	}
	return n, !math.IsNaN(n.With[0]) || !math.IsNaN(n.With[1])
}

func isMark(b byte) bool { return b == '.' || b == ',' }

func parseFloat(s string) float64 {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil || strings.ContainsAny(s, "_xX") {
		return math.NaN()
	}
	return x
}

// grouped reads digits with the given decimal mark. Groups must be of three
// digits, or of two before the last as in India.
func grouped(s string, decimal byte) float64 {
	var buffer [32]byte
	bare := buffer[:0]
	var group byte
	run, i := 0, 0
	for ; i < len(s) && s[i] != decimal; i++ {
		switch c := s[i]; {
		case isDigit(c):
			bare, run = append(bare, c), run+1
		case !isMark(c) && c != ' ' && c != '\'', s[0] == '0', run == 0, run > 3,
			group != 0 && (c != group || run == 1 || run == 2 && c != ','):
			return math.NaN()
		default:
			group, run = c, 0
		}
	}
	if group != 0 && run != 3 {
		return math.NaN()
	}
	if i < len(s) {
		if !allDigits(s[i+1:]) {
			return math.NaN()
		}
		bare = append(append(bare, '.'), s[i+1:]...)
	}
	x, err := strconv.ParseFloat(string(bare), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

// surround reads the sign and the unit from the text around the digits.
func (n *Number) surround(before, after string) (sign float64, ok bool) {
	around := before + " " + after
	bracketed := strings.Contains(before, "(")
	if bracketed != strings.Contains(after, ")") || strings.Count(around, "-") > 1 || strings.Contains(after, "+") {
		return 0, false
	}
	sign = 1
	if bracketed || strings.Contains(around, "-") {
		sign = -1
	}
	blank := func(r rune) bool { return strings.ContainsRune(" ()+-'", r) }
	leading := strings.FieldsFunc(before, blank)
	words := append(leading, strings.FieldsFunc(after, blank)...)
	for i, word := range words {
		word = strings.TrimSuffix(word, ".")
		if code, isCurrency := currencyOf(word); isCurrency {
			words[i] = code
		} else if words[i] = strings.ToLower(word); i >= len(leading) && slices.Contains(scales, words[i]) {
			n.Scaled = true
		} else {
			return 0, false
		}
	}
	n.Unit = strings.Join(words, " ")
	return sign, true
}

var (
	scales = strings.Fields("k m mn mm mio mill million millions bn mrd tsd thousand teur keur meur t€ k€ m€ tkr mkr")
	// currencies maps, in lower case, the signs made of letters and those with
	// one meaning to the name that stands for them.
	currencies = map[string]string{
		"€": "EUR", "eur": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "gbp": "GBP", "us$": "USD", "usd": "USD",
		"kr": "kr", "dkr": "DKK", "fr": "CHF", "sfr": "CHF", "zł": "PLN", "kč": "CZK", "ft": "HUF", "lei": "RON",
		"rs": "Rs", "rp": "IDR", "dm": "DEM", "руб": "RUB", "円": "JPY", "元": "CNY",
	}
)

func currencyOf(word string) (code string, ok bool) {
	if code, ok := currencies[strings.ToLower(word)]; ok {
		return code, true
	}
	if last, size := utf8.DecodeLastRuneInString(word); unicode.Is(unicode.Sc, last) { // $, R$, HK$
		country := word[:len(word)-size]
		return word, len(country) <= 2 && !strings.ContainsFunc(country, func(r rune) bool { return !unicode.IsUpper(r) })
	}
	_, err := currency.ParseISO(word)
	return word, err == nil && word == strings.ToUpper(word)
}

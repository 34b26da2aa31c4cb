package claims

import (
	"math"
	"slices"
	"strings"

	"example.org/ruin/ruinkit/claims/internal/field"
)

// How far a row is labelled as a total or another summary.
const (
	noLabel    = iota
	partLabel  // such as "Total fire", but also a claim's "Total loss"
	wholeLabel // such as "Grand total:" or "Sum 2021"
)

var (
	totalWords = vocabulary(strings.Fields(`total totals subtotal sum average mean median count maximum minimum summe gesamt gesamtsumme
		zwischensumme insgesamt gesamtergebnis ergebnis mittelwert somme totale totaal totalt summa suma ialt alt razem итого 合計 合计`))
	totalFillers = vocabulary(strings.Fields(`grand sub sous général i of all the claims amount`))
)

func totalLabel(cells []string) (label int) {
	for _, cell := range cells {
		if cell == "" || cell[0] <= '9' && cell[0] >= '0' && field.Classify(cell) != field.Text {
			continue
		}
		if words := nameWords(cell); totalWords.in(words) {
			other := func(word string) bool {
				return !slices.Contains(totalWords, word) && !slices.Contains(totalFillers, word)
			}
			if !slices.ContainsFunc(words, other) {
				return wholeLabel
			}
			label = partLabel
		}
	}
	return label
}

// running is a sum of amounts, negative ones included.
type running struct {
	sum float64
	n   int
}

func (r *running) add(x float64) { r.sum, r.n = r.sum+x, r.n+1 }

// is reports whether x is the sum of at least so many amounts.
func (r running) is(x float64, least int) bool {
	return r.n >= least && math.Abs(x-r.sum) <= 1e-9*math.Abs(x)
}

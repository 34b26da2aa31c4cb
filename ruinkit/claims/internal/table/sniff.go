package table

import (
	"strings"

	"example.org/ruin/ruinkit/claims/internal/field"
)

func delimited(separators ...string) (all []splitter) {
	for _, separator := range separators {
		all = append(all, splitter{separator: separator})
	}
	return all
}

// spaced returns the ways to cut the lines at blanks.
func spaced(lines []string) (all []splitter) {
	for _, gap := range []int{2, 1} {
		if spans := columnSpans(lines, gap); len(spans) > 1 {
			all = append(all, splitter{" ", gap, spans})
		}
		all = append(all, splitter{" ", gap, nil})
	}
	return all
}

// columnSpans returns the stretches of the page between the gaps that run down
// all the lines of data.
func columnSpans(lines []string, gap int) (spans [][2]int) {
	var inked []bool
	kept := 0
	for _, line := range lines {
		var places [][2]int
		typed := false
		words(line, 1, func(word string, from, to int) {
			places, typed = append(places, [2]int{from, to}), typed || field.Classify(word).Typed()
		})
		if !typed {
			if len(places) > 1 && kept < 5 && kept < len(lines)/3 { // a header: what came before was a title
				inked, kept = nil, 0
			}
			continue
		}
		kept++
		for _, place := range places {
			inked = append(inked, make([]bool, max(place[1]-len(inked), 0))...)
			for i := place[0]; i < place[1]; i++ {
				inked[i] = true
			}
		}
	}
	for i, ink := range inked {
		if n := len(spans); ink && n > 0 && i-spans[n-1][1] < gap {
			spans[n-1][1] = i + 1
		} else if ink {
			spans = append(spans, [2]int{i, i + 1})
		}
	}
	return spans
}

// best returns the splitter that leaves most of the text in numbers and dates.
// A later one must do clearly better than an earlier one.
func best(lines []string, candidates []splitter) (chosen splitter) {
	most := -1.0
	for _, s := range candidates {
		if score := s.score(lines); score > 1.02*most {
			chosen, most = s, score
		}
	}
	if most == 0 {
		return candidates[len(candidates)-1]
	}
	return chosen
}

// score counts the characters in numbers and dates. The separators count too under
// a header with as many cells: 17,250 is two numbers under id,amount, else one.
func (s splitter) score(lines []string) float64 {
	var cells []string
	var header, total, rows, crowded int
	splits, oneName := false, false
	for _, line := range lines {
		cells, _ = s.split(cells[:0], line)
		typed, filled := 0, 0
		for _, cell := range cells {
			if cell != "" {
				filled++
			}
			if field.Classify(cell).Typed() {
				typed += len(cell)
			}
		}
		switch {
		case typed == 0 && len(cells) > 1:
			header = len(cells)
		case typed > 0 && len(cells) == header && s.separator != " ":
			typed += 2 * (header - 1)
		}
		if typed > 0 {
			rows, crowded = rows+1, crowded+min(filled-1, 1)
		} else if rows == 0 && filled > 0 {
			oneName = filled == 1
		}
		total += typed
		splits = splits || typed > 0 && len(cells) > 1 && strings.Contains(line, s.separator)
	}
	// Under a single name, a stray "about 90" does not make a second column.
	if !splits && s.separator != "" || s.separator == " " && oneName && 3*crowded < rows {
		return 0
	}
	return float64(total)
}

package audit

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The numeric columns of a figure's CSV, which follow the panel and the series.
const (
	columnX = iota
	columnY
	columnZ
	columnError
)

var header = []string{"panel", "series", "x", "y", "z", "error"}

// A series is a run of rows with one panel and label. An empty field is NaN.
type series struct {
	panel, label string
	points       [][4]float64
}

func readSeries(text string) (all []series, err error) {
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) == 0 || !slices.Equal(records[0], header) {
		return nil, errors.New("the header is not " + strings.Join(header, ","))
	}
	for i, record := range records[1:] {
		var point [4]float64
		for j, field := range record[2:] {
			if field == "" {
				point[j] = math.NaN()
			} else if point[j], err = strconv.ParseFloat(field, 64); err != nil {
				return nil, fmt.Errorf("row %d: %q is not a number", i+2, field)
			}
		}
		if n := len(all); n == 0 || all[n-1].panel != record[0] || all[n-1].label != record[1] {
			all = append(all, series{panel: record[0], label: record[1]})
		}
		last := &all[len(all)-1]
		last.points = append(last.points, point)
	}
	return all, nil
}

// compareFigure pairs series in order, as a label may quote a rounded number.
func compareFigure(saved, fresh string) (problems []string) {
	was, err := readSeries(saved)
	if err != nil {
		return []string{fmt.Sprintf("the saved CSV cannot be read: %v", err)}
	}
	is, err := readSeries(fresh)
	if err != nil {
		return []string{fmt.Sprintf("the fresh CSV cannot be read: %v", err)}
	}
	if len(was) != len(is) {
		return []string{fmt.Sprintf("the number of series changed from %d to %d", len(was), len(is))}
	}
	for i, s := range was {
		if text := compareSeries(s.points, is[i].points, panelOf(was, s.panel)); text != "" {
			problems = append(problems, fmt.Sprintf("panel %s, series %q: %s", s.panel, s.label, text))
		}
	}
	return problems
}

// compareSeries describes the point that moved most, if any moved too far.
func compareSeries(was, is, panel [][4]float64) string {
	if len(was) != len(is) {
		return fmt.Sprintf("the number of points changed from %d to %d", len(was), len(is))
	}
	floors := [...]float64{floor(was, panel, columnX), floor(was, panel, columnY), floor(was, panel, columnZ)}
	count, worst, worstExcess := 0, "", 0.0
	for i, point := range was {
		moved := false
		for j, floor := range floors {
			allowed := max(floor, plotted*math.Abs(point[j]))
			if j == columnY && finite(point[columnError]) {
				allowed = max(floor, inherited*math.Abs(point[j]), point[columnError])
			}
			text := movement(header[2+j], point[j], is[i][j], allowed)
			if text == "" {
				continue
			}
			moved = true
			if excess := math.Abs(is[i][j]-point[j]) / allowed; worst == "" || excess > worstExcess {
				worst, worstExcess = fmt.Sprintf("at x = %.6g, %s", point[columnX], text), excess
			}
		}
		if moved {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("%d of %d points moved; %s", count, len(was), worst)
}

// floor returns the movement that rounding explains near a zero of a column. A
// column of one sign has none, so that a far tail is held to its own size. The
// panel sets the scale, since a series that should vanish is nothing but rounding.
func floor(points, panel [][4]float64, column int) float64 {
	if low, high := extent(points, column); low > 0 || high < 0 {
		return 0
	}
	low, high := extent(panel, column)
	return rounding * max(-low, high)
}

func extent(points [][4]float64, column int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		if finite(p[column]) {
			low, high = min(low, p[column]), max(high, p[column])
		}
	}
	return low, high
}

func panelOf(all []series, panel string) (points [][4]float64) {
	for _, s := range all {
		if s.panel == panel {
			points = append(points, s.points...)
		}
	}
	return points
}
